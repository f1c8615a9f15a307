/// @file
/// Whether a branch has enough harmonics, by the tail of its Fourier series.
#ifndef QUAVER_ANALYSIS_HARMONICS_H
#define QUAVER_ANALYSIS_HARMONICS_H

#include "analysis/job.h"

/// With `harmonics: auto`: raise H until the tail at the path's point is well below the tolerance, and start the path there again.
PetscErrorCode QvHarmonicsRaise(QvJob *job);

/// The part of a section over which the tail stays below the tolerance: 1 unless `harmonics: auto` can still do better.
/// Where it cannot, a tail that is plainly too large gets the run's one warning.
PetscErrorCode QvHarmonicsReach(QvJob *job, QvSection section, PetscReal *a);

#endif  // QUAVER_ANALYSIS_HARMONICS_H
