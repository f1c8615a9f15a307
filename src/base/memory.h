/// @file
/// How much memory a run may use.
#ifndef QUAVER_BASE_MEMORY_H
#define QUAVER_BASE_MEMORY_H

#include <petscsys.h>

/// The bytes that all ranks have together if each takes an equal part, within the limits of their machines, control groups and processes. Collective.
PetscErrorCode QvMemoryAvailable(MPI_Comm comm, double *bytes);

#endif  // QUAVER_BASE_MEMORY_H
