/// @file
/// A form's strains and fluxes as sums, with the terms sorted by the row that they add to, so that each row is summed in registers and stored once.
#ifndef QUAVER_STRUCTURE_SUMS_H
#define QUAVER_STRUCTURE_SUMS_H

#include "base/lane.h"
#include "element/form.h"

/// value x row `left` of one input x row `right` of another; a linear term has only `right`.
typedef struct {
  PetscReal value;
  PetscInt  left, right;
} QvSumTerm;

typedef struct {
  PetscInt   num_rows;
  PetscInt  *ends;  ///< [row][2]: where its linear terms end, and its quadratic ones after them
  QvSumTerm *terms;
} QvSums;

/// Strains from gradients, and fluxes from gradients on the left and stresses on the right.
PetscErrorCode QvSumsCreate(const QvForm *form, QvSums *strains, QvSums *fluxes);
PetscErrorCode QvSumsDestroy(QvSums *sums);

/// out = linear(right) + quadratic(left, right), and with a second pair + quadratic(other_left, other_right).
typedef struct {
  const QvLane *left, *right, *other_left, *other_right;
  PetscReal     factor;  ///< On the quadratic terms
} QvSumInputs;

enum { QV_SUM_STRIP = 4 };

QV_INLINE void QvSumsStrip(const QvSums *sums, int lanes, int pairs, PetscInt width, PetscInt v, QvSumInputs in, QvLane *out) {
  const QvSumTerm *terms = sums->terms, *term = terms;
  const PetscInt  *ends = sums->ends, *last = ends + 2 * sums->num_rows;

  for (out += v; ends < last; ends += 2, out += width) {
    QvLane sum[QV_SUM_STRIP] = {{0}};

    for (; term < terms + ends[0]; term++)
#pragma GCC unroll 4
      for (int i = 0; i < lanes; i++) sum[i] += term->value * (in.right + term->right * width + v)[i];
    for (; term < terms + ends[1]; term++) {
      const ptrdiff_t left = term->left * width + v, right = term->right * width + v;
      const PetscReal value = in.factor * term->value;

#pragma GCC unroll 4
      for (int i = 0; i < lanes; i++) {
        QvLane product = in.left[left + i] * in.right[right + i];

        if (pairs > 1) product += in.other_left[left + i] * in.other_right[right + i];
        sum[i] += value * product;
      }
    }
#pragma GCC unroll 4
    for (int i = 0; i < lanes; i++) out[i] = sum[i];
  }
}

/// For rows of `width` lanes, with 1 or 2 `pairs` of inputs.
QV_INLINE void QvSumsEvaluate(const QvSums *sums, int pairs, PetscInt width, QvSumInputs in, QvLane *out) {
  PetscInt v = 0;

  for (; v + QV_SUM_STRIP <= width; v += QV_SUM_STRIP) QvSumsStrip(sums, QV_SUM_STRIP, pairs, width, v, in, out);
  if (width - v == 3) QvSumsStrip(sums, 3, pairs, width, v, in, out);
  if (width - v == 2) QvSumsStrip(sums, 2, pairs, width, v, in, out);
  if (width - v == 1) QvSumsStrip(sums, 1, pairs, width, v, in, out);
}

#endif  // QUAVER_STRUCTURE_SUMS_H
