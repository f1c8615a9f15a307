// Two real series go through one complex transform, as its real and imaginary parts.
#include "equations/transform.h"

#include <string.h>

#include "base/dense.h"

enum { FAST_HARMONICS = 64 };

typedef PetscReal Complex[2];

PetscErrorCode QvTransformCreate(PetscInt num_harmonics, PetscInt least, PetscInt unit, QvTransform *transform) {
  PetscInt n = unit * ((least + unit - 1) / unit);

  if (num_harmonics >= FAST_HARMONICS) {
    for (n = unit; n < least;) n *= 2;
    if (n >= 4 * unit && n / 4 * 3 >= least) n = n / 4 * 3;
  }
  *transform = (QvTransform){.num_harmonics = num_harmonics, .num_terms = 2 * num_harmonics + 1, .num_samples = n};
  PetscCall(PetscMalloc1(n, &transform->roots));
  for (PetscInt j = 0; j < n; j++) transform->roots[j][0] = cos(2 * PETSC_PI * j / n), transform->roots[j][1] = sin(2 * PETSC_PI * j / n);
  return num_harmonics >= FAST_HARMONICS ? PetscMalloc1(2 * n, &transform->work) : QvFourierCreate(num_harmonics, n, &transform->tables);
}

PetscErrorCode QvTransformDestroy(QvTransform *transform) {
  PetscCall(PetscFree(transform->roots));
  PetscCall(PetscFree(transform->work));
  return QvFourierDestroy(&transform->tables);
}

// One stage of Stockham's algorithm: `stride` interleaved transforms each split into `radix` shorter ones.
static void Stage(const QvTransform *transform, PetscInt radix, PetscInt stride, Complex from[], Complex to[]) {
  const PetscInt n = transform->num_samples, part = n / radix;

  for (PetscInt start = 0; start < part && radix == 2; start += stride) {
    const PetscReal cosine = transform->roots[start][0], sine = transform->roots[start][1];

    for (PetscInt j = start; j < start + stride; j++) {
      const PetscReal re = from[j][0] - from[j + part][0], im = from[j][1] - from[j + part][1];

      to[start + j][0] = from[j][0] + from[j + part][0], to[start + j][1] = from[j][1] + from[j + part][1];
      to[start + j + stride][0] = re * cosine - im * sine, to[start + j + stride][1] = re * sine + im * cosine;
    }
  }
  if (radix == 2) return;
  memset(to, 0, n * sizeof(Complex));
  for (PetscInt start = 0; start < part; start += stride)
    for (PetscInt k = 0; k < radix * radix; k++) {
      const PetscInt   in = start + k % radix * part, out = radix * start + k / radix * stride;
      const PetscReal *root = transform->roots[(PetscInt64)(k / radix) * in % n];

      for (PetscInt j = 0; j < stride; j++) {
        to[out + j][0] += from[in + j][0] * root[0] - from[in + j][1] * root[1];
        to[out + j][1] += from[in + j][0] * root[1] + from[in + j][1] * root[0];
      }
    }
}

// The sums of work[k] exp(i k phase_j); they lie in either half of `work`.
static Complex *Transform(const QvTransform *transform) {
  const PetscInt n    = transform->num_samples;
  Complex       *from = transform->work, *to = &from[n];

  for (PetscInt stride = 1, radix = 2; stride < n; stride *= radix) {
    Complex *const done = to;

    while (n / stride % radix) radix++;
    Stage(transform, radix, stride, from, to);
    to = from, from = done;
  }
  return from;
}

// Each series is divided by its size, so that it is not lost in the rounding errors of the one it shares a transform with.
static PetscReal Size(PetscInt length, const PetscReal values[]) { return sqrt(QvDenseDot(length, values, values)); }

static PetscReal Inverse(PetscReal size) { return size == 0 ? 0 : 1 / size; }

void QvTransformSample(const QvTransform *transform, PetscInt count, const PetscReal terms[], PetscReal samples[]) {
  const size_t n = transform->num_samples, t = transform->num_terms;
  Complex     *z = transform->work;

  if (!z) QvFourierSample(&transform->tables, count, terms, samples);
  for (PetscInt i = 0; i < count && z; i += 2) {
    const PetscInt   other = PetscMin(i + 1, count - 1);
    const PetscReal *x = &terms[i * t], *y = &terms[other * t];
    const PetscReal  x_size = Size(t - 1, &x[1]), y_size = Size(t - 1, &y[1]), of_x = Inverse(x_size) / 2, of_y = Inverse(y_size) / 2;

    memset(z, 0, n * sizeof(Complex));
    for (size_t k = 1; 2 * k < t; k++) {
      z[k][0] = of_x * x[2 * k - 1] + of_y * y[2 * k], z[k][1] = of_y * y[2 * k - 1] - of_x * x[2 * k];
      z[n - k][0] = of_x * x[2 * k - 1] - of_y * y[2 * k], z[n - k][1] = of_y * y[2 * k - 1] + of_x * x[2 * k];
    }
    Complex *const sums = Transform(transform);

    for (size_t j = 0; j < n; j++) samples[other * n + j] = y[0] + y_size * sums[j][1], samples[i * n + j] = x[0] + x_size * sums[j][0];
  }
}

void QvTransformProject(const QvTransform *transform, PetscInt count, const PetscReal samples[], PetscReal terms[]) {
  const size_t n = transform->num_samples, t = transform->num_terms;

  if (!transform->work) QvFourierProject(&transform->tables, count, samples, terms);
  for (PetscInt i = 0; i < count && transform->work; i += 2) {
    const PetscInt  other  = PetscMin(i + 1, count - 1);
    const PetscReal x_size = Size(n, &samples[i * n]), y_size = Size(n, &samples[other * n]), of_x = Inverse(x_size) / n, of_y = Inverse(y_size) / n;
    PetscReal      *x = &terms[i * t], *y = &terms[other * t];

    for (size_t j = 0; j < n; j++) transform->work[j][0] = of_x * samples[i * n + j], transform->work[j][1] = of_y * samples[other * n + j];
    Complex *const z = Transform(transform);

    y[0] = y_size * z[0][1], x[0] = x_size * z[0][0];
    for (size_t k = 1; 2 * k < t; k++) {
      y[2 * k - 1] = y_size * (z[k][1] + z[n - k][1]), y[2 * k] = y_size * (z[n - k][0] - z[k][0]);
      x[2 * k - 1] = x_size * (z[k][0] + z[n - k][0]), x[2 * k] = x_size * (z[k][1] - z[n - k][1]);
    }
  }
}
