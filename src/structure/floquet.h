/// @file
/// The stability of a structure's orbits and equilibria. All is collective.
#ifndef QUAVER_STRUCTURE_FLOQUET_H
#define QUAVER_STRUCTURE_FLOQUET_H

#include "structure/balance.h"

typedef struct QvFloquet_private *QvFloquet;

/// The `spectrum` of QvProblemOps.
PetscErrorCode QvFloquetSpectrum(QvProblem problem, QvSection section, PetscReal a, QvSpectrum *spectrum);

PetscErrorCode QvFloquetDestroy(QvFloquet *floquet);

#endif  // QUAVER_STRUCTURE_FLOQUET_H
