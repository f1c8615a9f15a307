/// @file
/// A distributed sparse factorisation by MUMPS, called directly because PETSc hands it no ordering for a distributed matrix.
/// Entries, right-hand sides and solutions all stay distributed. Everything is collective.
#ifndef QUAVER_LINEAR_MUMPS_H
#define QUAVER_LINEAR_MUMPS_H

#include "linear/ordering.h"

typedef struct QvMumps_private *QvMumps;

/// This rank's entries, which the caller fills. Rows and columns count from 1, as block row x width + unknown + 1. Repeated entries are summed.
typedef struct {
  size_t     count;
  int       *rows, *columns;
  PetscReal *values;
} QvEntries;

/// `num_owned` block rows of `width` unknowns each belong to this rank, in rank order. With an ordering, which must last until the first
/// factorisation, the matrix is general. With NULL it is `width` independent symmetric matrices, each off-diagonal entry is given once, and each
/// rank's rows are taken to be densely coupled.
PetscErrorCode QvMumpsCreate(MPI_Comm comm, const QvOrdering *ordering, PetscInt num_owned, PetscInt width, size_t num_entries, QvLog *log,
                             QvMumps *result, QvEntries **entries);
PetscErrorCode QvMumpsDestroy(QvMumps *handle);

/// Factorise the entries' values; their pattern is analysed the first time only. Vanishing pivots are replaced by tiny ones.
PetscErrorCode QvMumpsFactor(QvMumps mumps, PetscBool *failed);

/// Solve in place for `count` right-hand sides, [side][owned row].
PetscErrorCode QvMumpsSolve(QvMumps mumps, PetscInt count, PetscReal sides[]);

#endif  // QUAVER_LINEAR_MUMPS_H
