/// @file
/// OpenBLAS takes a buffer of 128 MB for each thread, and tries for ever if a limit on memory refuses it. These keep that from being a hang.
#ifndef QUAVER_APPS_BLAS_H
#define QUAVER_APPS_BLAS_H

#include <quaver/core.h>

/// Its threads start before main(), and only the environment can prevent them. Returns unless memory is limited.
void RestartWithoutBlasThreads(char **argv);

/// Take the main thread's buffer now, while there is room; OpenBLAS keeps it.
PetscErrorCode ReserveBlasBuffer(void);

#endif  // QUAVER_APPS_BLAS_H
