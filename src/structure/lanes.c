#include "structure/lanes.h"

enum { TILE_ROWS = 3, TILE_LANES = 4 };

// With constant `rows` and `lanes` the loops unroll, and the twelve sums stay in registers.
QV_INLINE void MultiplyTile(const PetscReal *values, const QvFactor *factor, int rows, int lanes, PetscInt width, const QvLane *in, QvLane *out) {
  const ptrdiff_t row_stride = factor->row_stride, column_stride = factor->column_stride;
  QvLane          sums[TILE_ROWS][TILE_LANES];

#pragma GCC unroll 4
  for (int r = 0; r < rows; r++)
#pragma GCC unroll 4
    for (int v = 0; v < lanes; v++) sums[r][v] = (QvLane){0};
  for (PetscInt c = factor->columns; c > 0; c--, values += column_stride, in += width) {
#pragma GCC unroll 4
    for (int v = 0; v < lanes; v++)
#pragma GCC unroll 4
      for (int r = 0; r < rows; r++) sums[r][v] += values[r * row_stride] * in[v];
  }
#pragma GCC unroll 4
  for (int r = 0; r < rows; r++)
#pragma GCC unroll 4
    for (int v = 0; v < lanes; v++) out[r * width + v] = sums[r][v];
}

QV_INLINE void MultiplyStrip(const QvFactor *factor, int lanes, PetscInt width, const QvLane *in, QvLane *out) {
  const PetscReal *values = factor->values;
  PetscInt         left   = factor->rows;

  for (; left >= TILE_ROWS; left -= TILE_ROWS, values += TILE_ROWS * factor->row_stride, out += TILE_ROWS * width)
    MultiplyTile(values, factor, TILE_ROWS, lanes, width, in, out);
  if (left == 2) MultiplyTile(values, factor, 2, lanes, width, in, out);
  if (left == 1) MultiplyTile(values, factor, 1, lanes, width, in, out);
}

QV_CLONED static void Multiply(QvFactor factor, PetscInt width, const QvLane *in, QvLane *out) {
  PetscInt v = 0;

  for (; v + TILE_LANES <= width; v += TILE_LANES) MultiplyStrip(&factor, TILE_LANES, width, &in[v], &out[v]);
  if (width - v == 3) MultiplyStrip(&factor, 3, width, &in[v], &out[v]);
  if (width - v == 2) MultiplyStrip(&factor, 2, width, &in[v], &out[v]);
  if (width - v == 1) MultiplyStrip(&factor, 1, width, &in[v], &out[v]);
}

void QvLanesMultiply(QvFactor factor, PetscInt width, const QvLane *in, QvLane *out) { Multiply(factor, width, in, out); }

// The last lane may reach into the next row; that part of it is dropped.
QV_INLINE void AddSparseStrip(const QvSparse *matrix, int lanes, PetscInt used, size_t reals, const PetscReal *in, PetscReal *out) {
  for (PetscInt row = 0; row < matrix->rows; row++, out += reals) {
    QvLane sums[TILE_LANES] = {{0}};

    if (matrix->starts[row] == matrix->starts[row + 1]) continue;
    for (PetscInt at = matrix->starts[row]; at < matrix->starts[row + 1]; at++) {
      const QvLane *from = (const QvLane *)&in[matrix->columns[at] * reals];

#pragma GCC unroll 4
      for (int v = 0; v < lanes; v++) sums[v] += matrix->values[at] * from[v];
    }
#pragma GCC unroll 4
    for (int v = 0; v < lanes - 1; v++) ((QvLane *)out)[v] += sums[v];

    const QvLane last = sums[lanes - 1];
    for (PetscInt i = (lanes - 1) * QV_LANE_WIDTH; i < used; i++) out[i] += last[i % QV_LANE_WIDTH];
  }
}

QV_CLONED static void AddSparse(const QvSparse *matrix, PetscInt reals, const PetscReal *in, PetscReal *out) {
  for (PetscInt at = 0; at < reals; at += TILE_LANES * QV_LANE_WIDTH) {
    const PetscInt used = PetscMin(reals - at, TILE_LANES * QV_LANE_WIDTH), lanes = QvLaneCount(used);

    if (lanes == 4) AddSparseStrip(matrix, 4, used, reals, &in[at], &out[at]);
    if (lanes == 3) AddSparseStrip(matrix, 3, used, reals, &in[at], &out[at]);
    if (lanes == 2) AddSparseStrip(matrix, 2, used, reals, &in[at], &out[at]);
    if (lanes == 1) AddSparseStrip(matrix, 1, used, reals, &in[at], &out[at]);
  }
}

PetscErrorCode QvSparseOpen(Mat matrix, QvSparse *sparse) {
  PetscBool done;

  PetscCall(MatGetRowIJ(matrix, 0, PETSC_FALSE, PETSC_FALSE, &sparse->rows, &sparse->starts, &sparse->columns, &done));
  return MatSeqAIJGetArrayRead(matrix, &sparse->values);
}

PetscErrorCode QvSparseClose(Mat matrix, QvSparse *sparse) {
  PetscBool done;

  PetscCall(MatSeqAIJRestoreArrayRead(matrix, &sparse->values));
  return MatRestoreRowIJ(matrix, 0, PETSC_FALSE, PETSC_FALSE, &sparse->rows, &sparse->starts, &sparse->columns, &done);
}

void QvLanesAddSparse(const QvSparse *matrix, PetscInt reals, const PetscReal in[], PetscReal out[]) {
  if (matrix->starts[matrix->rows] > 0) AddSparse(matrix, reals, in, out);
}
