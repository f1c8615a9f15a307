/// @file
/// The request to stop, and the waiting of ranks that have no part in a run.
#ifndef QUAVER_ANALYSIS_INTERRUPT_H
#define QUAVER_ANALYSIS_INTERRUPT_H

#include <quaver/run.h>

/// Whether this rank, or one that waits for it, was asked to stop. Not collective.
PetscBool QvInterruptIsPending(void);

/// Forget the request, once a run is over.
void QvInterruptClear(void);

/// Enclose work that rank 0 does alone. The others sleep in the second call until it gets there, and pass their interrupts on. Collective.
PetscErrorCode QvSoloBegin(MPI_Comm comm);
PetscErrorCode QvSoloEnd(void);

#endif  // QUAVER_ANALYSIS_INTERRUPT_H
