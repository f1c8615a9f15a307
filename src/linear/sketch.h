/// @file
/// A sketch is a short image of a long vector under a sparse map of random signs. On any subspace of a few hundred dimensions it keeps
/// lengths within some tens of percent. A short vector is its own sketch. Nothing here is collective.
#ifndef QUAVER_LINEAR_SKETCH_H
#define QUAVER_LINEAR_SKETCH_H

#include <petscsys.h>

enum { QV_SKETCH_WIDTH = 2048, QV_SKETCH_OFFSETS = 256 };

typedef struct {
  PetscInt  length, width;  ///< Of a vector and of its sketch
  PetscReal signs[QV_SKETCH_WIDTH + QV_SKETCH_OFFSETS];
} QvSketcher;

/// The map is the same on every run.
void QvSketcherSetUp(PetscInt length, QvSketcher *sketcher);

/// Add to `sketch` the entries of `vector` from `from` up to `to`. Both are multiples of QV_SKETCH_WIDTH, unless `to` is beyond the last entry.
void QvSketchAdd(const QvSketcher *sketcher, const PetscReal vector[], PetscInt from, PetscInt to, PetscReal sketch[]);

#endif  // QUAVER_LINEAR_SKETCH_H
