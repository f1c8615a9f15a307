// The block of an equation and an unknown is the sum over k of (product with dF/du^(k)) (time derivative)^k.
#include <string.h>

#include "equations/balance.h"

static PetscInt UnknownOfEntry(const QvDae *system, PetscInt entry) { return QvDaeJet(system, system->entries.items[entry])->unknown; }

static PetscBool EndsBlock(const QvDae *system, PetscInt equation, PetscInt entry) {
  return entry + 1 == system->first_entry[equation + 1] || UnknownOfEntry(system, entry + 1) != UnknownOfEntry(system, entry);
}

static PetscErrorCode CreateMatrix(QvBalance *balance) {
  const QvDae   *system = balance->system;
  const PetscInt n = system->size, t = balance->fourier.num_terms;
  PetscInt      *counts;
  PetscReal      num_blocks = 0;

  PetscCall(PetscCalloc1(n, &counts));
  for (PetscInt i = 0; i < n; i++) {
    for (PetscInt e = system->first_entry[i]; e < system->first_entry[i + 1]; e++) counts[i] += EndsBlock(system, i, e);
    num_blocks += counts[i];
  }
  const PetscBool is_dense = n * t <= 300 || num_blocks > 0.2 * n * n;
  const PetscReal numbers  = (is_dense ? (PetscReal)n * n : num_blocks) * t * t;

  if (numbers < PETSC_MAX_INT)
    PetscCall(is_dense ? MatCreateSeqDense(PETSC_COMM_SELF, n * t, n * t, NULL, &balance->matrix)
                       : MatCreateSeqBAIJ(PETSC_COMM_SELF, t, n * t, n * t, 0, counts, &balance->matrix));
  PetscCall(PetscFree(counts));
  QvRequire(balance->matrix, system->origins[0], "the Jacobian of these equations needs %.0f GB, above the limit of 17; use fewer harmonics",
            8e-9 * numbers);
  return PetscMalloc1(2 * (size_t)t * t + 2 * balance->fourier.num_samples + 5 * t, &balance->assembling);
}

// The harmonics 0 to 2H of the samples. Those above H are the lower ones of the samples times cos(H phase) and sin(H phase),
// which saves a table of twice the size.
static void ProjectWide(const QvTransform *fourier, const PetscReal samples[], PetscReal work[], PetscReal terms[]) {
  const PetscInt h = fourier->num_harmonics, t = fourier->num_terms, n = fourier->num_samples;
  PetscReal     *by_cosine = &work[2 * n], *by_sine = by_cosine + t;

  QvTransformProject(fourier, 1, samples, terms);
  if (h == 0) return;
  for (PetscInt j = 0; j < n; j++) {
    const PetscReal *root = fourier->roots[(PetscInt64)h * j % n];

    work[j] = samples[j] * root[0], work[n + j] = samples[j] * root[1];
  }
  QvTransformProject(fourier, 2, work, by_cosine);
  for (PetscInt k = 1; k <= h; k++) {
    terms[2 * (h + k) - 1] = by_cosine[2 * k - 1] - by_sine[2 * k];
    terms[2 * (h + k)]     = by_cosine[2 * k] + by_sine[2 * k - 1];
  }
}

static PetscBool IsConstant(PetscInt n, const PetscReal samples[]) {
  for (PetscInt j = 1; j < n; j++)
    if (samples[j] != samples[0]) return PETSC_FALSE;
  return PETSC_TRUE;
}

// Add one entry's part to a column-major block.
static void AddEntry(const QvBalance *balance, PetscInt entry, PetscReal block[]) {
  const QvTransform *fourier     = &balance->fourier;
  const size_t       t           = fourier->num_terms;
  const PetscInt     order       = QvDaeJet(balance->system, balance->system->entries.items[entry])->order;
  const PetscReal   *samples     = &balance->partials[(size_t)entry * fourier->num_samples];
  const PetscBool    is_constant = IsConstant(fourier->num_samples, samples);
  PetscReal         *product = &block[t * t], *factor = &product[t * t];

  if (!is_constant) {
    ProjectWide(fourier, samples, &factor[2 * t], factor);
    QvFourierProductMatrix(fourier->num_harmonics, 2 * fourier->num_harmonics, factor, product);
  }
  for (size_t row = 0; row < t && order == 0; row++) block[row] += is_constant ? (row ? 0 : samples[0]) : product[row * t];
  for (size_t k = 1; 2 * k < t; k++) {
    const PetscReal rate = k * balance->scalars[0][QV_OMEGA] / balance->subharmonic, damping = balance->scalars[0][QV_UNFOLDING];
    PetscReal      *cosine = &block[(2 * k - 1) * t], *sine = cosine + t, real = 1, imaginary = 0;

    for (PetscInt i = 0; i < order; i++) {
      const PetscReal next = real * damping - imaginary * rate;

      imaginary = real * rate + imaginary * damping;
      real      = next;
    }
    if (is_constant) {
      cosine[2 * k - 1] += samples[0] * real, cosine[2 * k] -= samples[0] * imaginary;
      sine[2 * k - 1] += samples[0] * imaginary, sine[2 * k] += samples[0] * real;
      continue;
    }
    // But for its first row, which is halved, the product's matrix is symmetric: read its rows for its columns.
    for (size_t row = 0; row < t; row++) {
      const PetscReal half = row ? 1 : 0.5, of_cosine = half * product[(2 * k - 1) * t + row], of_sine = half * product[2 * k * t + row];

      cosine[row] += of_cosine * real - of_sine * imaginary;
      sine[row] += of_cosine * imaginary + of_sine * real;
    }
  }
}

static PetscErrorCode SetBlock(Mat matrix, PetscInt equation, PetscInt unknown, size_t t, const PetscReal block[]) {
  PetscBool  is_dense;
  PetscInt   stride;
  PetscReal *columns;

  PetscCall(PetscObjectTypeCompare((PetscObject)matrix, MATSEQDENSE, &is_dense));
  if (!is_dense) {
    PetscCall(MatSetOption(matrix, MAT_ROW_ORIENTED, PETSC_FALSE));
    return MatSetValuesBlocked(matrix, 1, &equation, 1, &unknown, block, INSERT_VALUES);
  }
  PetscCall(MatDenseGetLDA(matrix, &stride));
  PetscCall(MatDenseGetArray(matrix, &columns));
  for (size_t j = 0; j < t; j++) memcpy(&columns[(unknown * t + j) * stride + equation * t], &block[j * t], t * sizeof(PetscReal));
  return MatDenseRestoreArray(matrix, &columns);
}

PetscErrorCode QvBalanceAssemble(QvBalance *balance) {
  const QvDae *system = balance->system;
  const size_t t      = balance->fourier.num_terms;

  if (!balance->matrix) PetscCall(CreateMatrix(balance));
  QvTapePartials(&balance->tape, balance->partials);
  for (PetscInt i = 0; i < system->size; i++)
    for (PetscInt e = system->first_entry[i]; e < system->first_entry[i + 1]; e++) {
      if (e == system->first_entry[i] || EndsBlock(system, i, e - 1)) PetscCall(PetscArrayzero(balance->assembling, t * t));
      AddEntry(balance, e, balance->assembling);
      if (EndsBlock(system, i, e)) PetscCall(SetBlock(balance->matrix, i, UnknownOfEntry(system, e), t, balance->assembling));
    }
  PetscCall(MatAssemblyBegin(balance->matrix, MAT_FINAL_ASSEMBLY));
  return MatAssemblyEnd(balance->matrix, MAT_FINAL_ASSEMBLY);
}
