#include "base/buffer.h"

#include <stdarg.h>
#include <stddef.h>
#include <stdio.h>
#include <string.h>

#include "base/error.h"

enum { POOL_BLOCK_SIZE = 1 << 14 };

struct QvPoolBlock {
  struct QvPoolBlock *previous;
  max_align_t         data[];
};

PetscErrorCode QvBufferReserve(QvBuffer *buffer, size_t extra) {
  const size_t needed = buffer->length + extra + 1, capacity = PetscMax(needed, 2 * buffer->capacity);

  if (buffer->text && needed <= buffer->capacity) return 0;
  PetscCall(PetscRealloc(capacity, &buffer->text));
  buffer->capacity             = capacity;
  buffer->text[buffer->length] = '\0';
  return 0;
}

PetscErrorCode QvBufferAppend(QvBuffer *buffer, const void *bytes, size_t length) {
  PetscCall(QvBufferReserve(buffer, length));
  if (length) memcpy(buffer->text + buffer->length, bytes, length);
  buffer->length += length;
  buffer->text[buffer->length] = '\0';
  return 0;
}

PetscErrorCode QvBufferPrint(QvBuffer *buffer, const char *format, ...) {
  va_list arguments;
  size_t  length;

  va_start(arguments, format);
  length = (size_t)vsnprintf(NULL, 0, format, arguments);
  va_end(arguments);
  PetscCall(QvBufferReserve(buffer, length));
  va_start(arguments, format);
  vsnprintf(buffer->text + buffer->length, length + 1, format, arguments);
  va_end(arguments);
  buffer->length += length;
  return 0;
}

PetscErrorCode QvBufferFree(QvBuffer *buffer) {
  PetscCall(PetscFree(buffer->text));
  *buffer = (QvBuffer){0};
  return 0;
}

PetscErrorCode QvBufferBroadcast(MPI_Comm comm, QvBuffer *buffer) {
  PetscInt64  length = (PetscInt64)buffer->length;
  PetscMPIInt rank;

  PetscCallMPI(MPI_Comm_rank(comm, &rank));
  PetscCallMPI(MPI_Bcast(&length, 1, MPIU_INT64, 0, comm));
  PetscCheck(length < PETSC_MPI_INT_MAX, comm, PETSC_ERR_ARG_SIZ, "A text of over 2 GB cannot be sent to other ranks");
  if (rank) buffer->length = 0;
  PetscCall(QvBufferReserve(buffer, (size_t)length - buffer->length));
  buffer->length = (size_t)length;
  PetscCallMPI(MPI_Bcast(buffer->text, (int)length + 1, MPI_CHAR, 0, comm));
  return 0;
}

PetscErrorCode QvArrayGrow(void *items, size_t item_size, PetscInt64 needed, PetscInt *capacity) {
  const PetscInt64 size = PetscMin(PetscMax(needed, 2 * (PetscInt64)*capacity + 4), PETSC_MAX_INT);

  if (needed > size) QvFail(QV_ERR_INPUT, "the model needs a list of over %" PetscInt_FMT " entries, the limit of PETSc's indices", PETSC_MAX_INT);
  PetscCall(PetscRealloc((size_t)size * item_size, items));
  *capacity = (PetscInt)size;
  return 0;
}

PetscErrorCode QvPoolAllocate(QvPool *pool, size_t size, void *result) {
  const size_t alignment = _Alignof(max_align_t), rounded = (size + alignment - 1) / alignment * alignment;
  char        *start;

  if (!pool->last || pool->used + rounded > pool->size) {
    const size_t        block_size = PetscMax(rounded, POOL_BLOCK_SIZE);
    struct QvPoolBlock *block;

    PetscCall(PetscCalloc(sizeof(*block) + block_size, &block));
    block->previous = pool->last;
    *pool           = (QvPool){.last = block, .size = block_size};
  }
  start = (char *)pool->last->data + pool->used;
  pool->used += rounded;
  memcpy(result, &start, sizeof(start));
  return 0;
}

PetscErrorCode QvPoolCopy(QvPool *pool, const char *text, size_t length, const char **copy) {
  char *bytes;

  PetscCall(QvPoolNew(pool, length + 1, &bytes));
  *copy = memcpy(bytes, text, length);
  return 0;
}

PetscErrorCode QvPoolFree(QvPool *pool) {
  while (pool->last) {
    struct QvPoolBlock *block = pool->last;

    pool->last = block->previous;
    PetscCall(PetscFree(block));
  }
  return 0;
}
