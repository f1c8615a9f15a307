/// @file
/// The sides of cells: a solid's faces, a surface's edges and a line's ends.
#ifndef QUAVER_MESH_SIDES_H
#define QUAVER_MESH_SIDES_H

#include "mesh/draft.h"

PetscInt QvNumSides(QvCellKind kind);

/// The kind and the nodes of a side. Faces come in the order S1, S2 ... of .inp files, and their normals point outwards.
QvCellKind QvCellSide(QvCellKind kind, const PetscInt nodes[], PetscInt side, PetscInt side_nodes[]);

/// A side as a cell, without a number.
void QvDraftGetSide(const QvDraft *draft, PetscInt cell, PetscInt side, QvDraftCell *result);

/// Index the sides of the cells of the highest dimension, so as to tell those that only one cell has.
PetscErrorCode QvDraftIndexSides(const QvDraft *draft, QvIndex *index);
PetscBool      QvSideIsFree(const QvIndex *index, const QvDraftCell *side);

/// Which of the groups xmin, xmax ... zmax and boundary a name is, as one bit; else 0.
unsigned QvSideGroupBit(const char *name);

/// Add those of these groups that the draft lacks. They hold the sides of its cells of the highest dimension that lie in a plane of the bounding
/// box, or that only one cell has. `is_box` promises exact planes that are all of the boundary, which saves a search.
PetscErrorCode QvDraftAddSideGroups(QvDraft *draft, unsigned bits, PetscBool is_box);

#endif  // QUAVER_MESH_SIDES_H
