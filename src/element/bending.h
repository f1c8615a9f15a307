/// @file
/// The bending and transverse shear of plates and shells, which are linear.
///
/// The shear strain is assumed: it lies in an edge-element space and shares its moments along the edges and over the cell with the displacement's.
/// tri3 and quad4 add a quadratic tilt along each edge, set by that edge's equilibrium (DKMT and DKMQ). quad9 is MITC9. tri6 (MITC7) and quad8
/// (MITC9 again) add bubbles, which are condensed.
#ifndef QUAVER_ELEMENT_BENDING_H
#define QUAVER_ELEMENT_BENDING_H

#include "element/facet.h"

enum { QV_MAX_TIES = 12, QV_MAX_BUBBLES = 3 };

/// The moments of the covariant shear strain for one kind of cell.
typedef struct {
  PetscInt  num_ties, num_samples;
  PetscReal samples[QV_MAX_TIES][3];
  PetscReal weights[QV_MAX_TIES][QV_MAX_TIES][2];  ///< [tie][sample][natural component]
  PetscReal dual[QV_MAX_TIES * QV_MAX_TIES];       ///< [tie][basis field]: the field that has this tie 1 and the others 0
} QvShearTies;

/// Rows run over the element's dofs, and then over its bubbles.
typedef struct {
  const QvFacet     *facet;
  const QvShearTies *ties;
  PetscInt           num_bubbles;
  QvRow              tied[QV_MAX_TIES];
  QvRow              edge_tilts[4];
  PetscReal          edges[4][3];              ///< Unit vectors
  QvRow              bubbles[QV_MAX_BUBBLES];  ///< In terms of the dofs, once condensed
} QvBending;

PetscErrorCode QvShearTiesSetUp(QvCellKind kind, QvShearTies *ties);

/// Add to `stiffness` [dof][dof], unless it is NULL.
void QvBendingSetUp(const QvFacet *facet, const QvShearTies *ties, QvBending *bending, PetscReal stiffness[]);

/// Three curvatures and two shear strains over the element's dofs.
void QvBendingStrains(const QvBending *bending, const QvFacetPoint *point, QvRow rows[5]);

#endif  // QUAVER_ELEMENT_BENDING_H
