/// @file
/// Finding a periodic orbit by integrating in time until the motion repeats.
#ifndef QUAVER_EQUATIONS_SIMULATE_H
#define QUAVER_EQUATIONS_SIMULATE_H

#include "equations/balance.h"

/// Start from `jets` at the scalars of `point`, and put the orbit into it, in the balance's basis. An orbit that is not forced sets omega.
/// `reason` becomes empty, or says why there is no orbit. The work is bounded by a count of steps, so the outcome does not depend on the machine.
PetscErrorCode QvSimulate(const QvBalance *balance, const PetscReal jets[], QvPoint *point, char reason[], size_t size);

#endif  // QUAVER_EQUATIONS_SIMULATE_H
