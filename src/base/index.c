#include "base/index.h"

#include "base/names.h"

static uint64_t Mix(uint64_t value) {
  value *= 0x9E3779B97F4A7C15;
  value = (value ^ (value >> 32)) * 0xD6E8FEB86659FD93;
  return value ^ (value >> 32);
}

// Neighbouring keys get neighbouring buckets, which keeps a mesh's look-ups in the cache.
static size_t Bucket(const QvIndex *index, PetscInt64 key) {
  return ((uint64_t)key + Mix((uint64_t)key >> index->bits)) & (((size_t)1 << index->bits) - 1);
}

static void Link(QvIndex *index, PetscInt entry) {
  PetscInt *head = &index->heads[Bucket(index, index->keys.items[entry])];

  index->links[entry] = *head;
  *head               = entry;
}

static PetscErrorCode Rebuild(QvIndex *index) {
  size_t size;

  while ((size = (size_t)1 << index->bits) < 2 * (size_t)index->keys.count) index->bits++;
  PetscCall(PetscFree(index->heads));
  PetscCall(PetscFree(index->links));
  PetscCall(PetscMalloc1(size, &index->heads));
  PetscCall(PetscMalloc1(size, &index->links));
  for (size_t i = 0; i < size; i++) index->heads[i] = -1;
  for (PetscInt entry = 0; entry < index->keys.count; entry++) Link(index, entry);
  return 0;
}

PetscErrorCode QvIndexAdd(QvIndex *index, PetscInt64 key) {
  const PetscInt entry = index->keys.count;

  QvArrayPush(&index->keys, key);
  if (!index->heads && (uint64_t)key - (uint64_t)index->keys.items[0] == (uint64_t)entry) return 0;
  if (!index->heads || (size_t)entry >> index->bits) return Rebuild(index);
  Link(index, entry);
  return 0;
}

PetscInt QvIndexSearch(const QvIndex *index, PetscInt64 key, PetscInt after) {
  PetscInt entry;

  if (!index->heads) return after < 0 ? QvIndexFind(index, key) : -1;
  entry = after < 0 ? index->heads[Bucket(index, key)] : index->links[after];
  while (entry >= 0 && index->keys.items[entry] != key) entry = index->links[entry];
  return entry;
}

PetscErrorCode QvIndexFree(QvIndex *index) {
  PetscCall(PetscFree(index->keys.items));
  PetscCall(PetscFree(index->heads));
  PetscCall(PetscFree(index->links));
  *index = (QvIndex){0};
  return 0;
}

PetscInt64 QvKeyOfName(const char *name) {
  uint64_t key = 0;

  for (size_t i = 0; name[i]; i++) key = Mix(key + (unsigned char)QvNameFold(name, i));
  return (PetscInt64)(key >> 1);
}

PetscInt64 QvKeyOfNodes(PetscInt count, const PetscInt nodes[]) {
  uint64_t key = 0;

  for (PetscInt i = 0; i < count; i++) key += Mix((uint64_t)nodes[i] + 1);
  return (PetscInt64)(key >> 1);
}
