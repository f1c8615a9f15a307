/// @file
/// The eigenvalues of a product of matrices, in which large ones must not drown the others.
#ifndef QUAVER_EQUATIONS_PRODUCT_H
#define QUAVER_EQUATIONS_PRODUCT_H

#include <petscsys.h>

/// Overwrite A (m x n) with Q of A = Q R. `r` (n x n) may be NULL. A column that depends on the earlier ones becomes zero.
/// `work` holds m + n numbers.
void QvOrthonormalize(PetscInt m, PetscInt n, PetscReal a[], PetscReal r[], PetscReal work[]);

/// The logarithms of the eigenvalues of F_(count-1) ... F_0, for `factors` [count][n][n]: the real parts, and the angles in (-pi, pi].
/// Those below 1e-16 of the largest are rounding error, unless that exceeds 1e4: then all down to about 1e-6 are right.
PetscErrorCode QvProductEigenvalues(PetscInt n, PetscInt count, const PetscReal factors[], PetscReal growth[], PetscReal phase[]);

#endif  // QUAVER_EQUATIONS_PRODUCT_H
