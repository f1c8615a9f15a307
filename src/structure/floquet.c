#include "structure/floquet.h"

PetscErrorCode QvFloquetSpectrum(QvProblem problem, QvSection section, PetscReal a, QvSpectrum *spectrum) {
  (void)problem, (void)section, (void)a;
  *spectrum = (QvSpectrum){.doubt = "the stability of structures is not computed"};
  return 0;
}

PetscErrorCode QvFloquetDestroy(QvFloquet *floquet) { return PetscFree(*floquet); }
