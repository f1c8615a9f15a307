/// @file
/// A growing orthonormal basis of distributed vectors. Functions that take a whole vector are collective.
#ifndef QUAVER_LINEAR_BASIS_H
#define QUAVER_LINEAR_BASIS_H

#include <petscsys.h>

/// Start from {.comm, .length, .share}.
typedef struct {
  MPI_Comm    comm;
  PetscInt    length, share;  ///< This rank's entries of a vector, and how many of the first ones count in inner products
  PetscInt    count, room;
  PetscReal **vectors;
  PetscReal  *overlaps;  ///< Products of each vector but the last with those before it, which are rounding errors
  PetscReal  *work;
} QvBasis;

PetscErrorCode QvBasisDestroy(QvBasis *basis);

/// Room for the next vector, to be filled and then passed to QvBasisExtend().  Collective.
PetscErrorCode QvBasisReserve(QvBasis *basis, PetscReal **vector);

/// Add what is new in the reserved vector, unless that is under `least` times its norm, and return its coordinates [count + 1] in the basis.
PetscErrorCode QvBasisExtend(QvBasis *basis, PetscReal least, PetscReal coordinates[]);

/// vector = sum_i coordinates[i] basis_i
void QvBasisCombine(const QvBasis *basis, const PetscReal coordinates[], PetscReal vector[]);

#endif  // QUAVER_LINEAR_BASIS_H
