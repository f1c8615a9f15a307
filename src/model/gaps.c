/// Warnings about places where a mesh is probably meant to be joined and is not.
#include "model/whole.h"

static PetscBool ShareMember(const QvPart *part, PetscInt first, PetscInt second) {
  for (PetscInt i = part->around_starts[first]; i < part->around_starts[first + 1]; i++) {
    const QvMember *member = &part->members[part->around[i]];

    for (PetscInt a = 0; a < member->num_nodes; a++)
      if (QvMemberNodes(part, member)[a] == second) return PETSC_TRUE;
  }
  return PETSC_FALSE;
}

typedef struct {
  PetscReal height;
  PetscInt  node;
} Level;

static int CompareLevels(const void *first, const void *second) {
  const Level *a = first, *b = second;

  return a->height != b->height ? (a->height > b->height) - (a->height < b->height) : a->node - b->node;
}

/// Sorted along a direction that no mesh follows, coincident nodes come next to each other.
static PetscErrorCode WarnOfCoincidentNodes(QvWhole *whole) {
  static const PetscReal oblique[3] = {0.6324555320, 0.5773502692, 0.5163977795};
  const QvPart          *part       = &whole->part;
  const PetscReal        tolerance  = 1e-7 * whole->size;
  PetscInt               num_levels = 0, count = 0, pair[2] = {0};
  Level                 *levels;

  PetscCall(QvPoolNew(&whole->part.pool, part->num_nodes, &levels));
  for (PetscInt n = 0; n < part->num_nodes; n++)
    if (part->nodes[n].num_dofs) levels[num_levels++] = (Level){QvDot3(oblique, &part->coordinates[3 * n]), n};
  qsort(levels, (size_t)num_levels, sizeof(*levels), CompareLevels);
  for (PetscInt i = 0; i < num_levels; i++) {
    // The window is bounded so that a mesh crushed into a point takes no quadratic time.
    for (PetscInt j = i + 1; j < PetscMin(num_levels, i + 256) && levels[j].height - levels[i].height <= tolerance; j++) {
      const PetscInt a = levels[i].node, b = levels[j].node;

      if (QvDistance(&part->coordinates[3 * a], &part->coordinates[3 * b]) > tolerance || ShareMember(part, a, b)) continue;
      if (count++ == 0) pair[0] = a, pair[1] = b;
      break;
    }
  }
  if (count)
    QvWholeSay(whole, QV_MESSAGE_WARNING, (QvOrigin){.file = whole->mesh->path},
               "coincident nodes are not merged in %d place%s, such as node %lld and %s; unless a crack is meant, merge them in the mesher",
               (int)count, count == 1 ? "" : "s", (long long)whole->mesh->node_numbers[pair[0]], QvWholeNodeName(whole, pair[1]).text);
  return 0;
}

static PetscErrorCode WarnOfPieces(QvWhole *whole) {
  const QvPart *part = &whole->part;
  PetscInt     *parents, count = 0, roots[2] = {0};

  PetscCall(QvWholeCreateSets(whole, part->num_nodes, &parents));
  for (PetscInt m = 0; m < part->num_members; m++) {
    const PetscInt *nodes = QvMemberNodes(part, &part->members[m]);

    for (PetscInt a = 1; a < part->members[m].num_nodes; a++) QvSetJoin(parents, nodes[0], nodes[a]);
  }
  for (PetscInt n = 0; n < part->num_nodes; n++) {
    if (!part->nodes[n].num_dofs || parents[n] != n) continue;
    if (count < 2) roots[count] = n;
    count++;
  }
  if (count > 1)
    QvWholeSay(whole, QV_MESSAGE_WARNING, (QvOrigin){.file = whole->mesh->path}, "the model is in %d disconnected pieces: nothing joins %s to %s",
               (int)count, QvWholeNodeName(whole, roots[0]).text, QvWholeNodeName(whole, roots[1]).text);
  return 0;
}

PetscErrorCode QvWholeWarnOfGaps(QvWhole *whole) {
  PetscCall(WarnOfCoincidentNodes(whole));
  return WarnOfPieces(whole);
}
