// Steps on series whose sums are known.
#include "anm/pade.h"
#include "support/expect.h"

enum { ORDER = 20, LENGTH = 4 };

typedef struct {
  PetscReal residue, pole;  // Of a real pole in the last coordinate of the motion
} Curve;

// (1 + b / (1 + 4 b^2), b^2 / (1 + 4 b^2), residue b / (pole - b), b): the poles at +-i/2 stop the polynomial.
static void Sum(Curve curve, PetscReal b, PetscReal u[LENGTH]) {
  u[0] = 1 + b / (1 + 4 * b * b), u[1] = b * (u[0] - 1), u[2] = curve.residue * b / (curve.pole - b), u[3] = b;
}

static PetscErrorCode Step(Curve curve, PetscBool rational, PetscReal *end) {
  PetscReal      terms[ORDER + 1][LENGTH] = {{1}}, weights[ORDER + 1], slopes[ORDER + 1], exact[LENGTH];
  const QvSeries series                   = {.order = ORDER, .length = LENGTH, .num_scalars = 1, .terms = terms[0]};
  QvApproximant  approximant;

  for (int p = 1; p <= ORDER; p++)
    terms[p][(p + 1) % 2] = pow(-4, (int)((p - 1) / 2)), terms[p][2] = curve.residue / pow(curve.pole, p), terms[p][3] = p == 1;
  PetscCall(QvApproximantFind(&series, (QvStepLimits){.tolerance = 1e-7, .longest = 2, .rational = rational}, &approximant));
  *end = approximant.end;
  for (int i = 0; i <= 50; i++) {
    const PetscReal b = *end * i / 50;

    EXPECT(QvApproximantWeigh(&approximant, b, weights, slopes) > 0);
    Sum((Curve){curve.pole < *end ? 0 : curve.residue, curve.pole}, b, exact);
    for (int c = 0; c < LENGTH; c++) {
      PetscReal value = 0, slope = 0;

      for (int p = 0; p <= ORDER; p++) value += weights[p] * terms[p][c], slope += slopes[p] * terms[p][c];
      EXPECT_NEAR(value, exact[c], 1e-6);
      if (c == LENGTH - 1) EXPECT_NEAR(slope, 1, 1e-4);
    }
  }
  return 0;
}

static PetscErrorCode Tests(void) {
  PetscReal end = 0;

  PetscCall(Step((Curve){0, 10}, PETSC_FALSE, &end));
  EXPECT(end > 0.15 && end < 0.5);
  PetscCall(Step((Curve){0, 10}, PETSC_TRUE, &end));
  EXPECT(end > 1);
  // A true pole ends the section, and one whose residue is noise, as at a branch point, does not.
  PetscCall(Step((Curve){1e-2, 0.7}, PETSC_TRUE, &end));
  EXPECT(end > 0.4 && end < 0.7);
  PetscCall(Step((Curve){1e-10, 0.3}, PETSC_TRUE, &end));
  EXPECT(end > 0.4);
  return 0;
}

int main(int argc, char **argv) { return RunTests(argc, argv, Tests); }
