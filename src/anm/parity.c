// Undamped orbits that are even in time are kept exactly so. Their phase is all but undetermined, against a small load or between the two modes
// of an internal resonance, so that rounding in the sines would pass for error and pile the sections up.
#include "anm/engine.h"

static PetscReal SineNorm(QvPath path, const PetscReal flat[]) {
  const PetscInt terms = 2 * path->problem->num_harmonics + 1;
  PetscReal      sum   = 0;

  for (PetscInt i = 0; i < path->system.size; i += terms)
    for (PetscInt k = 2; k < terms; k += 2) sum += PetscSqr(flat[i + k]);
  MPI_Allreduce(MPI_IN_PLACE, &sum, 1, MPIU_REAL, MPIU_SUM, path->system.comm);
  return sqrt(sum);
}

void QvPathKeepEven(QvPath path, PetscReal flat[]) {
  const PetscInt terms = 2 * path->problem->num_harmonics + 1;

  if (!path->is_even) return;
  for (PetscInt i = 0; i < path->system.size; i += terms)
    for (PetscInt k = 2; k < terms; k += 2) flat[i + k] = 0;
  if (path->system.num_borders > 1) flat[path->system.size + 1] = 0;
}

PetscErrorCode QvPathFindParity(QvPath path, const PetscReal direction[], PetscReal most_sines) {
  PetscCall(QvPathFlatten(path, QvPathPoint(path), path->side));
  path->is_even = SineNorm(path, path->side) <= path->tolerance && SineNorm(path, direction) <= most_sines;
  return 0;
}
