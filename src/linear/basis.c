#include "linear/basis.h"

#include <stdlib.h>

#include "base/dense.h"
#include "base/error.h"

enum { GROWTH = 32, CACHED_REALS = 32768 };

PetscErrorCode QvBasisDestroy(QvBasis *basis) {
  free(basis->vectors);
  basis->vectors = NULL, basis->count = basis->room = 0;
  return PetscFree(basis->work);
}

// realloc() remaps large blocks where PetscRealloc() would copy them.
static PetscErrorCode Grow(QvBasis *basis) {
  PetscReal *vectors = realloc(basis->vectors, sizeof(PetscReal) * ((size_t)basis->length * (basis->room + GROWTH) + 1));

  PetscCheck(vectors, PETSC_COMM_SELF, PETSC_ERR_MEM, "no memory for a search space");
  basis->vectors = vectors, basis->room += GROWTH;
  PetscCall(PetscFree(basis->work));
  return PetscMalloc1(basis->room + 1, &basis->work);
}

PetscErrorCode QvBasisReserve(QvBasis *basis, PetscReal **vector) {
  if (basis->count == basis->room) PetscCall(QvErrorShare(basis->comm, Grow(basis)));
  *vector = &basis->vectors[(size_t)basis->count * basis->length];
  return 0;
}

// Takes `removed` times the basis from the reserved vector, and finds the products of the rest with the basis and itself.
// Both happen piece by piece, so that the basis comes from memory once.
static PetscErrorCode Sweep(const QvBasis *basis, const PetscReal removed[], PetscReal products[]) {
  const PetscInt k = basis->count, stride = PetscMax(basis->length, 1), piece = removed ? PetscMax(512, CACHED_REALS / (k + 1) / 8 * 8) : stride;
  PetscReal     *vector = &basis->vectors[(size_t)k * basis->length];

  PetscCall(PetscArrayzero(products, k + 1));
  for (PetscInt at = 0; at < basis->length; at += piece) {
    if (removed) QvDenseApply('T', k, PetscMin(piece, basis->length - at), -1, &basis->vectors[at], stride, removed, 1, &vector[at]);
    QvDenseApply('N', k + 1, PetscMin(piece, basis->share - at), 1, &basis->vectors[at], stride, &vector[at], 1, products);
  }
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, products, (int)k + 1, MPIU_REAL, MPIU_SUM, basis->comm));
  return 0;
}

PetscErrorCode QvBasisExtend(QvBasis *basis, PetscReal least, PetscReal coordinates[]) {
  const PetscInt k      = basis->count;
  PetscReal     *vector = &basis->vectors[(size_t)k * basis->length], *rest = basis->work;

  PetscCall(Sweep(basis, NULL, coordinates));
  const PetscReal whole = sqrt(coordinates[k]);
  PetscCall(Sweep(basis, coordinates, rest));

  const PetscReal overlap = QvDenseDot(k, rest, rest);
  if (overlap > 1e-24 * rest[k]) {
    QvDenseApply('T', k, basis->length, -1, basis->vectors, PetscMax(basis->length, 1), rest, 1, vector);
    QvDenseAdd(k, 1, rest, coordinates);
  }
  // What is mostly overlap even after one pass is rounding error, and no new direction.
  coordinates[k] = overlap > 0.5 * rest[k] ? 0 : sqrt(rest[k] - overlap);
  if (coordinates[k] <= least * whole) coordinates[k] = 0;
  if (coordinates[k] > 0) {
    const PetscReal scale = 1 / coordinates[k];

    for (PetscInt i = 0; i < basis->length; i++) vector[i] *= scale;
    basis->count++;
  }
  return 0;
}

void QvBasisCombine(const QvBasis *basis, const PetscReal coordinates[], PetscReal vector[]) {
  QvDenseApply('T', basis->count, basis->length, 1, basis->vectors, PetscMax(basis->length, 1), coordinates, 0, vector);
}
