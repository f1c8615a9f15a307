/// @file
/// The writer's files, which rank 0 alone handles. The result is only ever replaced whole, by a rename.
#ifndef QUAVER_STORE_OUTPUT_H
#define QUAVER_STORE_OUTPUT_H

#include "store/bulk.h"
#include "store/curves.h"

typedef struct {
  QvFolder  folder;
  QvBulk    bulk;
  QvCurves  curves;
  PetscBool existed;    ///< There was a file before this run
  PetscInt  published;  ///< The sections and modes in the file that this run last wrote, or -1
} QvOutput;

/// Claim `path`, which must outlast the output, or refuse it.
PetscErrorCode QvOutputClaim(const char *path, QvRunMode mode, const QvLog *log, QvOutput *output);

/// Replace the result. With `whole` it holds its fields and mesh, and otherwise it refers to the part files.
/// With `durable` it also outlasts a crash of the machine.
PetscErrorCode QvOutputPublish(QvOutput *output, QvContents *contents, PetscBool whole, PetscBool durable);

/// Give up the claim, and remove the part files that the result does not need.
PetscErrorCode QvOutputRelease(QvOutput *output);

#endif  // QUAVER_STORE_OUTPUT_H
