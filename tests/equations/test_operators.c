// The text that operators become, and their refusals.
// ranks: 2
#include <quaver/operators.h>

#include "case/case.h"
#include "support/expect.h"

static void Linear(const PetscReal z[], PetscReal result[], void *context) { result[0] = *(PetscReal *)context * z[1], result[1] = -z[0]; }

static void Affine(const PetscReal z[], PetscReal result[], void *context) { result[1] = z[0] + *(PetscReal *)context; }

static void Bilinear(const PetscReal x[], const PetscReal y[], PetscReal result[], void *context) { result[1] = *(PetscReal *)context * x[0] * y[1]; }

static void Square(const PetscReal x[], const PetscReal y[], PetscReal result[], void *context) {
  result[0] = *(PetscReal *)context * x[0] * x[0] + 0 * y[0];
}

static const char analysis[] = "type: forced\nrange: [1, 2]\nparameter: lambda\nomega: 2";

static PetscErrorCode Run(void) {
  PetscReal         factor = 0.1;
  const QvOperators good   = {.size              = 2,
                              .m                 = Linear,
                              .l1                = Linear,
                              .q                 = Bilinear,
                              .c0                = (PetscReal[]){-3, 0},
                              .c1                = (PetscReal[]){0, 1e-20},
                              .forcing_harmonics = 2,
                              .forcing           = (PetscReal[]){2, 0, 0, 0, 0, 0, 0, -4},
                              .initial           = (PetscReal[]){5, 6},
                              .context           = &factor};
  QvOperators       bad;
  QvCase            input;

  PetscCall(QvCaseFromOperators(PETSC_COMM_WORLD, &good, analysis, &input));
  EXPECT(!strcmp(input->system->equations[0].text, "0.1*z2' = -3 + 0.1*z2*lambda + 2*cos(1*omega*t)"));
  EXPECT(!strcmp(input->system->equations[1].text, "-1*z1' = 1e-20*lambda - 1*z1*lambda + 0.1*z1*z2 - 4*sin(2*omega*t)"));
  EXPECT(input->system->initial[1].value == 6 && input->analysis.omega == 2);
  PetscCall(QvCaseDestroy(&input));

  bad = good, bad.l0 = Affine;
  EXPECT_REFUSED(QvCaseFromOperators(PETSC_COMM_WORLD, &bad, analysis, &input), "entry 1 of the operator l0 is not linear");
  bad = good, bad.q = Square;
  EXPECT_REFUSED(QvCaseFromOperators(PETSC_COMM_WORLD, &bad, analysis, &input), "entry 0 of the operator q is not bilinear");
  bad = good, bad.c0 = (PetscReal[]){0, NAN};
  EXPECT_REFUSED(QvCaseFromOperators(PETSC_COMM_WORLD, &bad, analysis, &input), "equation 2 has a coefficient that is not finite");
  bad = good, bad.names = (const char *[]){"u", "u+1"};
  EXPECT_REFUSED(QvCaseFromOperators(PETSC_COMM_WORLD, &bad, analysis, &input), "'u+1' is no name");
  bad = good, bad.names = (const char *[]){"u", "lambda"};
  EXPECT_REFUSED(QvCaseFromOperators(PETSC_COMM_WORLD, &bad, analysis, &input), "the name 'lambda' is taken twice");
  EXPECT_REFUSED(QvCaseFromAlgebraicSystem(PETSC_COMM_WORLD, &(QvAlgebraicSystem){0}, analysis, &input), "the size is 0");
  EXPECT_REFUSED(QvCaseFromOperators(PETSC_COMM_WORLD, &good, "{type: forced, rang: [1, 2]}", &input), "did you mean 'range'");
  return 0;
}

int main(int argc, char **argv) { return RunTests(argc, argv, Run); }
