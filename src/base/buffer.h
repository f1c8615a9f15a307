/// @file
/// Memory that grows: a string, an array, and a pool that is released at once. Each starts from {0}.
#ifndef QUAVER_BASE_BUFFER_H
#define QUAVER_BASE_BUFFER_H

#include <petscsys.h>

/// After any append, `text` ends in a NUL that `length` does not count.
typedef struct {
  char  *text;
  size_t length, capacity;
} QvBuffer;

/// Make room for `extra` more bytes and the NUL.
PetscErrorCode QvBufferReserve(QvBuffer *buffer, size_t extra);
PetscErrorCode QvBufferAppend(QvBuffer *buffer, const void *bytes, size_t length);
PetscErrorCode QvBufferPrint(QvBuffer *buffer, const char *format, ...) PETSC_ATTRIBUTE_FORMAT(2, 3);
PetscErrorCode QvBufferFree(QvBuffer *buffer);

/// Give all ranks the text of rank 0. Collective.
PetscErrorCode QvBufferBroadcast(MPI_Comm comm, QvBuffer *buffer);

/// A growing array; release `items` with PetscFree().
#define QV_ARRAY(Type)        \
  struct {                    \
    Type    *items;           \
    PetscInt count, capacity; \
  }

typedef QV_ARRAY(PetscInt) QvIndices;

/// Make room for `extra` more items. More than PETSC_MAX_INT items are refused as bad input.
#define QvArrayReserve(array, extra)             \
  ((array)->capacity - (array)->count >= (extra) \
       ? 0                                       \
       : QvArrayGrow(&(array)->items, sizeof(*(array)->items), (array)->count + (PetscInt64)(extra), &(array)->capacity))

/// Append an item, or return the error from the calling function.
#define QvArrayPush(array, ...)                   \
  do {                                            \
    PetscCall(QvArrayReserve(array, 1));          \
    (array)->items[(array)->count] = __VA_ARGS__; \
    (array)->count++;                             \
  } while (0)

PetscErrorCode QvArrayGrow(void *items, size_t item_size, PetscInt64 needed, PetscInt *capacity);

typedef struct {
  struct QvPoolBlock *last;
  size_t              used, size;
} QvPool;

/// Point `*result` at `count` zeroed items.
#define QvPoolNew(pool, count, result) QvPoolAllocate(pool, (size_t)(count) * sizeof(**(result)), result)

PetscErrorCode QvPoolAllocate(QvPool *pool, size_t size, void *result);

/// A copy of `length` bytes, ended with a NUL.
PetscErrorCode QvPoolCopy(QvPool *pool, const char *text, size_t length, const char **copy);
PetscErrorCode QvPoolFree(QvPool *pool);

#endif  // QUAVER_BASE_BUFFER_H
