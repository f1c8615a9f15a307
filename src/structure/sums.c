#include "structure/sums.h"

static PetscErrorCode Sort(const QvForm *form, PetscBool by_strain, QvSums *sums) {
  PetscInt count = 0;

  sums->num_rows = by_strain ? form->num_strains : form->num_gradients;
  PetscCall(PetscMalloc2(2 * sums->num_rows, &sums->ends, form->num_linear + form->num_quadratic, &sums->terms));
  for (PetscInt row = 0; row < sums->num_rows; row++) {
    for (const QvLinearTerm *term = form->linear; term < form->linear + form->num_linear; term++)
      if ((by_strain ? term->strain : term->gradient) == row)
        sums->terms[count++] = (QvSumTerm){term->value, 0, by_strain ? term->gradient : term->strain};
    sums->ends[2 * row] = count;
    for (const QvQuadraticTerm *term = form->quadratic; term < form->quadratic + form->num_quadratic; term++)
      if ((by_strain ? term->strain : term->right) == row)
        sums->terms[count++] = (QvSumTerm){term->value, term->left, by_strain ? term->right : term->strain};
    sums->ends[2 * row + 1] = count;
  }
  return 0;
}

PetscErrorCode QvSumsCreate(const QvForm *form, QvSums *strains, QvSums *fluxes) {
  PetscCall(Sort(form, PETSC_TRUE, strains));
  return Sort(form, PETSC_FALSE, fluxes);
}

PetscErrorCode QvSumsDestroy(QvSums *sums) { return PetscFree2(sums->ends, sums->terms); }
