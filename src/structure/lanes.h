/// @file
/// Arithmetic on rows of lanes. A row holds one quantity at all time samples, or for all blocks of a matrix, so every loop is over whole vectors.
#ifndef QUAVER_STRUCTURE_LANES_H
#define QUAVER_STRUCTURE_LANES_H

#include <petscmat.h>

#include "base/lane.h"
#include "element/form.h"

/// A matrix of plain numbers: entry (r, c) is values[r row_stride + c column_stride].
typedef struct {
  const PetscReal *values;
  PetscInt         rows, columns, row_stride, column_stride;
} QvFactor;

/// out[r] = sum_c factor(r, c) in[c], for rows of `width` lanes.
void QvLanesMultiply(QvFactor factor, PetscInt width, const QvLane *in, QvLane *out);

/// The compressed rows of a SeqAIJ matrix.
typedef struct {
  PetscInt         rows;
  const PetscInt  *starts, *columns;
  const PetscReal *values;
} QvSparse;

PetscErrorCode QvSparseOpen(Mat matrix, QvSparse *sparse);
PetscErrorCode QvSparseClose(Mat matrix, QvSparse *sparse);

/// out += matrix in, for rows of `reals` numbers. `in` must have QV_LANE_WIDTH numbers to spare at its end.
void QvLanesAddSparse(const QvSparse *matrix, PetscInt reals, const PetscReal in[], PetscReal out[]);

QV_INLINE void QvLanesClear(PetscInt count, QvLane *out) {
  for (PetscInt v = 0; v < count; v++) out[v] = (QvLane){0};
}

/// strain += L theta
QV_INLINE void QvAddLinearStrain(const QvForm *form, PetscInt width, const QvLane *theta, QvLane *strain) {
  for (const QvLinearTerm *term = form->linear, *end = term + form->num_linear; term < end; term++) {
    const QvLane   *in    = &theta[term->gradient * width];
    QvLane         *out   = &strain[term->strain * width];
    const PetscReal value = term->value;

    for (PetscInt v = 0; v < width; v++) out[v] += value * in[v];
  }
}

/// flux += L^T stress
QV_INLINE void QvAddLinearFlux(const QvForm *form, PetscInt width, const QvLane *stress, QvLane *flux) {
  for (const QvLinearTerm *term = form->linear, *end = term + form->num_linear; term < end; term++) {
    const QvLane   *in    = &stress[term->strain * width];
    QvLane         *out   = &flux[term->gradient * width];
    const PetscReal value = term->value;

    for (PetscInt v = 0; v < width; v++) out[v] += value * in[v];
  }
}

/// strain += factor left^T A right
QV_INLINE void QvAddQuadraticStrain(const QvForm *form, PetscInt width, PetscReal factor, const QvLane *left, const QvLane *right, QvLane *strain) {
  for (const QvQuadraticTerm *term = form->quadratic, *end = term + form->num_quadratic; term < end; term++) {
    const QvLane   *a = &left[term->left * width], *b = &right[term->right * width];
    QvLane         *out   = &strain[term->strain * width];
    const PetscReal value = factor * term->value;

    for (PetscInt v = 0; v < width; v++) out[v] += value * a[v] * b[v];
  }
}

/// flux += (A theta)^T stress
QV_INLINE void QvAddQuadraticFlux(const QvForm *form, PetscInt width, const QvLane *theta, const QvLane *stress, QvLane *flux) {
  for (const QvQuadraticTerm *term = form->quadratic, *end = term + form->num_quadratic; term < end; term++) {
    const QvLane   *a = &theta[term->left * width], *b = &stress[term->strain * width];
    QvLane         *out   = &flux[term->right * width];
    const PetscReal value = term->value;

    for (PetscInt v = 0; v < width; v++) out[v] += value * a[v] * b[v];
  }
}

#endif  // QUAVER_STRUCTURE_LANES_H
