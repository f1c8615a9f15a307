/// @file
/// The one form of every element's nonlinear part. At each of its points,
///
///     theta = G u     E_a = L_a . theta + 1/2 theta^T A_a theta     S = D E     f = sum G^T (L + A theta)^T S
///
/// with the quadrature weight inside D. An assumed-strain element is one point whose D couples all its tying strains.
/// Strains that are linear and not coupled to these, such as a plain plate's bending, go into a constant stiffness matrix instead.
#ifndef QUAVER_ELEMENT_FORM_H
#define QUAVER_ELEMENT_FORM_H

#include <petscsys.h>

/// E[strain] += value theta[gradient]
typedef struct {
  PetscInt  strain, gradient;
  PetscReal value;
} QvLinearTerm;

/// E[strain] += value theta[left] theta[right] / 2. A is symmetric: a term with left != right is listed both ways round.
typedef struct {
  PetscInt  strain, left, right;
  PetscReal value;
} QvQuadraticTerm;

/// What all elements of one kind share.
typedef struct {
  PetscInt num_points;
  PetscInt num_gradients;  ///< Entries of theta at a point
  PetscInt num_squared;    ///< Only the first so many of them appear in quadratic terms
  PetscInt num_strains;    ///< Entries of E and S at a point
  PetscInt num_dofs;       ///< Columns of G: only the dofs that theta depends on
  /// 1, or 3 where G = g (x) I_3 and only g is stored, as for solids: theta[3 r + c] = sum_n g[r][n] u[3 n + c].
  PetscInt               repeat;
  PetscInt               num_linear, num_quadratic;
  const QvLinearTerm    *linear;
  const QvQuadraticTerm *quadratic;
} QvForm;

/// Reals in one element's G, stored as [point][num_gradients / repeat][num_dofs / repeat].
static inline size_t QvFormGradientSize(const QvForm *form) {
  return (size_t)form->num_points * (form->num_gradients / form->repeat) * (form->num_dofs / form->repeat);
}

/// Reals in one element's symmetric D, stored as [point][num_strains][num_strains].
static inline size_t QvFormHookeSize(const QvForm *form) { return (size_t)form->num_points * form->num_strains * form->num_strains; }

/// Bytes of one element's G and D, with `rows` numbers for each of its squared gradients and stresses.
static inline double QvFormBytes(const QvForm *form, double rows) {
  return sizeof(PetscReal) *
         (rows * form->num_points * (form->num_squared + form->num_strains) + (double)(QvFormGradientSize(form) + QvFormHookeSize(form)));
}

#endif  // QUAVER_ELEMENT_FORM_H
