/// @file
/// The harmonic balance of a system of equations, as a problem for the continuation engine.
#ifndef QUAVER_EQUATIONS_EQUATIONS_H
#define QUAVER_EQUATIONS_EQUATIONS_H

#include "anm/problem.h"
#include "spec/analysis.h"
#include "spec/system.h"

/// Parse and recast the equations, and check them against the analysis. The problem lives on PETSC_COMM_SELF, and needs a `resize` before use.
PetscErrorCode QvEquationsCreate(const QvSystemSpec *system, const QvAnalysisSpec *analysis, QvLog *log, QvProblem *problem);

#endif  // QUAVER_EQUATIONS_EQUATIONS_H
