// The product on samples, and its matrix, against the closed formulas in the appendix of Cochelin and Vergez (2009).
#include "base/dense.h"
#include "fourier/fourier.h"
#include "support/expect.h"
#include "support/noise.h"

enum { MOST_TERMS = 19, MOST_SAMPLES = 28 };

static PetscReal C(const PetscReal x[], PetscInt k) { return x[2 * k - 1]; }
static PetscReal S(const PetscReal x[], PetscInt k) { return x[2 * k]; }

static void MultiplyByFormula(PetscInt h, const PetscReal x[], const PetscReal y[], PetscReal z[]) {
  z[0] = x[0] * y[0];
  for (PetscInt i = 1; i <= h; i++) {
    PetscReal cosine = 0, sine = 0;

    z[0] += (C(x, i) * C(y, i) + S(x, i) * S(y, i)) / 2;
    for (PetscInt j = 1; j < i; j++) cosine += C(x, j) * C(y, i - j) - S(x, j) * S(y, i - j), sine += C(x, j) * S(y, i - j) + S(x, j) * C(y, i - j);
    for (PetscInt j = i + 1; j <= h; j++) {
      cosine += C(x, j) * C(y, j - i) + S(x, j) * S(y, j - i) + C(x, j - i) * C(y, j) + S(x, j - i) * S(y, j);
      sine += S(x, j) * C(y, j - i) - C(x, j) * S(y, j - i) + C(x, j - i) * S(y, j) - S(x, j - i) * C(y, j);
    }
    z[2 * i - 1] = x[0] * C(y, i) + C(x, i) * y[0] + cosine / 2, z[2 * i] = x[0] * S(y, i) + S(x, i) * y[0] + sine / 2;
  }
}

static PetscErrorCode TestProduct(PetscInt h) {
  const PetscInt t = 2 * h + 1, n = 3 * h + 1;
  PetscReal      x[MOST_TERMS] = {0}, y[MOST_TERMS] = {0}, exact[MOST_TERMS] = {0}, z[MOST_TERMS], a[MOST_SAMPLES], b[MOST_SAMPLES],
            matrix[MOST_TERMS * MOST_TERMS];
  QvFourier fourier;

  for (PetscInt i = 0; i < t; i++) x[i] = Noise(i), y[i] = Noise(100 + i);
  MultiplyByFormula(h, x, y, exact);
  PetscCall(QvFourierCreate(h, n, &fourier));
  QvFourierSample(&fourier, 1, x, a);
  QvFourierSample(&fourier, 1, y, b);
  for (PetscInt j = 0; j < n; j++) {
    EXPECT_NEAR(a[j], QvFourierEvaluate(h, x, 2 * PETSC_PI * j / n), 1e-13);
    a[j] *= b[j];
  }
  QvFourierProject(&fourier, 1, a, z);
  for (PetscInt i = 0; i < t; i++) EXPECT_NEAR(z[i], exact[i], 1e-13);
  QvFourierProductMatrix(h, h, x, matrix);
  QvDenseApply('N', t, t, 1, matrix, t, y, 0, z);
  for (PetscInt i = 0; i < t; i++) EXPECT_NEAR(z[i], exact[i], 1e-13);
  QvFourierDifferentiate(h, 1, 3, x, z);
  EXPECT_NEAR(QvFourierEvaluate(h, z, 0.7), 3 * (QvFourierEvaluate(h, x, 0.7 + 1e-6) - QvFourierEvaluate(h, x, 0.7 - 1e-6)) / 2e-6, 1e-7);
  return QvFourierDestroy(&fourier);
}

static PetscErrorCode Tests(void) {
  for (PetscInt h = 0; 2 * h < MOST_TERMS; h++) PetscCall(TestProduct(h));
  return 0;
}

int main(int argc, char **argv) { return RunTests(argc, argv, Tests); }
