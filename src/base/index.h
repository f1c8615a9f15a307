/// @file
/// A hash table from keys to entries, which count from 0 in the order of adding. Keys may repeat. Start from {0}.
#ifndef QUAVER_BASE_INDEX_H
#define QUAVER_BASE_INDEX_H

#include <stdint.h>

#include "base/buffer.h"

typedef struct {
  QV_ARRAY(PetscInt64) keys;
  PetscInt            *heads, *links;  ///< NULL while the keys are consecutive, as a mesh's numbers mostly are
  int                  bits;
} QvIndex;

PetscErrorCode QvIndexAdd(QvIndex *index, PetscInt64 key);

/// The latest entry with this key that came before the entry `after`, which has it too; or before none, for -1. Returns -1 if there is none.
PetscInt QvIndexSearch(const QvIndex *index, PetscInt64 key, PetscInt after);

/// The latest entry with this key, or -1.
static inline PetscInt QvIndexFind(const QvIndex *index, PetscInt64 key) {
  const uint64_t offset = index->keys.count ? (uint64_t)key - (uint64_t)index->keys.items[0] : 0;

  if (index->heads) return QvIndexSearch(index, key, -1);
  return offset < (uint64_t)index->keys.count ? (PetscInt)offset : -1;
}

PetscErrorCode QvIndexFree(QvIndex *index);

/// Keys for what is no number: a name in any letter case, and nodes in any order.
PetscInt64 QvKeyOfName(const char *name);
PetscInt64 QvKeyOfNodes(PetscInt count, const PetscInt nodes[]);

#endif  // QUAVER_BASE_INDEX_H
