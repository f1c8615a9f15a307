/// Finding and naming the places of the whole model.
#include "model/whole.h"

#include <stdarg.h>

PetscErrorCode QvWholeDestroy(QvWhole *whole) {
  PetscCall(QvPartDestroy(&whole->part));
  PetscCall(PetscFree(whole->members.items));
  PetscCall(PetscFree(whole->links.items));
  PetscCall(PetscFree(whole->selection.items));
  PetscCall(PetscFree(whole->sites.items));
  PetscCall(PetscFree(whole->motions.items));
  return 0;
}

PetscErrorCode QvWholeCreateSets(QvWhole *whole, PetscInt count, PetscInt **parents) {
  PetscCall(QvPoolNew(&whole->part.pool, count, parents));
  for (PetscInt i = 0; i < count; i++) (*parents)[i] = i;
  return 0;
}

QvNodeName QvWholeNodeName(const QvWhole *whole, PetscInt node) {
  QvNodeName name;

  snprintf(name.text, sizeof(name.text), "node %lld at " QV_XYZ_FORMAT, (long long)whole->mesh->node_numbers[node],
           QV_XYZ(&whole->part.coordinates[3 * node]));
  return name;
}

void QvWholeSay(const QvWhole *whole, QvMessageKind kind, QvOrigin origin, const char *format, ...) {
  char    text[1024];
  va_list arguments;

  va_start(arguments, format);
  vsnprintf(text, sizeof(text), format, arguments);
  va_end(arguments);
  if (!origin.file) QvLogSay(whole->log, kind, "%s", text);
  else if (!origin.line) QvLogSay(whole->log, kind, "%s: %s", origin.file, text);
  else QvLogSay(whole->log, kind, "%s:%d: %s", origin.file, (int)origin.line, text);
}

PetscInt QvWholeNearestNode(const QvWhole *whole, const PetscReal position[3], PetscBool unused_too) {
  PetscInt  nearest = -1;
  PetscReal least   = 0;

  for (PetscInt n = 0; n < whole->part.num_nodes; n++) {
    if (!unused_too && !whole->part.nodes[n].num_dofs) continue;
    const PetscReal distance = QvDistance(position, &whole->part.coordinates[3 * n]);

    if (nearest < 0 || distance < least) nearest = n, least = distance;
  }
  return nearest;
}

/// Users round coordinates, so a node also counts if it is near and no other place in the mesh comes close.
static PetscBool IsAt(const QvWhole *whole, PetscInt node, const PetscReal position[3]) {
  const PetscReal *coordinates = whole->part.coordinates, rounding = 1e-6 * whole->size;
  const PetscReal  miss = QvDistance(position, &coordinates[3 * node]);

  if (miss <= rounding) return PETSC_TRUE;
  for (PetscInt n = 0; n < whole->part.num_nodes; n++) {
    const PetscReal spacing = QvDistance(&coordinates[3 * n], &coordinates[3 * node]);

    if (spacing > rounding && spacing < 100 * miss) return PETSC_FALSE;
  }
  return miss <= 1e-4 * whole->size;
}

static PetscErrorCode FindNodeAt(const QvWhole *whole, const QvWhere *where, PetscBool may_add, PetscInt *node) {
  *node = QvWholeNearestNode(whole, where->position, PETSC_FALSE);
  if (*node >= 0 && IsAt(whole, *node, where->position)) return 0;
  if (may_add) *node = QvWholeNearestNode(whole, where->position, PETSC_TRUE);
  QvRequire(IsAt(whole, *node, where->position), where->origin, "the model has no node at " QV_XYZ_FORMAT "; the nearest is %s",
            QV_XYZ(where->position), QvWholeNodeName(whole, *node).text);
  return 0;
}

static PetscErrorCode SelectUsed(QvWhole *whole, PetscInt count, const PetscInt nodes[], PetscBool may_add) {
  for (PetscInt i = 0; i < count; i++) {
    const PetscInt n = nodes ? nodes[i] : i;

    if (may_add || whole->part.nodes[n].num_dofs) QvArrayPush(&whole->selection, n);
  }
  return 0;
}

PetscErrorCode QvWholeSelect(QvWhole *whole, const QvWhere *where, PetscBool may_add) {
  const QvGroup *group;
  PetscInt       node;

  whole->selection.count = 0;
  if (where->kind == QV_WHERE_EVERYWHERE) return SelectUsed(whole, whole->part.num_nodes, NULL, PETSC_FALSE);
  if (where->kind == QV_WHERE_GROUP) {
    PetscCall(QvMeshFindGroup(whole->mesh, where->group, where->origin, &group));
    PetscCall(SelectUsed(whole, group->num_nodes, group->nodes, may_add));
    QvRequire(whole->selection.count, where->origin, "group '%s' has no node of the model; mesh it together with the cells that have a section",
              where->group);
    return 0;
  }
  if (where->kind == QV_WHERE_POSITION) PetscCall(FindNodeAt(whole, where, may_add, &node));
  else node = QvMeshFindNode(whole->mesh, where->node);
  QvRequire(node >= 0, where->origin, "%s has no node %lld", whole->mesh->path, (long long)where->node);
  PetscCall(SelectUsed(whole, 1, &node, may_add));
  QvRequire(whole->selection.count, where->origin, "%s belongs to no element of the model", QvWholeNodeName(whole, node).text);
  return 0;
}
