/// @file
/// All of a result but its mesh and its fields. It does not grow with the model, and the writer keeps a copy on every rank.
#ifndef QUAVER_STORE_CONTENTS_H
#define QUAVER_STORE_CONTENTS_H

#include "base/log.h"
#include "store/record.h"

/// Work summed over a run and its resumptions.
typedef struct {
  double ranks, peak_memory_bytes;  ///< The ranks of the latest run; the peak of the one that took most
  double factorizations, solves, iterations, factor_flops;
  double total_seconds, seconds[QV_NUM_TIMES];
} QvAccounts;

/// A stored field vector [row][component][2H + 1].
typedef struct {
  PetscInt64 bits;           ///< 64 or 32
  PetscInt64 start, length;  ///< In values, within the array of that precision
  PetscInt64 checksum;
} QvVectorRecord;

typedef struct {
  QvStatus         status;
  char            *reason;  ///< Why it stopped or failed; empty for a complete result
  char            *case_path, *case_text, *solver, *version;
  char            *identity;  ///< Text that a resumed run must share
  QvLayout         layout;
  QvAccounts       accounts;
  PetscInt64       mesh_checksum;  ///< 0 without a mesh
  PetscInt         num_branches, num_sections, num_events, num_modes, num_vectors;
  QvBranchRecord  *branches;
  QvSectionRecord *sections;  ///< In the order of their computation; those of one branch ascend, but need not be neighbours
  QvEventRecord   *events;
  PetscReal       *mode_omegas;
  QvVectorRecord  *vectors;  ///< The modes' shapes, then `field_rank` for each section
} QvContents;

/// The index in `sections` of a branch's section `number`, or of its last for a negative number; -1 if there is none.
PetscInt QvContentsFindSection(const QvContents *contents, PetscInt branch, PetscInt number);

/// The index in `vectors` of the first of a section's.
PetscInt QvContentsFirstVector(const QvContents *contents, PetscInt section);

/// The largest H of any section.
PetscInt QvContentsHarmonics(const QvContents *contents);

/// These copy what they are given.
PetscErrorCode QvContentsSetLayout(QvContents *contents, const QvLayout *layout);
PetscErrorCode QvContentsAddSection(QvContents *contents, const QvSectionRecord *record);

PetscErrorCode QvContentsClear(QvContents *contents);

#endif  // QUAVER_STORE_CONTENTS_H
