#include "store/field.h"

static QvBulkArray ArrayOf(const QvVectorRecord *vector) { return vector->bits == 32 ? QV_BULK_SINGLE : QV_BULK_DOUBLE; }

static size_t Bytes(const QvVectorRecord *vector, PetscInt64 count) { return (size_t)count * (vector->bits == 32 ? sizeof(float) : sizeof(double)); }

void QvFieldSumAt(const QvBulk *bulk, const QvContents *contents, PetscInt section, PetscReal a, QvFieldSum *sum) {
  const QvSectionRecord *record = &contents->sections[section];

  *sum = (QvFieldSum){.bulk = bulk, .vectors = &contents->vectors[QvContentsFirstVector(contents, section)], .count = record->field_rank};
  QvRecordInterpolate(record, a, record->field_coefficients, record->field_rank, record->field_rank, sum->weights, NULL);
}

static PetscErrorCode AddPiece(QvFieldSum *sum, PetscInt v, PetscInt64 count, void *piece, PetscReal values[]) {
  const QvVectorRecord *vector  = &sum->vectors[v];
  const float          *singles = piece;
  const double         *doubles = piece;

  PetscCall(QvBulkRead(sum->bulk, ArrayOf(vector), vector->start + sum->position, count, piece));
  sum->checksums[v] = QvChecksum(sum->checksums[v], piece, Bytes(vector, count));
  if (sum->position + count == vector->length && sum->checksums[v] != vector->checksum)
    return QvDamaged(sum->bulk->path, "a field's checksum is wrong");
  for (PetscInt64 i = 0; i < count; i++) values[i] += sum->weights[v] * (vector->bits == 32 ? singles[i] : doubles[i]);
  return 0;
}

PetscErrorCode QvFieldSumRead(QvFieldSum *sum, PetscInt64 count, PetscReal values[]) {
  PetscErrorCode code = 0;
  double        *piece;

  PetscCall(PetscArrayzero(values, count));
  PetscCall(PetscMalloc1(PetscMin(count, QV_BULK_PIECE), &piece));
  for (PetscInt64 done = 0; done < count && !code; done += QV_BULK_PIECE) {
    const PetscInt64 length = PetscMin(QV_BULK_PIECE, count - done);

    for (PetscInt v = 0; v < sum->count && !code; v++) code = sum->weights[v] == 0 ? 0 : AddPiece(sum, v, length, piece, &values[done]);
    sum->position += length;
  }
  PetscCall(PetscFree(piece));
  return code;
}

/// A walk over the pieces of a distributed vector, in order: rank 0 sees all of them, and any other rank its own.
typedef struct {
  int             rank, size, owner;
  const PetscInt *ranges;
  PetscInt        start, count;  ///< Within the owner's part
  PetscReal      *buffer;        ///< On rank 0
} Pieces;

static PetscErrorCode StartPieces(MPI_Comm comm, Vec field, Pieces *pieces) {
  *pieces = (Pieces){0};
  PetscCallMPI(MPI_Comm_rank(comm, &pieces->rank));
  PetscCallMPI(MPI_Comm_size(comm, &pieces->size));
  PetscCall(VecGetOwnershipRanges(field, &pieces->ranges));
  pieces->owner = pieces->rank;
  return QvErrorShare(comm, pieces->rank ? 0 : PetscMalloc1(2 * PetscMin(pieces->ranges[pieces->size], QV_BULK_PIECE), &pieces->buffer));
}

static PetscBool NextPiece(Pieces *pieces) {
  pieces->start += pieces->count;
  while (pieces->start == pieces->ranges[pieces->owner + 1] - pieces->ranges[pieces->owner]) {
    if (pieces->rank || ++pieces->owner == pieces->size) return PETSC_FALSE;
    pieces->start = 0;
  }
  pieces->count = PetscMin(QV_BULK_PIECE, pieces->ranges[pieces->owner + 1] - pieces->ranges[pieces->owner] - pieces->start);
  return PETSC_TRUE;
}

// After an error the pieces keep moving, so that no rank waits for ever.
PetscErrorCode QvFieldSumScatter(MPI_Comm comm, QvFieldSum *sum, Vec field) {
  PetscErrorCode code = 0;
  PetscReal     *own;
  Pieces         pieces;

  PetscCall(StartPieces(comm, field, &pieces));
  PetscCall(VecGetArray(field, &own));
  while (NextPiece(&pieces)) {
    if (!pieces.rank && !code) code = QvFieldSumRead(sum, pieces.count, pieces.owner ? pieces.buffer : &own[pieces.start]);
    if (pieces.rank) PetscCallMPI(MPI_Recv(&own[pieces.start], (int)pieces.count, MPIU_REAL, 0, 0, comm, MPI_STATUS_IGNORE));
    else if (pieces.owner) PetscCallMPI(MPI_Send(pieces.buffer, (int)pieces.count, MPIU_REAL, pieces.owner, 0, comm));
  }
  PetscCall(VecRestoreArray(field, &own));
  PetscCall(PetscFree(pieces.buffer));
  return QvErrorShare(comm, code);
}

static PetscErrorCode AppendPiece(PetscInt count, const PetscReal values[], float singles[], const QvFolder *folder, QvBulk *bulk,
                                  QvVectorRecord *vector) {
  const void *stored = vector->bits == 32 ? (const void *)singles : values;

  for (PetscInt i = 0; i < count && vector->bits == 32; i++) singles[i] = (float)values[i];
  vector->checksum = QvChecksum(vector->checksum, stored, Bytes(vector, count));
  return QvBulkAppend(bulk, folder, ArrayOf(vector), count, stored);
}

// Synchronous sends keep the other ranks' pieces from piling up on rank 0.
PetscErrorCode QvFieldGather(MPI_Comm comm, Vec field, const QvFolder *folder, QvBulk *bulk, QvVectorRecord *vector) {
  PetscErrorCode   code = 0;
  const PetscReal *own;
  Pieces           pieces;

  PetscCall(StartPieces(comm, field, &pieces));
  *vector = (QvVectorRecord){.bits = vector->bits, .start = bulk->stores[ArrayOf(vector)].count, .length = pieces.ranges[pieces.size]};
  PetscCall(VecGetArrayRead(field, &own));
  while (NextPiece(&pieces)) {
    if (pieces.rank) PetscCallMPI(MPI_Ssend(&own[pieces.start], (int)pieces.count, MPIU_REAL, 0, 0, comm));
    else if (pieces.owner) PetscCallMPI(MPI_Recv(pieces.buffer, (int)pieces.count, MPIU_REAL, pieces.owner, 0, comm, MPI_STATUS_IGNORE));
    if (pieces.rank || code) continue;
    code = AppendPiece(pieces.count, pieces.owner ? pieces.buffer : &own[pieces.start], (float *)&pieces.buffer[pieces.count], folder, bulk, vector);
  }
  PetscCall(VecRestoreArrayRead(field, &own));
  PetscCall(PetscFree(pieces.buffer));
  return QvErrorShare(comm, code);
}
