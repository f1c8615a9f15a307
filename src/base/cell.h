/// @file
/// The kinds of mesh cell. Nodes come in Gmsh's order everywhere, corners first.
#ifndef QUAVER_BASE_CELL_H
#define QUAVER_BASE_CELL_H

#include <petscsys.h>

/// Result files hold these numbers: add new kinds at the end.
typedef enum {
  QV_POINT1,
  QV_LINE2,
  QV_LINE3,
  QV_TRI3,
  QV_TRI6,
  QV_QUAD4,
  QV_QUAD8,
  QV_QUAD9,
  QV_TET4,
  QV_TET10,
  QV_WEDGE6,
  QV_WEDGE15,
  QV_WEDGE18,
  QV_HEX8,
  QV_HEX20,
  QV_HEX27,
  QV_NUM_CELL_KINDS
} QvCellKind;

enum { QV_MAX_CELL_NODES = 27 };

typedef struct {
  const char *name;
  PetscInt    dimension, num_nodes, num_corners;
} QvCellInfo;

extern const QvCellInfo qv_cells[QV_NUM_CELL_KINDS];

/// The corners, one bit each, whose mean is the place of this node in a straight cell. The node may be one that only a richer kind of this shape has.
unsigned QvNodeCorners(QvCellKind kind, PetscInt node);

/// Reorder the nodes of a line or a surface cell so that it runs or faces the other way. Points and solids stay as they are.
void QvCellReverse(QvCellKind kind, PetscInt nodes[]);

#endif  // QUAVER_BASE_CELL_H
