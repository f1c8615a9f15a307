/// @file
/// Where a result's contents stand in its file. docs/results.md describes the same for users.
#ifndef QUAVER_STORE_SCHEMA_H
#define QUAVER_STORE_SCHEMA_H

#include "store/archive.h"
#include "store/contents.h"

/// Write the contents, or read them into empty ones and check them. The caller clears those even after an error.
PetscErrorCode QvSchemaTransfer(QvArchive *archive, QvContents *contents);

#endif  // QUAVER_STORE_SCHEMA_H
