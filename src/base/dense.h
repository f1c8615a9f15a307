/// @file
/// Dense algebra on row-major arrays, through BLAS and LAPACK. Nothing here is collective.
#ifndef QUAVER_BASE_DENSE_H
#define QUAVER_BASE_DENSE_H

#include <petscsys.h>

/// C (m x n) = alpha op(A) op(B) + beta C with inner size k. `ops` is "NN", "NT", "TN" or "TT"; lda, ldb and ldc are row strides.
void QvDenseMultiply(const char ops[2], PetscInt m, PetscInt n, PetscInt k, PetscReal alpha, const PetscReal *a, PetscInt lda, const PetscReal *b,
                     PetscInt ldb, PetscReal beta, PetscReal *c, PetscInt ldc);

/// y = alpha op(A) x + beta y for A of m rows and n columns; `op` is 'N' or 'T'.
void QvDenseApply(char op, PetscInt m, PetscInt n, PetscReal alpha, const PetscReal *a, PetscInt lda, const PetscReal *x, PetscReal beta,
                  PetscReal *y);

PetscReal QvDenseDot(PetscInt n, const PetscReal *x, const PetscReal *y);

/// y += alpha x
void QvDenseAdd(PetscInt n, PetscReal alpha, const PetscReal *x, PetscReal *y);

/// Overwrite A (n x n) with its LU factors.
PetscErrorCode QvDenseFactor(PetscInt n, PetscReal *a, PetscBLASInt pivots[], PetscBool *singular);

/// Solve A x = b in place for `count` right-hand sides, each a row of b.
PetscErrorCode QvDenseSolve(PetscInt n, const PetscReal *factors, const PetscBLASInt pivots[], PetscInt count, PetscReal *b);

/// Solve L x = b in place for `count` right-hand sides, each a row of b, with ones for L's diagonal.
void QvDenseSolveUnitLower(PetscInt n, const PetscReal *lower, PetscInt lda, PetscInt count, PetscReal *b, PetscInt ldb);

/// Eigenvalues of a symmetric matrix in ascending order; its rows become the eigenvectors.
PetscErrorCode QvDenseSymmetricEigen(PetscInt n, PetscReal *a, PetscReal values[]);

/// A x = value B x for symmetric A and B, in ascending order; the rows of A become the eigenvectors, with x^T B x = 1. B is overwritten.
/// Nothing is found unless B is positive definite.
PetscErrorCode QvDenseDefiniteEigen(PetscInt n, PetscReal *a, PetscReal *b, PetscReal values[], PetscBool *definite);

/// Solve A x = b in place for `count` right-hand sides, each a row of b, if the symmetric A is positive definite. A is overwritten.
PetscErrorCode QvDenseDefiniteSolve(PetscInt n, PetscReal *a, PetscInt count, PetscReal *b, PetscBool *definite);

/// Eigenvalues of a general matrix, which is overwritten; NaN if it is not finite. `vectors` (n x n, or NULL) gets a right eigenvector in each row;
/// a complex pair comes with the positive imaginary part first, and its two rows are that eigenvector's real and imaginary parts.
PetscErrorCode QvDenseEigen(PetscInt n, PetscReal *a, PetscReal real[], PetscReal imaginary[], PetscReal *vectors);

/// Replace `count` vectors of `length` >= `count` entries, one in each row, by vectors of `count` entries with the same inner products, padded with
/// zeros.
PetscErrorCode QvDenseCondense(PetscInt count, PetscInt length, PetscReal *vectors);

/// A (m x n, overwritten) = U diag(values) V with r = min(m, n) descending values, U of m x r and V of r x n.
PetscErrorCode QvDenseSingular(PetscInt m, PetscInt n, PetscReal *a, PetscReal *u, PetscReal values[], PetscReal *v);

#endif  // QUAVER_BASE_DENSE_H
