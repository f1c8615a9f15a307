/// @file
/// One cell of a plate or shell, and its linear kinematics. A point at height z moves by u + z t, where t interpolates rotation x director.
#ifndef QUAVER_ELEMENT_FACET_H
#define QUAVER_ELEMENT_FACET_H

#include "element/laminate.h"

enum { QV_FACET_NODES = 9, QV_FACET_DOFS = 6 * QV_FACET_NODES };

/// A quantity that is linear in the element's dofs.
typedef PetscReal QvRow[QV_FACET_DOFS];

typedef struct {
  QvShape   shape;
  PetscReal natural[3], tangents[3][3], jacobian;
  PetscReal axes[3][3];                    ///< The section's axes, carried here from the centre, and the normal
  PetscReal inverse[2][2];                 ///< [axis][natural coordinate]: the derivatives of the latter along the former
  PetscReal gradients[2][QV_FACET_NODES];  ///< Of the shape functions, along the axes
} QvFacetPoint;

typedef struct {
  QvElementType     type;
  const QvLaminate *laminate;
  const PetscReal  *coordinates;
  PetscBool         is_linear, is_triangle;
  PetscReal         directors[QV_FACET_NODES][3];
  PetscReal         area;  ///< As seen from the centre
  QvFacetPoint      centre;
} QvFacet;

QvCellStatus QvFacetSetUp(QvElementType type, const QvLaminate *laminate, const QvElementGeometry *geometry, QvFacet *facet);

/// The Jacobian is not positive where the cell is bad.
void QvFacetEvaluate(const QvFacet *facet, const PetscReal natural[3], QvFacetPoint *point);

/// The rule for bending and, with `for_mass`, that for the mass.
void QvFacetRule(const QvFacet *facet, PetscBool for_mass, QvRule *rule);

/// row += weight direction . sum_n factors[n] u_n, and the same for t
void QvFacetAddMove(const QvFacet *facet, PetscReal weight, const PetscReal direction[3], const PetscReal factors[], QvRow row);
void QvFacetAddTilt(const QvFacet *facet, PetscReal weight, const PetscReal direction[3], const PetscReal factors[], QvRow row);

/// The curvatures 11, 22 and twice 12 of the nodal fields, in Sanders' sense: a uniform stretch has none.
void QvFacetCurvature(const QvFacet *facet, const QvFacetPoint *point, QvRow rows[3]);

/// The functions of a cell's mid-side nodes, whether it has them or not, start at `num_corners` in this shape.
void QvFacetEdgeShape(const QvFacet *facet, const PetscReal natural[3], QvShape *shape);

/// The weights of a strain's components in its stretch along a tangent vector; they are also the components of a stress along it.
void QvFacetDyad(const QvFacetPoint *point, const PetscReal tangent[3], PetscReal dyad[3]);

#endif  // QUAVER_ELEMENT_FACET_H
