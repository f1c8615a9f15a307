/// Sharing the members among the ranks with METIS, and ordering each rank's along a space-filling curve.
#include <metis.h>

#include "model/whole.h"

typedef struct {
  PetscInt rank, member;
  uint64_t place;
} Seat;

static int CompareSeats(const void *first, const void *second) {
  const Seat *a = first, *b = second;

  if (a->rank != b->rank) return a->rank - b->rank;
  return a->place != b->place ? (a->place > b->place) - (a->place < b->place) : a->member - b->member;
}

/// Morton's order: the bits of the three coordinates, interleaved.
static uint64_t Place(const QvWhole *whole, const QvMember *member) {
  enum { BITS = 20 };
  const PetscInt *nodes = QvMemberNodes(&whole->part, member);
  uint64_t        place = 0;

  for (PetscInt c = 0; c < 3; c++) {
    PetscReal fraction = 0;

    for (PetscInt a = 0; a < member->num_nodes; a++) fraction += (whole->part.coordinates[3 * nodes[a] + c] - whole->box[0][c]) / whole->size;
    const uint64_t level = (uint64_t)(fraction / member->num_nodes * ((1 << BITS) - 1));

    for (PetscInt bit = 0; bit < BITS; bit++) place |= ((level >> bit) & 1) << (3 * bit + c);
  }
  return place;
}

/// The kernels' work on a member, in units that keep the sum within METIS's integers.
static idx_t Cost(const QvPart *part, const QvMember *member) {
  if (member->role != QV_MEMBER_ELEMENT) return 1;
  QvElementType type = QvMemberType(part, member);
  const size_t  work = QvFormGradientSize(&type->form) * type->form.repeat + QvFormHookeSize(&type->form) + PetscSqr(type->num_dofs) / 4;

  return 1 + (idx_t)(work / 256);
}

static PetscErrorCode ChooseRanks(QvPart *part, PetscInt num_ranks, Seat seats[]) {
  idx_t  num_members = part->num_members, num_nodes = part->num_nodes, num_parts = num_ranks, common = 3, cut;
  idx_t *starts, *links, *costs, *member_ranks, *node_ranks, count = 0;

  PetscCall(QvPoolNew(&part->pool, num_members + 1, &starts));
  PetscCall(QvPoolNew(&part->pool, part->around_starts[num_nodes], &links));
  PetscCall(QvPoolNew(&part->pool, num_members, &costs));
  PetscCall(QvPoolNew(&part->pool, num_members, &member_ranks));
  PetscCall(QvPoolNew(&part->pool, num_nodes, &node_ranks));
  for (PetscInt m = 0; m < num_members; m++) {
    const QvMember *member     = &part->members[m];
    const PetscBool is_element = member->role == QV_MEMBER_ELEMENT;

    // A connector goes with its first node: thousands may share the other.
    for (PetscInt a = 0; a < (is_element ? qv_cells[member->kind].num_corners : 1); a++) links[count++] = QvMemberNodes(part, member)[a];
    if (is_element) common = PetscMin(common, QvMemberDimension(member));
    starts[m + 1] = count;
    costs[m]      = Cost(part, member);
  }
  const int status =
      METIS_PartMeshDual(&num_members, &num_nodes, starts, links, costs, NULL, &common, &num_parts, NULL, NULL, &cut, member_ranks, node_ranks);

  if (status != METIS_OK) QvFail(QV_ERR_SYSTEM, "METIS could not partition the mesh%s", status == METIS_ERROR_MEMORY ? ": out of memory" : "");
  for (PetscInt m = 0; m < num_members; m++) seats[m].rank = member_ranks[m];
  return 0;
}

PetscErrorCode QvWholePartition(QvWhole *whole, PetscInt num_ranks, PetscInt counts[], PetscInt order[]) {
  QvPart *part = &whole->part;
  // METIS fails on one part, and prints complaints where parts would be nearly empty.
  const PetscBool by_metis = num_ranks > 1 && part->num_members >= 8 * (PetscInt64)num_ranks;
  Seat           *seats;

  PetscCall(QvPoolNew(&part->pool, part->num_members, &seats));
  for (PetscInt m = 0; m < part->num_members; m++) seats[m] = (Seat){.member = m, .place = Place(whole, &part->members[m])};
  if (by_metis) PetscCall(ChooseRanks(part, num_ranks, seats));
  qsort(seats, (size_t)part->num_members, sizeof(*seats), CompareSeats);
  for (PetscInt m = 0; m < part->num_members; m++) {
    order[m] = seats[m].member;
    counts[by_metis ? seats[m].rank : (PetscInt64)m * num_ranks / part->num_members]++;
  }
  return 0;
}
