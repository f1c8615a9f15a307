/// Splitting the model into bodies that, unstrained, can only move rigidly, and grouping those that hinges or springs join into clusters.
#include "model/whole.h"

static PetscBool Turns(const QvMember *member) { return QvMemberDimension(member) == 1 || QvMemberDimension(member) == 2; }

/// The item that stands for a node's body: one of its elements, or else the node itself, counted after the members.
static PetscInt NodeItem(const QvPart *part, PetscInt n, PetscBool turning) {
  for (PetscInt i = part->around_starts[n]; i < part->around_starts[n + 1]; i++) {
    const QvMember *member = &part->members[part->around[i]];

    if (turning ? Turns(member) : member->role == QV_MEMBER_ELEMENT) return member->index;
  }
  return turning ? NodeItem(part, n, PETSC_FALSE) : part->num_members + n;
}

const QvBody *QvWholeNodeBody(const QvWhole *whole, PetscInt node, PetscBool turning) {
  return &whole->bodies[NodeItem(&whole->part, node, turning)];
}

/// Elements hold each other through a face, an edge with rotations, or a node with all three rotations. `shared` counts the corners that each
/// other member has in common with this one, and is left as zeros.
static void JoinNeighbours(const QvPart *part, const QvMember *member, PetscInt shared[], PetscInt parents[]) {
  const PetscInt *nodes = QvMemberNodes(part, member), corners = qv_cells[member->kind].num_corners;

  for (PetscInt a = 0; a < corners; a++) {
    const PetscInt n           = nodes[a];
    PetscBool      is_repeated = PETSC_FALSE;

    for (PetscInt b = 0; b < a; b++) is_repeated |= nodes[b] == n;
    for (PetscInt i = part->around_starts[n]; !is_repeated && part->around[i] < member->index; i++) {
      const QvMember *other  = &part->members[part->around[i]];
      const PetscInt  needed = !Turns(member) || !Turns(other) ? 3 : part->nodes[n].is_smooth ? 2 : 1;

      if (i > part->around_starts[n] && part->around[i] == part->around[i - 1]) continue;
      if (++shared[other->index] >= needed) QvSetJoin(parents, member->index, other->index);
    }
  }
  for (PetscInt a = 0; a < corners; a++)
    for (PetscInt i = part->around_starts[nodes[a]]; part->around[i] < member->index; i++) shared[part->around[i]] = 0;
}

static void MeasureClusters(QvWhole *whole, PetscReal (*boxes)[2][3]) {
  const QvPart *part = &whole->part;

  for (PetscInt k = 0; k < whole->num_clusters; k++) whole->clusters[k].node = -1;
  for (PetscInt n = 0; n < part->num_nodes; n++) {
    if (!part->nodes[n].num_dofs) continue;
    const PetscInt  k        = QvWholeNodeBody(whole, n, PETSC_FALSE)->cluster;
    const PetscBool is_first = whole->clusters[k].node < 0;

    if (is_first) whole->clusters[k].node = n;
    for (PetscInt c = 0; c < 3; c++) {
      const PetscReal x = part->coordinates[3 * n + c];

      if (is_first || x < boxes[k][0][c]) boxes[k][0][c] = x;
      if (is_first || x > boxes[k][1][c]) boxes[k][1][c] = x;
    }
  }
  for (PetscInt k = 0; k < whole->num_clusters; k++) {
    QvCluster *cluster = &whole->clusters[k];

    cluster->size = QvDistance(boxes[k][0], boxes[k][1]);
    if (cluster->size == 0) cluster->size = whole->size;
    for (PetscInt c = 0; c < 3; c++) cluster->centre[c] = (boxes[k][0][c] + boxes[k][1][c]) / 2;
  }
}

static PetscBool IsItem(const QvPart *part, PetscInt item) {
  const PetscInt n = item - part->num_members;

  return n < 0 ? part->members[item].role == QV_MEMBER_ELEMENT : part->nodes[n].num_dofs && NodeItem(part, n, PETSC_FALSE) == item;
}

PetscErrorCode QvWholeFindBodies(QvWhole *whole) {
  QvPart        *part      = &whole->part;
  const PetscInt num_items = part->num_members + part->num_nodes;
  PetscInt      *rigid, *joined, *shared;
  PetscReal(*boxes)[2][3];

  PetscCall(QvWholeCreateSets(whole, num_items, &rigid));
  PetscCall(QvWholeCreateSets(whole, num_items, &joined));
  PetscCall(QvPoolNew(&part->pool, part->num_members, &shared));
  for (PetscInt m = 0; m < part->num_members; m++) {
    const QvMember *member = &part->members[m];
    const PetscInt *nodes  = QvMemberNodes(part, member);
    const PetscInt  item   = member->role == QV_MEMBER_ELEMENT ? m : NodeItem(part, nodes[0], PETSC_FALSE);

    if (member->role == QV_MEMBER_ELEMENT) JoinNeighbours(part, member, shared, rigid);
    for (PetscInt a = 0; a < member->num_nodes; a++) QvSetJoin(joined, item, NodeItem(part, nodes[a], PETSC_FALSE));
  }
  for (PetscInt item = 0; item < num_items; item++) whole->num_clusters += IsItem(part, item) && joined[item] == item;
  PetscCall(QvPoolNew(&part->pool, whole->num_clusters, &whole->clusters));
  PetscCall(QvPoolNew(&part->pool, whole->num_clusters, &boxes));
  PetscCall(QvPoolNew(&part->pool, num_items, &whole->bodies));
  // Roots are the lowest items of their sets, so they are numbered before they are needed.
  for (PetscInt item = 0, count = 0; item < num_items; item++) {
    if (!IsItem(part, item)) continue;
    QvBody *body = &whole->bodies[item];

    body->cluster = joined[item] == item ? count++ : whole->bodies[QvSetRoot(joined, item)].cluster;
    body->slot    = rigid[item] == item ? whole->clusters[body->cluster].num_bodies++ : whole->bodies[QvSetRoot(rigid, item)].slot;
  }
  MeasureClusters(whole, boxes);
  return 0;
}
