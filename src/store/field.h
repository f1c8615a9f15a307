/// @file
/// Stored field vectors, piece by piece, so that no rank holds one whole.
#ifndef QUAVER_STORE_FIELD_H
#define QUAVER_STORE_FIELD_H

#include <petscvec.h>

#include "store/bulk.h"
#include "store/contents.h"

/// A weighted sum of stored vectors, read from its start to its end.
typedef struct {
  const QvBulk         *bulk;
  const QvVectorRecord *vectors;
  PetscInt              count;
  PetscReal             weights[QV_MAX_RECORD_NODES];
  PetscInt64            checksums[QV_MAX_RECORD_NODES], position;
} QvFieldSum;

/// The sum that is the field at `a` of a section.
void QvFieldSumAt(const QvBulk *bulk, const QvContents *contents, PetscInt section, PetscReal a, QvFieldSum *sum);

/// The next `count` values. Reading the last one checks the vectors' checksums. Not collective.
PetscErrorCode QvFieldSumRead(QvFieldSum *sum, PetscInt64 count, PetscReal values[]);

/// Fill a distributed vector from rank 0's sum. Collective, and so are its errors.
PetscErrorCode QvFieldSumScatter(MPI_Comm comm, QvFieldSum *sum, Vec field);

/// Append a distributed vector to rank 0's bulk, in the precision of `vector->bits`, and fill in the rest of `vector`. Collective, and so are its
/// errors.
PetscErrorCode QvFieldGather(MPI_Comm comm, Vec field, const QvFolder *folder, QvBulk *bulk, QvVectorRecord *vector);

#endif  // QUAVER_STORE_FIELD_H
