/// @file
/// The equations linearised about an equilibrium: their eigenvalues and modes.
#ifndef QUAVER_EQUATIONS_PENCIL_H
#define QUAVER_EQUATIONS_PENCIL_H

#include "equations/system.h"

/// Arrays have room for one eigenvalue for each state. Conjugates come together, the positive imaginary part first.
typedef struct {
  PetscInt   count;
  PetscReal *real, *imaginary;
  PetscReal *vectors;  ///< NULL, or [eigenvalue][unknown]; a pair's two rows are the real and imaginary parts of the first one's
} QvEigenvalues;

/// The finite eigenvalues, from the partials [entry][stride] and the unknowns' scales. `count` is -1 if the equations leave the motion open.
PetscErrorCode QvPencilSolve(const QvDae *system, const PetscReal partials[], PetscInt stride, const PetscReal scales[], QvEigenvalues *result);

/// For algebraic equations: a number near the Jacobian's least singular value, with the sign of its determinant.
PetscErrorCode QvPencilSignedMargin(const QvDae *system, const PetscReal partials[], PetscInt stride, PetscReal *margin);

#endif  // QUAVER_EQUATIONS_PENCIL_H
