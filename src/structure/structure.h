/// @file
/// The harmonic balance of a finite-element model, as a problem for the continuation engine.
#ifndef QUAVER_STRUCTURE_STRUCTURE_H
#define QUAVER_STRUCTURE_STRUCTURE_H

#include "anm/problem.h"
#include "model/model.h"

/// The problem takes over the model, and needs a `resize` before use. Collective.
PetscErrorCode QvStructureCreate(QvModel model, const QvAnalysisSpec *analysis, QvLog *log, QvProblem *problem);

#endif  // QUAVER_STRUCTURE_STRUCTURE_H
