#include "linear/substructure.h"

#include <stdlib.h>

#include "base/error.h"
#include "linear/fronts.h"
#include "linear/mumps.h"

struct QvSubstructure_private {
  MPI_Comm comm;
  QvLog   *log;
  QvTree   tree;
  double   flops;
  PetscInt num_owned, *positions;              // In the tree, of each owned row
  PetscInt num_shared, owned_shared, *shared;  // Over all ranks; this rank's; the global number of each kept row
  PetscSF  shared_owners;
  // The rest goes with the number of blocks.
  QvFronts     fronts;
  QvLane      *x, *shared_x;
  PetscReal   *sides;
  MPI_Datatype row_type;
  QvMumps      mumps;
  QvEntries   *entries;
};

// Numbers the owned rows that other ranks have too, and the others -1.
static PetscErrorCode NumberShared(QvSubstructure factor, PetscSF owners, PetscInt numbers[]) {
  const PetscInt *degrees;
  PetscLayout     layout;

  PetscCall(PetscSFComputeDegreeBegin(owners, &degrees));
  PetscCall(PetscSFComputeDegreeEnd(owners, &degrees));
  for (PetscInt i = 0; i < factor->num_owned; i++) factor->owned_shared += degrees[i] > 1;
  PetscCall(PetscLayoutCreateFromSizes(factor->comm, factor->owned_shared, PETSC_DETERMINE, 1, &layout));
  for (PetscInt i = 0, next = layout->rstart; i < factor->num_owned; i++) numbers[i] = degrees[i] > 1 ? next++ : -1;
  factor->num_shared = layout->N;
  return PetscLayoutDestroy(&layout);
}

static PetscErrorCode LinkShared(QvSubstructure factor, PetscInt rows, const PetscInt numbers[]) {
  PetscLayout layout;

  PetscCall(PetscMalloc1(factor->tree.num_kept, &factor->shared));
  for (PetscInt row = 0, kept = 0; row < rows; row++)
    if (numbers[row] >= 0) factor->shared[kept++] = numbers[row];
  PetscCall(PetscLayoutCreateFromSizes(factor->comm, factor->owned_shared, factor->num_shared, 1, &layout));
  PetscCall(PetscSFCreate(factor->comm, &factor->shared_owners));
  PetscCall(PetscSFSetGraphLayout(factor->shared_owners, layout, factor->tree.num_kept, NULL, PETSC_COPY_VALUES, factor->shared));
  return PetscLayoutDestroy(&layout);
}

// The shared rows of P ranks fill in like the top levels of a dissection: about half a dense matrix for each rank and level.
static PetscErrorCode CountFill(QvSubstructure factor, QvFill *fill) {
  const double kept = factor->tree.num_kept;
  int          ranks;

  PetscCallMPI(MPI_Comm_size(factor->comm, &ranks));

  double sums[] = {factor->tree.num_entries, (double)factor->tree.factor_size + factor->tree.num_eliminated, factor->tree.flops,
                   kept * kept * log2(ranks) / 4, kept * kept * kept * sqrt(ranks) / 8};
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, sums, 5, MPI_DOUBLE, MPI_SUM, factor->comm));
  *fill         = (QvFill){sums[0], sums[1], sums[2], sums[3], sums[4]};
  factor->flops = fill->flops;
  return 0;
}

PetscErrorCode QvSubstructureCreate(const QvPattern *pattern, PetscSF owners, QvLog *log, QvSubstructure *result, QvFill *fill) {
  const PetscSFNode *roots;
  const PetscInt    *leaves;
  QvSubstructure     factor;
  QvRowRole         *roles;
  PetscInt           num_leaves, *numbers;
  int                rank;

  PetscCall(PetscNew(&factor));
  *result = factor, factor->comm = PetscObjectComm((PetscObject)owners), factor->log = log;
  PetscCallMPI(MPI_Comm_rank(factor->comm, &rank));
  PetscCall(PetscSFGetGraph(owners, &factor->num_owned, &num_leaves, &leaves, &roots));
  PetscCall(PetscMalloc1(factor->num_owned, &factor->positions));
  PetscCall(PetscMalloc2(pattern->rows, &roles, pattern->rows, &numbers));
  for (PetscInt row = 0; row < pattern->rows; row++) numbers[row] = -2;
  PetscCall(NumberShared(factor, owners, factor->positions));
  PetscCall(PetscSFBcastBegin(owners, MPIU_INT, factor->positions, numbers, MPI_REPLACE));
  PetscCall(PetscSFBcastEnd(owners, MPIU_INT, factor->positions, numbers, MPI_REPLACE));
  for (PetscInt row = 0; row < pattern->rows; row++)
    roles[row] = numbers[row] >= 0 ? QV_ROW_KEPT : numbers[row] == -1 ? QV_ROW_ELIMINATED : QV_ROW_LEFT_OUT;
  PetscCall(QvErrorShare(factor->comm, QvTreeCreate(pattern, roles, &factor->tree)));
  for (PetscInt i = 0; i < num_leaves; i++)
    if (roots[i].rank == rank) factor->positions[roots[i].index] = factor->tree.positions[leaves ? leaves[i] : i];
  PetscCall(LinkShared(factor, pattern->rows, numbers));
  PetscCall(PetscFree2(roles, numbers));
  return CountFill(factor, fill);
}

static PetscErrorCode DropBlocks(QvSubstructure factor) {
  if (factor->fronts.count > 0) PetscCallMPI(MPI_Type_free(&factor->row_type));
  free(factor->x), factor->x = NULL;
  PetscCall(QvMumpsDestroy(&factor->mumps));
  return QvFrontsDestroy(&factor->fronts);
}

PetscErrorCode QvSubstructureDestroy(QvSubstructure *handle) {
  QvSubstructure factor = *handle;

  if (!factor) return 0;
  PetscCall(DropBlocks(factor));
  PetscCall(PetscSFDestroy(&factor->shared_owners));
  PetscCall(QvTreeDestroy(&factor->tree));
  PetscCall(PetscFree(factor->shared));
  PetscCall(PetscFree(factor->positions));
  return PetscFree(*handle);
}

static PetscErrorCode SetBlocks(QvSubstructure factor, PetscInt count, PetscInt sides) {
  const size_t kept = factor->tree.num_kept, rows = factor->tree.num_eliminated + kept, width = QvLaneCount(count * sides);

  PetscCall(DropBlocks(factor));
  PetscCallMPI(MPI_Type_contiguous((int)width * QV_LANE_WIDTH, MPIU_REAL, &factor->row_type));
  PetscCallMPI(MPI_Type_commit(&factor->row_type));
  PetscCall(QvErrorShare(factor->comm, QvFrontsCreate(&factor->tree, count, sides, &factor->fronts)));
  PetscCall(QvLanesCreate((rows + 2 * factor->owned_shared) * width, &factor->x));
  factor->shared_x = factor->x + rows * width, factor->sides = (PetscReal *)(factor->shared_x + factor->owned_shared * width);
  if (factor->num_shared == 0) return 0;
  PetscCall(
      QvMumpsCreate(factor->comm, NULL, factor->owned_shared, count, count * kept * (kept + 1) / 2, factor->log, &factor->mumps, &factor->entries));
  for (size_t block = 0, at = 0; block < (size_t)count; block++)
    for (size_t i = 0; i < kept; i++)
      for (size_t j = 0; j <= i; j++, at++) {
        factor->entries->rows[at]    = (int)(factor->shared[i] * count + block + 1);
        factor->entries->columns[at] = (int)(factor->shared[j] * count + block + 1);
      }
  return 0;
}

PetscErrorCode QvSubstructureFactor(QvSubstructure factor, PetscInt count, PetscInt sides, const PetscReal values[], PetscBool *failed) {
  const QvTimer timer = QvLogSwitch(factor->log, QV_TIME_FACTOR);

  *failed = PETSC_FALSE;
  if (count != factor->fronts.count || sides != factor->fronts.sides) PetscCall(SetBlocks(factor, count, sides));
  PetscCall(QvErrorShare(factor->comm, QvFrontsFactor(&factor->fronts, values, factor->mumps ? factor->entries->values : NULL)));
  factor->log->factor_flops += count * factor->flops;
  if (factor->mumps) PetscCall(QvMumpsFactor(factor->mumps, failed));
  QvLogSwitch(factor->log, timer);
  return 0;
}

static PetscErrorCode SolveShared(QvSubstructure factor) {
  const PetscInt n = factor->owned_shared, count = factor->fronts.count, sides = factor->fronts.sides, row = factor->fronts.width * QV_LANE_WIDTH;
  QvLane        *kept  = &factor->x[(size_t)factor->tree.num_eliminated * factor->fronts.width];
  PetscReal     *owned = (PetscReal *)factor->shared_x;

  PetscCall(PetscArrayzero(owned, n * row));
  PetscCall(PetscSFReduceBegin(factor->shared_owners, factor->row_type, kept, owned, MPIU_SUM));
  PetscCall(PetscSFReduceEnd(factor->shared_owners, factor->row_type, kept, owned, MPIU_SUM));
  for (PetscInt side = 0; side < sides; side++)
    for (PetscInt i = 0; i < n; i++)
      for (PetscInt b = 0; b < count; b++) factor->sides[(side * n + i) * count + b] = owned[i * row + b * sides + side];
  PetscCall(QvMumpsSolve(factor->mumps, sides, factor->sides));
  for (PetscInt side = 0; side < sides; side++)
    for (PetscInt i = 0; i < n; i++)
      for (PetscInt b = 0; b < count; b++) owned[i * row + b * sides + side] = factor->sides[(side * n + i) * count + b];
  PetscCall(PetscSFBcastBegin(factor->shared_owners, factor->row_type, owned, kept, MPI_REPLACE));
  return PetscSFBcastEnd(factor->shared_owners, factor->row_type, owned, kept, MPI_REPLACE);
}

PetscErrorCode QvSubstructureSolve(QvSubstructure factor, PetscInt skipped, const PetscReal in[], PetscReal out[]) {
  const QvTimer timer = QvLogSwitch(factor->log, QV_TIME_SOLVE);
  const size_t  width = factor->fronts.width, given = factor->fronts.count * factor->fronts.sides - skipped;

  PetscCall(PetscArrayzero(factor->x, (factor->tree.num_eliminated + factor->tree.num_kept) * width));
  for (PetscInt i = 0; i < factor->num_owned; i++)
    memcpy((PetscReal *)&factor->x[factor->positions[i] * width] + skipped, &in[i * given], sizeof(PetscReal) * given);
  QvFrontsForward(&factor->fronts, factor->x);
  if (factor->mumps) PetscCall(SolveShared(factor));
  QvFrontsBackward(&factor->fronts, factor->x);
  for (PetscInt i = 0; i < factor->num_owned; i++)
    memcpy(&out[i * given], (PetscReal *)&factor->x[factor->positions[i] * width] + skipped, sizeof(PetscReal) * given);
  QvLogSwitch(factor->log, timer);
  return 0;
}
