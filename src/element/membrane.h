/// @file
/// The stretching of plates and shells, which is their form.
///
/// A few vectors x_k = sum_n c_kn x_n, such as tangents, are linear in the nodes' positions. Each assumed strain is a sum of the changes of their
/// products x_k . x_l / 2, as the Green-Lagrange strain is. A shell keeps the squares of all components of their displacements, and a plate only
/// those of the normal one. The strains are few enough to vanish together under bending, so neither curvature nor the squares lock the cell:
///
/// - tri3: the constant strain.
/// - quad4: the mean stretch of each pair of opposite edges, their difference (under uniaxial stress) and the shear at the centre.
/// - tri6: the stretch at two points of each edge, and the mean strain.
/// - quad8 and quad9: the strain at 2 x 2 points; a soft linear stiffness holds the modes that these miss.
#ifndef QUAVER_ELEMENT_MEMBRANE_H
#define QUAVER_ELEMENT_MEMBRANE_H

#include "element/facet.h"

enum { QV_MAX_MEMBRANE_STRAINS = 12 };  ///< Of all points together

void QvMembraneBuildForm(QvElementType type, const QvLaminate *laminate, QvFormTerms *terms);

typedef struct {
  const QvFacet *facet;
  /// [mode][component][strain]: the strain field in the section's axes is a sum of these, times a function of the place for each mode.
  PetscReal modes[4][3][QV_MAX_MEMBRANE_STRAINS];
} QvMembrane;

/// Fill G and D, which come zeroed.
QvCellStatus QvMembraneSetUp(const QvFacet *facet, QvMembrane *membrane, PetscReal gradients[], PetscReal hookes[]);

/// The neutral strain's components 11, 22 and twice 12 at a point, for a unit value of each strain of the form.
void QvMembraneField(const QvMembrane *membrane, const PetscReal natural[3], PetscReal field[3][QV_MAX_MEMBRANE_STRAINS]);

/// Add the stiffness of the hourglass modes of quad8 and quad9.
void QvMembraneStabilize(const QvFacet *facet, PetscReal stiffness[]);

#endif  // QUAVER_ELEMENT_MEMBRANE_H
