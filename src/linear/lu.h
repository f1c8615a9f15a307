/// @file
/// LU of a distributed BAIJ matrix: by MUMPS in METIS's order, or by the package that -pc_factor_mat_solver_type names. All is collective.
#ifndef QUAVER_LINEAR_LU_H
#define QUAVER_LINEAR_LU_H

#include "linear/operator.h"

typedef struct QvLu_private *QvLu;

/// Factorise `matrix`. `*lu` is NULL the first time; later matrices have the same pattern.
PetscErrorCode QvLuFactor(Mat matrix, QvNodes nodes, QvLog *log, QvLu *lu, PetscBool *failed);

/// Solve in place for this rank's rows.
PetscErrorCode QvLuSolve(QvLu lu, PetscReal side[]);

PetscErrorCode QvLuDestroy(QvLu *handle);

#endif  // QUAVER_LINEAR_LU_H
