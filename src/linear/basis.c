// Classical Gram-Schmidt reads the basis twice for each vector, and is bound by that traffic. Its loss of orthogonality is kept from building up
// without a second round: the first reading also measures the previous vector's overlaps, which then correct the projection.
#include "linear/basis.h"

#include <stdlib.h>

#include "base/dense.h"
#include "base/error.h"
#include "base/lane.h"

enum { GROWTH = 32, ROWS = 4, PIECE = 8192 };

// With less than this part of a vector left, rounding has made the rest overlap the basis noticeably.
static const PetscReal severe_cancellation = 1e-6;

PetscErrorCode QvBasisDestroy(QvBasis *basis) {
  for (PetscInt i = 0; i < basis->room; i += GROWTH) free(basis->vectors[i]);
  PetscCall(PetscFree3(basis->vectors, basis->overlaps, basis->work));
  basis->count = basis->room = 0;
  return 0;
}

static size_t RowStart(PetscInt row) { return (size_t)row * (row - 1) / 2; }

static PetscErrorCode Grow(QvBasis *basis) {
  const size_t stride = QvLaneCount(basis->length) / 2 * 2 + 2;
  QvBasis      old    = *basis;
  QvLane      *added;

  PetscCall(QvLanesCreate(GROWTH * stride, &added));
  basis->room += GROWTH;
  PetscCall(PetscMalloc3(basis->room, &basis->vectors, RowStart(basis->room), &basis->overlaps, 3 * basis->room, &basis->work));
  PetscCall(PetscArraycpy(basis->vectors, old.vectors, old.room));
  PetscCall(PetscArraycpy(basis->overlaps, old.overlaps, RowStart(old.room)));
  for (PetscInt i = 0; i < GROWTH; i++) basis->vectors[old.room + i] = (PetscReal *)&added[i * stride];
  return PetscFree3(old.vectors, old.overlaps, old.work);
}

PetscErrorCode QvBasisReserve(QvBasis *basis, PetscReal **vector) {
  if (basis->count == basis->room) PetscCall(QvErrorShare(basis->comm, Grow(basis)));
  *vector = basis->vectors[basis->count];
  return 0;
}

// products[2 i] and products[2 i + 1] += the products of vectors[i] with x and y, over the entries from `from` up to `to`.
QV_INLINE void DotRows(int rows, PetscReal *const vectors[], PetscInt from, PetscInt to, const PetscReal *x, const PetscReal *y,
                       PetscReal products[]) {
  QvLane   sums[ROWS][2] = {{{0}}};
  PetscInt at            = from;

  for (; at + QV_LANE_WIDTH <= to; at += QV_LANE_WIDTH) {
#pragma GCC unroll 4
    for (int r = 0; r < rows; r++) {
      const QvLane entry = *(const QvLane *)&vectors[r][at];

      sums[r][0] += entry * *(const QvLane *)&x[at], sums[r][1] += entry * *(const QvLane *)&y[at];
    }
  }
#pragma GCC unroll 4
  for (int r = 0; r < rows; r++) {
    for (int side = 0; side < 2; side++) products[2 * r + side] += sums[r][side][0] + sums[r][side][1] + sums[r][side][2] + sums[r][side][3];
    for (PetscInt i = at; i < to; i++) products[2 * r] += vectors[r][i] * x[i], products[2 * r + 1] += vectors[r][i] * y[i];
  }
}

QV_CLONED static void DotAll(PetscInt count, PetscReal *const vectors[], PetscInt length, const PetscReal *x, const PetscReal *y,
                             PetscReal products[]) {
  for (PetscInt i = 0; i < 2 * count; i++) products[i] = 0;
  for (PetscInt from = 0; from < length; from += PIECE) {
    const PetscInt to = PetscMin(from + PIECE, length);
    PetscInt       i  = 0;

    for (; i + ROWS <= count; i += ROWS) DotRows(ROWS, &vectors[i], from, to, x, y, &products[2 * i]);
    for (; i < count; i++) DotRows(1, &vectors[i], from, to, x, y, &products[2 * i]);
  }
}

QV_INLINE void AddRows(int rows, PetscReal *const vectors[], const PetscReal factors[], PetscReal sign, PetscInt from, PetscInt to, PetscReal *x) {
  const PetscReal *row[ROWS];
  PetscReal        factor[ROWS];

#pragma GCC unroll 4
  for (int r = 0; r < rows; r++) row[r] = vectors[r], factor[r] = sign * factors[r];
  for (; from + QV_LANE_WIDTH <= to; from += QV_LANE_WIDTH) {
    QvLane sum = *(QvLane *)&x[from];

#pragma GCC unroll 4
    for (int r = 0; r < rows; r++) sum += factor[r] * *(const QvLane *)&row[r][from];
    *(QvLane *)&x[from] = sum;
  }
  for (; from < to; from++)
    for (int r = 0; r < rows; r++) x[from] += factor[r] * row[r][from];
}

// x += sign sum_i factors[i] basis_i
QV_CLONED static void AddAll(const QvBasis *basis, const PetscReal factors[], PetscReal sign, PetscReal *x) {
  for (PetscInt from = 0; from < basis->length; from += PIECE) {
    const PetscInt to = PetscMin(from + PIECE, basis->length);
    PetscInt       i  = 0;

    for (; i + ROWS <= basis->count; i += ROWS) AddRows(ROWS, &basis->vectors[i], &factors[i], sign, from, to, x);
    for (; i < basis->count; i++) AddRows(1, &basis->vectors[i], &factors[i], sign, from, to, x);
  }
}

// Takes the reserved vector's part along the basis out of it and adds that to `coordinates`. `norms` gets its norm before and after.
static PetscErrorCode Project(QvBasis *basis, PetscReal coordinates[], PetscReal norms[2]) {
  const PetscInt k      = basis->count;
  PetscReal     *vector = basis->vectors[k], *products = basis->work, *parts = &basis->work[2 * basis->room];

  DotAll(k + 1, basis->vectors, basis->share, vector, basis->vectors[PetscMax(k - 1, 0)], products);
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, products, 2 * (int)k + 2, MPIU_REAL, MPIU_SUM, basis->comm));
  norms[0] = sqrt(products[2 * k]);
  for (PetscInt j = 0; j < k - 1; j++) basis->overlaps[RowStart(k - 1) + j] = products[2 * j + 1];
  for (PetscInt i = 0; i < k; i++) parts[i] = products[i] = products[2 * i];
  for (PetscInt i = 1; i < k; i++) {
    parts[i] -= QvDenseDot(i, &basis->overlaps[RowStart(i)], products);
    QvDenseAdd(i, -products[i], &basis->overlaps[RowStart(i)], parts);
  }
  AddAll(basis, parts, -1, vector);
  QvDenseAdd(k, 1, parts, coordinates);
  norms[1] = QvDenseDot(basis->share, vector, vector);
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &norms[1], 1, MPIU_REAL, MPIU_SUM, basis->comm));
  norms[1] = sqrt(norms[1]);
  return 0;
}

PetscErrorCode QvBasisExtend(QvBasis *basis, PetscReal least, PetscReal coordinates[]) {
  const PetscInt k = basis->count;
  PetscReal      norms[2];

  PetscCall(PetscArrayzero(coordinates, k));
  PetscCall(Project(basis, coordinates, norms));

  const PetscReal whole = norms[0];
  if (norms[1] > least * whole && norms[1] < severe_cancellation * whole) {
    PetscCall(Project(basis, coordinates, norms));
    // What is mostly overlap even the second time is rounding error, and no new direction.
    if (norms[1] < 0.1 * norms[0]) norms[1] = 0;
  }
  coordinates[k] = norms[1] <= least * whole ? 0 : norms[1];
  if (coordinates[k] > 0) {
    const PetscReal scale = 1 / coordinates[k];

    for (PetscInt i = 0; i < basis->length; i++) basis->vectors[k][i] *= scale;
    basis->count++;
  }
  return 0;
}

void QvBasisCombine(const QvBasis *basis, const PetscReal coordinates[], PetscReal vector[]) {
  memset(vector, 0, sizeof(PetscReal) * basis->length);
  AddAll(basis, coordinates, 1, vector);
}
