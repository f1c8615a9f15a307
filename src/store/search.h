/// @file
/// Places on a curve, solved on its sections' series. Nothing here is collective.
#ifndef QUAVER_STORE_SEARCH_H
#define QUAVER_STORE_SEARCH_H

#include "store/columns.h"

typedef struct {
  PetscInt  section;  ///< Index in the array of records
  PetscReal a;
} QvPlace;

/// Every place where a column takes a value, in path order, on those of the records that belong to `branch`, or on all for a negative one.
/// A branch's two ends count (so for a single record a = 0 does), a touch at a fold counts once, and so does a crossing at a joint.
/// The caller frees `places` with PetscFree(). Columns that only jump, such as `stable`, are refused.
PetscErrorCode QvSearchCrossings(const QvColumns *columns, PetscInt column, PetscReal value, PetscInt num_records, const QvSectionRecord records[],
                                 PetscInt branch, PetscInt *num_places, QvPlace **places);

/// Where `sign` times a column is largest, on the same choice of records. The section is -1 if the column is empty there.
PetscErrorCode QvSearchPeak(const QvColumns *columns, PetscInt column, PetscReal sign, PetscInt num_records, const QvSectionRecord records[],
                            PetscInt branch, QvPlace *place, PetscReal *value);

#endif  // QUAVER_STORE_SEARCH_H
