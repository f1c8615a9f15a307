/// @file
/// A section's gradients and stresses at the Gauss points, as few fixed patterns times factors that vary in time and along the section.
/// The tangent stiffness is quadratic in the gradients' factors and linear in the stresses'.
#ifndef QUAVER_STRUCTURE_PATTERNS_H
#define QUAVER_STRUCTURE_PATTERNS_H

#include "anm/section.h"
#include "structure/balance.h"

enum { QV_GRADIENTS, QV_STRESSES, QV_NUM_PARTS };

typedef struct {
  PetscBool   on_velocity;  ///< Of the blocks that these describe
  PetscInt    counts[QV_NUM_PARTS];
  PetscReal **values[QV_NUM_PARTS];   ///< [block], then [point][squared gradient or stress][pattern]
  PetscReal  *factors[QV_NUM_PARTS];  ///< [order][pattern][term]
} QvPatterns;

/// Find the patterns of the section just expanded, by singular value decomposition. Collective.
PetscErrorCode QvPatternsCreate(const QvStructure *structure, QvSection section, PetscBool on_velocity, QvPatterns *patterns);
PetscErrorCode QvPatternsDestroy(const QvStructure *structure, QvPatterns *patterns);

/// The Fourier terms [pattern][term] of one part's factors at a.
void QvPatternsTerms(const QvStructure *structure, const QvPatterns *patterns, PetscInt part, QvSection section, PetscReal a, PetscReal terms[]);

/// Fill a block's records [point][record] at a, as the kernel keeps those of the current point.
PetscErrorCode QvPatternsFill(const QvStructure *structure, const QvPatterns *patterns, QvSection section, PetscReal a, PetscInt block,
                              QvLane *records);

#endif  // QUAVER_STRUCTURE_PATTERNS_H
