/// @file
/// Generated grids: a line along x, a rectangle in the plane of x and y, or a box.
#ifndef QUAVER_MESH_GRID_H
#define QUAVER_MESH_GRID_H

#include "mesh/draft.h"

/// The kind's dimension says how many entries of `size` and `cells` count. Each division is split into 2 triangles, 2 wedges or 6 tetrahedra.
typedef struct {
  QvOrigin   origin;
  QvCellKind kind;
  PetscReal  corner[3], size[3];
  PetscInt   cells[3];
} QvGrid;

/// Nodes are numbered from 1, fastest along x. The groups are boundary, xmin, xmax and so on.
PetscErrorCode QvGridGenerate(const QvGrid *grid, QvDraft *draft);

#endif  // QUAVER_MESH_GRID_H
