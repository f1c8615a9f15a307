/// @file
/// A system of equations F(u, u', ..., t) = 0, parsed, checked and laid out for evaluation.
/// Its nodes are, in this order: the fixed ones; the jets u, u', ... of each unknown up to its order; the waves; the operations.
#ifndef QUAVER_EQUATIONS_SYSTEM_H
#define QUAVER_EQUATIONS_SYSTEM_H

#include "base/log.h"
#include "equations/parse.h"

typedef struct {
  QvPool pool;

  PetscInt     size;       ///< Unknowns, and as many equations
  const char **names;      ///< [unknown]
  PetscInt    *first_jet;  ///< [unknown + 1]
  PetscInt     num_jets, max_order;
  PetscReal   *initial;      ///< [jet]: the user's values; NaN where there is none
  QvOrigin    *origins;      ///< [equation]
  PetscInt    *equation_of;  ///< [unknown]: an equation that holds it, a different one for each

  PetscInt     num_nodes, first_wave, first_operation;
  QvGraphNode *nodes;
  QvTerm      *roots;  ///< [equation]
  PetscInt     num_guards;
  QvGuard     *guards;

  /// Each equation has a range of `steps`, its operations in ascending order, and of `entries`, the jets that it depends on.
  PetscInt   *first_step, *first_entry;
  QvIndexList steps, entries;

  PetscReal *sizes;  ///< [node]: the magnitude at which the terms of the equations balance
  PetscReal  rate;   ///< Likewise, of a time derivative
} QvSystem;

/// Start from {0}, and destroy the system even after an error.
PetscErrorCode QvSystemCreate(const QvSystemSpec *spec, const QvAnalysisSpec *analysis, const QvLog *log, QvSystem *system);
PetscErrorCode QvSystemDestroy(QvSystem *system);

/// Say the quadratic recast to the log, one relation a line. `parameter` names what varies.
PetscErrorCode QvSystemDescribe(const QvSystem *system, const char *parameter, const QvLog *log);

/// Fill `sizes` and `rate` by dimensional analysis, so that they change with the units as the unknowns do.
PetscErrorCode QvSystemMeasure(QvSystem *system, const QvAnalysisSpec *analysis);

/// Positive magnitudes of the unknowns near the series `terms` [unknown][num_terms], which do not vanish with an unknown.
void QvSystemScales(const QvSystem *system, PetscInt num_terms, const PetscReal terms[], PetscReal scales[]);

static inline PetscInt QvSystemOrder(const QvSystem *system, PetscInt unknown) {
  return system->first_jet[unknown + 1] - system->first_jet[unknown] - 1;
}

static inline const QvGraphNode *QvSystemJet(const QvSystem *system, PetscInt jet) { return &system->nodes[QV_NUM_FIXED_NODES + jet]; }

static inline PetscReal QvSystemJetSize(const QvSystem *system, PetscInt jet) { return system->sizes[QV_NUM_FIXED_NODES + jet]; }

/// The states are the jets below each unknown's highest.
static inline PetscInt QvSystemNumStates(const QvSystem *system) { return system->num_jets - system->size; }

#endif  // QUAVER_EQUATIONS_SYSTEM_H
