/// @file
/// Tangent stiffness matrices of the static size, several at once, from weighted averages over the current orbit.
#ifndef QUAVER_STRUCTURE_TANGENT_H
#define QUAVER_STRUCTURE_TANGENT_H

#include "structure/balance.h"

typedef struct {
  PetscInt         count;
  const PetscReal *weights;    ///< [sample][count]: how each matrix averages over the period
  PetscBool        of_moduli;  ///< Average the tangent itself, and not the gradients and stresses that it is built from
  /// Takes an element's matrices [dof][dof][stride], of which the first `count` are used.
  PetscErrorCode (*take)(void *context, PetscInt num_dofs, const PetscInt dofs[], PetscInt stride, const PetscReal matrices[]);
  void *context;
} QvTangents;

/// Hand over the matrices of the nonlinear part of each of this rank's elements.
PetscErrorCode QvTangentsVisit(const QvStructure *structure, const QvTangents *tangents);

/// The lowest modes about the mean of the current orbit, or about the current equilibrium. See QvModelFindModes(). Collective.
PetscErrorCode QvTangentFindModes(const QvStructure *structure, PetscInt count, PetscReal squares[], Vec shapes[]);

#endif  // QUAVER_STRUCTURE_TANGENT_H
