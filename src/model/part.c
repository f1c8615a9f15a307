#include "model/part.h"

const QvMaterialSpec *QvSectionWithoutDensity(const QvSectionSpec *section) {
  if (section->type == QV_SECTION_BEAM || section->type == QV_SECTION_SOLID) return section->material->density > 0 ? NULL : section->material;
  for (PetscInt l = 0; l < section->num_layers; l++)
    if (section->layers[l].material->density <= 0) return section->layers[l].material;
  return NULL;
}

static QvVariant *VariantOf(const QvPart *part, const QvMember *member) { return &part->variants[2 * member->source + (member->reduced ? 1 : 0)]; }

static PetscErrorCode CreateTypes(QvPart *part) {
  PetscCall(QvPoolNew(&part->pool, 2 * part->spec->num_sections, &part->variants));
  for (PetscInt m = 0; m < part->num_members; m++) {
    const QvMember *member = &part->members[m];

    if (member->role != QV_MEMBER_ELEMENT || QvMemberType(part, member)) continue;
    QvVariant *variant = VariantOf(part, member);

    variant->section = part->spec->sections[member->source];
    if (member->reduced) variant->section.reduced = PETSC_TRUE;
    PetscCall(QvElementTypeCreate(member->kind, &variant->section, &variant->types[member->kind]));
  }
  return 0;
}

PetscErrorCode QvPartConnect(QvPart *part) {
  PetscInt *starts;

  PetscCall(QvPoolNew(&part->pool, part->num_nodes + 1, &starts));
  for (PetscInt m = 0; m < part->num_members; m++)
    for (PetscInt a = 0; a < part->members[m].num_nodes; a++) starts[QvMemberNodes(part, &part->members[m])[a]]++;
  for (PetscInt n = 0; n < part->num_nodes; n++) starts[n + 1] += starts[n];
  PetscCall(QvPoolNew(&part->pool, starts[part->num_nodes], &part->around));
  for (PetscInt m = part->num_members - 1; m >= 0; m--)
    for (PetscInt a = 0; a < part->members[m].num_nodes; a++) part->around[--starts[QvMemberNodes(part, &part->members[m])[a]]] = m;
  part->around_starts = starts;
  return CreateTypes(part);
}

PetscErrorCode QvPartDestroy(QvPart *part) {
  for (PetscInt v = 0; part->variants && v < 2 * part->spec->num_sections; v++)
    for (PetscInt kind = 0; kind < QV_NUM_CELL_KINDS; kind++)
      if (part->variants[v].types[kind]) PetscCall(QvElementTypeDestroy(&part->variants[v].types[kind]));
  part->variants = NULL;
  return QvPoolFree(&part->pool);
}

QvElementType QvMemberType(const QvPart *part, const QvMember *member) { return VariantOf(part, member)->types[member->kind]; }

PetscInt QvMemberNodeDofs(const QvPart *part, const QvMember *member) {
  if (member->role == QV_MEMBER_ELEMENT) return QvMemberDimension(member) == 3 ? 3 : 6;
  const PetscReal *turning =
      member->role == QV_MEMBER_MASS ? part->spec->masses[member->source].inertia : &part->spec->connectors[member->source].direction[3];

  return QvNorm3(turning) > 0 ? 6 : 3;
}

PetscInt QvMemberDofs(const QvPart *part, const QvMember *member, PetscInt dofs[]) {
  const PetscInt node_dofs = QvMemberNodeDofs(part, member);

  for (PetscInt a = 0; a < member->num_nodes; a++)
    for (PetscInt c = 0; c < node_dofs; c++) dofs[a * node_dofs + c] = part->nodes[QvMemberNodes(part, member)[a]].first_dof + c;
  return member->num_nodes * node_dofs;
}

void QvMemberGeometry(const QvPart *part, const QvMember *member, QvCellGeometry *cell) {
  for (PetscInt a = 0; a < member->num_nodes; a++) {
    const PetscInt n = QvMemberNodes(part, member)[a];

    memcpy(cell->coordinates[a], &part->coordinates[3 * n], sizeof(cell->coordinates[a]));
    memcpy(cell->normals[a], part->nodes[n].frame[2], sizeof(cell->normals[a]));
    cell->drilling[a] = !part->nodes[n].is_smooth;
  }
  cell->geometry = (QvElementGeometry){cell->coordinates[0], cell->normals[0], cell->drilling};
}

void QvConnectorDirection(const QvPart *part, const QvMember *member, PetscReal direction[QV_NODE_DOFS]) {
  const PetscInt *nodes = QvMemberNodes(part, member);

  memcpy(direction, part->spec->connectors[member->source].direction, QV_NODE_DOFS * sizeof(PetscReal));
  if (member->num_nodes == 1 || QvNorm3(direction) > 0 || QvNorm3(&direction[3]) > 0) return;
  QvSubtract3(&part->coordinates[3 * nodes[0]], &part->coordinates[3 * nodes[1]], direction);
  QvNormalize3(direction);
}

void QvNodeTurnIn(const QvNode *node, PetscInt stride, PetscReal rotation[]) {
  if (!node->is_smooth) return;
  const PetscReal global[3] = {rotation[0], rotation[stride], rotation[2 * stride]};

  rotation[0]          = QvDot3(node->frame[0], global);
  rotation[stride]     = QvDot3(node->frame[1], global);
  rotation[2 * stride] = 0;
}

void QvNodeTurnOut(const QvNode *node, PetscInt stride, PetscReal rotation[]) {
  if (!node->is_smooth) return;
  const PetscReal first = rotation[0], second = rotation[stride];

  for (PetscInt c = 0; c < 3; c++) rotation[c * stride] = first * node->frame[0][c] + second * node->frame[1][c];
}

void QvMemberTurnIn(const QvPart *part, const QvMember *member, PetscInt stride, PetscReal values[]) {
  if (QvMemberNodeDofs(part, member) == 3) return;
  for (PetscInt a = 0; a < member->num_nodes; a++) QvNodeTurnIn(&part->nodes[QvMemberNodes(part, member)[a]], stride, &values[(6 * a + 3) * stride]);
}

PetscReal QvPartBounds(const QvPart *part, PetscInt count, const PetscInt nodes[], PetscReal box[2][3]) {
  for (PetscInt c = 0; c < 3; c++) box[0][c] = PETSC_MAX_REAL, box[1][c] = -PETSC_MAX_REAL;
  for (PetscInt i = 0; i < count; i++) {
    const PetscInt n = nodes ? nodes[i] : i;

    if (!part->nodes[n].num_dofs) continue;
    for (PetscInt c = 0; c < 3; c++) {
      box[0][c] = PetscMin(box[0][c], part->coordinates[3 * n + c]);
      box[1][c] = PetscMax(box[1][c], part->coordinates[3 * n + c]);
    }
  }
  return QvDistance(box[0], box[1]);
}
