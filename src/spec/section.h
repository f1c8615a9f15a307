/// @file
/// Materials and sections: what an element needs besides its nodes.
#ifndef QUAVER_SPEC_SECTION_H
#define QUAVER_SPEC_SECTION_H

#include "base/error.h"

typedef struct {
  const char *name;
  QvOrigin    origin;
  PetscBool   orthotropic;  ///< If not, the three entries of each array are equal
  PetscReal   young[3];     ///< E1, E2, E3
  PetscReal   poisson[3];   ///< nu12, nu13, nu23
  PetscReal   shear[3];     ///< G12, G13, G23
  PetscReal   density;      ///< 0 where not given
  PetscReal   alpha, beta;  ///< Rayleigh damping of this material, used where the structure has none of its own
} QvMaterialSpec;

typedef struct {
  const QvMaterialSpec *material;
  PetscReal             thickness;
  PetscReal             angle;  ///< Radians about the normal, from the section's first axis
} QvLayerSpec;

typedef enum { QV_SECTION_BEAM, QV_SECTION_PLATE, QV_SECTION_SHELL, QV_SECTION_SOLID } QvSectionType;
typedef enum { QV_PROFILE_GENERAL, QV_PROFILE_RECTANGLE, QV_PROFILE_CIRCLE } QvProfile;

typedef struct {
  QvOrigin              origin;
  QvSectionType         type;
  const char           *group;
  const QvMaterialSpec *material;  ///< Beams and solids
  PetscBool             has_axes;
  PetscReal             axes[2][3];  ///< Orthonormal material axes 1 and 2; x and y by default. Surfaces project axis 1
  PetscBool             reduced;     ///< Solids: reduced integration of hex20
  PetscInt              num_layers;  ///< Plates and shells, from the side opposite to the normal; 1 for a plain thickness
  QvLayerSpec          *layers;
  PetscReal             thickness;        ///< Of all layers
  PetscReal             surface_offset;   ///< From the nodes to the mid-surface, along the normal
  QvProfile             profile;          ///< Beams: local x is the axis, local z the height and local y the width
  PetscReal             width, height;    ///< Both the diameter for a circle, and 0 for a general profile
  PetscReal             area, iy, iz, j;  ///< For every profile; iy is the integral of z^2
  PetscReal             up[3];            ///< Direction of the height
  PetscBool             has_up;
  PetscReal             offset[2];  ///< From the nodes to the centroid, along the width and the height
} QvSectionSpec;

#endif  // QUAVER_SPEC_SECTION_H
