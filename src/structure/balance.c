#include "structure/balance.h"

#include "anm/pade.h"
#include "base/dense.h"

static PetscInt LocalSize(const QvStructure *structure) { return structure->model->num_local * structure->terms; }

PetscErrorCode QvStructureScatter(QvStructure *structure, Vec x, PetscReal prescribed, PetscReal local[]) {
  QvModel            model = structure->model;
  const PetscScalar *owned;

  PetscCall(VecGetArrayRead(x, &owned));
  PetscCall(PetscSFBcastBegin(model->sf, structure->row_type, owned, local, MPI_REPLACE));
  PetscCall(PetscSFBcastEnd(model->sf, structure->row_type, owned, local, MPI_REPLACE));
  for (PetscInt i = 0; i < model->num_local; i++) {
    if (model->global[i] >= 0) continue;
    PetscCall(PetscArrayzero(&local[i * structure->terms], structure->terms));
    if (model->prescribed) local[i * structure->terms] = prescribed * model->prescribed[i];
  }
  return VecRestoreArrayRead(x, &owned);
}

PetscErrorCode QvStructureGather(QvStructure *structure, const PetscReal local[], Vec x) {
  PetscScalar *owned;

  PetscCall(VecZeroEntries(x));
  PetscCall(VecGetArray(x, &owned));
  PetscCall(PetscSFReduceBegin(structure->model->sf, structure->row_type, local, owned, MPIU_SUM));
  PetscCall(PetscSFReduceEnd(structure->model->sf, structure->row_type, local, owned, MPIU_SUM));
  return VecRestoreArray(x, &owned);
}

// acceleration = (square d d + damping d) u, and velocity = rate d u.
typedef struct {
  PetscReal square, damping, rate;
} Rates;

static Rates RatesAt(const QvStructure *structure, const QvPoint *point) {
  const PetscReal nu = QvStructureFundamental(structure, point);

  return (Rates){nu * nu, structure->alpha * nu + point->s[QV_UNFOLDING] * nu * nu, nu};
}

// `out` = (square d d + damping d) `in`, which may be the same array.
static void Accelerate(const QvStructure *structure, Rates rates, const PetscReal *in, PetscReal *out) {
  for (PetscInt i = 0; i < structure->model->num_local; i++, in += structure->terms, out += structure->terms) {
    out[0] = 0;
    for (PetscInt k = 1; k <= structure->problem.num_harmonics; k++) {
      const PetscReal cosine = in[2 * k - 1], sine = in[2 * k];

      out[2 * k - 1] = k * (rates.damping * sine - k * rates.square * cosine);
      out[2 * k]     = -k * (rates.damping * cosine + k * rates.square * sine);
    }
  }
}

static void SetRates(QvStructure *structure, Rates rates) {
  Accelerate(structure, rates, structure->displacement, structure->acceleration);
  if (structure->needs_rates)
    QvFourierDifferentiate(structure->problem.num_harmonics, structure->model->num_local, rates.rate, structure->displacement, structure->velocity);
}

static PetscErrorCode SetMotion(QvStructure *structure, const QvPoint *point) {
  PetscCall(QvStructureScatter(structure, point->x, point->s[QV_PARAMETER], structure->displacement));
  SetRates(structure, RatesAt(structure, point));
  return 0;
}

// Runs the blocks that read the displacement, or else the velocity.
static void RunBlocks(QvStructure *structure, PetscBool on_velocity, QvPass *pass, QvLane *forces) {
  const QvKernel *kernel     = &structure->kernel;
  PetscBool       is_sampled = pass->kind == QV_PASS_KNOWN;

  if (on_velocity && !structure->needs_rates) return;
  for (const QvBlockState *block = kernel->blocks; block < kernel->blocks + kernel->num_blocks; block++) {
    if (block->block->on_velocity != on_velocity) continue;
    if (!is_sampled) QvSamplingTake(&structure->sampling, on_velocity ? structure->velocity : structure->displacement, structure->samples);
    is_sampled = PETSC_TRUE;
    QvKernelRun(kernel, block, pass, structure->samples, forces);
  }
}

static void RunAllBlocks(QvStructure *structure, QvPass pass, QvLane *forces) {
  RunBlocks(structure, PETSC_FALSE, &pass, forces);
  RunBlocks(structure, PETSC_TRUE, &pass, forces);
}

// force = the blocks' forces + M acceleration + C velocity
static void AddInertia(QvStructure *structure) {
  QvSamplingProject(&structure->sampling, structure->force_samples, structure->force);
  if (structure->terms > 1) QvLanesAddSparse(&structure->mass, structure->terms, structure->acceleration, structure->force);
  if (structure->needs_rates) QvLanesAddSparse(&structure->damping, structure->terms, structure->velocity, structure->force);
}

// All forces of the motion but the loads. Nothing else fixes the mean position of a free body, so its pins do.
static PetscErrorCode FindForces(QvStructure *structure, QvPass pass) {
  QvModel model = structure->model;

  QvSamplingClear(&structure->sampling, structure->force_samples);
  RunAllBlocks(structure, pass, structure->force_samples);
  AddInertia(structure);
  QvLanesAddSparse(&structure->stiffness, structure->terms, structure->displacement, structure->force);
  for (PetscInt i = 0; i < model->num_pins; i++)
    structure->force[model->pins[i] * structure->terms] += model->pin_stiffnesses[i] * structure->displacement[model->pins[i] * structure->terms];
  return 0;
}

static void SubtractLoads(QvStructure *structure, PetscReal preload, PetscReal drive) {
  QvModel model = structure->model;

  for (const QvModelLoad *load = model->loads; load < model->loads + model->num_loads; load++) {
    const PetscInt k = load->harmonic * structure->problem.subharmonic;

    for (PetscInt i = 0; i < model->num_local && k <= structure->problem.num_harmonics; i++) {
      PetscReal *terms = &structure->force[i * structure->terms];

      if (k == 0) terms[0] -= preload * load->cosine[i];
      else if (structure->is_damped) terms[2 * k - 1] -= drive * load->cosine[i], terms[2 * k] -= drive * load->sine[i];
    }
  }
}

static PetscErrorCode FindResidual(QvStructure *structure, const QvPoint *point, QvPass pass, Vec residual) {
  PetscCall(SetMotion(structure, point));
  PetscCall(FindForces(structure, pass));
  SubtractLoads(structure, point->s[QV_PARAMETER], point->s[QV_DRIVE]);
  return QvStructureGather(structure, structure->force, residual);
}

PetscErrorCode QvStructureResidual(QvProblem problem, Vec residual) {
  QvStructure *structure = (QvStructure *)problem;

  return FindResidual(structure, &structure->current, (QvPass){.kind = QV_PASS_RESIDUAL}, residual);
}

PetscErrorCode QvStructureTrial(QvProblem problem, PetscInt last, const PetscReal weights[], const QvPoint *point, Vec residual) {
  return FindResidual((QvStructure *)problem, point, (QvPass){.kind = QV_PASS_TRIAL, .order = last, .weights = weights}, residual);
}

static PetscErrorCode MakeCurrent(QvStructure *structure, const QvPoint *point, QvPass pass) {
  PetscCall(QvPointCopy(point, &structure->current));
  PetscCall(SetMotion(structure, point));
  RunAllBlocks(structure, pass, NULL);
  return 0;
}

PetscErrorCode QvStructureMove(QvProblem problem, const QvPoint *point) {
  return MakeCurrent((QvStructure *)problem, point, (QvPass){.kind = QV_PASS_SETTLE});
}

PetscErrorCode QvStructureAdvance(QvProblem problem, PetscInt last, const PetscReal weights[], const QvPoint *point) {
  return MakeCurrent((QvStructure *)problem, point, (QvPass){.kind = QV_PASS_ADVANCE, .order = last, .weights = weights});
}

PetscErrorCode QvStructureApply(void *context, Vec x, Vec y) {
  QvStructure  *structure = context;
  const QvTimer timer     = QvLogSwitch(structure->problem.log, QV_TIME_SERIES);

  PetscCall(QvStructureScatter(structure, x, 0, structure->displacement));
  SetRates(structure, RatesAt(structure, &structure->current));
  PetscCall(FindForces(structure, (QvPass){.kind = QV_PASS_TANGENT}));
  PetscCall(QvStructureGather(structure, structure->force, y));
  QvLogSwitch(structure->problem.log, timer);
  return 0;
}

static PetscErrorCode FindRateColumn(QvStructure *structure, QvScalar scalar) {
  const PetscReal nu = QvStructureFundamental(structure, &structure->current), by_omega = 1.0 / structure->problem.subharmonic;
  const PetscReal damping = structure->alpha + 2 * nu * structure->current.s[QV_UNFOLDING];

  PetscCall(QvStructureScatter(structure, structure->current.x, 0, structure->displacement));
  SetRates(structure, scalar == QV_OMEGA ? (Rates){2 * nu * by_omega, damping * by_omega, by_omega} : (Rates){0, nu * nu, 0});
  QvSamplingClear(&structure->sampling, structure->force_samples);
  RunBlocks(structure, PETSC_TRUE, &(QvPass){.kind = QV_PASS_TANGENT}, structure->force_samples);
  AddInertia(structure);
  return 0;
}

PetscErrorCode QvStructureColumn(QvProblem problem, QvScalar scalar, Vec column) {
  QvStructure *structure = (QvStructure *)problem;

  if (scalar == QV_OMEGA || scalar == QV_UNFOLDING) PetscCall(FindRateColumn(structure, scalar));
  else if (scalar == QV_PARAMETER && structure->model->prescribed) {
    PetscCall(VecZeroEntries(column));
    PetscCall(QvStructureScatter(structure, column, 1, structure->displacement));
    SetRates(structure, (Rates){0});
    PetscCall(FindForces(structure, (QvPass){.kind = QV_PASS_TANGENT}));
  } else PetscCall(PetscArrayzero(structure->force, LocalSize(structure)));
  SubtractLoads(structure, scalar == QV_PARAMETER, scalar == QV_DRIVE);
  return QvStructureGather(structure, structure->force, column);
}

// The series of the rates up to order p, with the scalars of the first `known` terms only.
static void ExpandRates(const QvStructure *structure, PetscInt p, PetscInt known, const QvPoint terms[], Rates rates[]) {
  for (PetscInt i = 0; i <= p; i++) {
    rates[i] = (Rates){.rate = i < known ? QvStructureFundamental(structure, &terms[i]) : 0};
    for (PetscInt j = 0; j <= i; j++) rates[i].square += rates[j].rate * rates[i - j].rate;
    rates[i].damping = structure->alpha * rates[i].rate;
    for (PetscInt j = 0; j <= i && j < known; j++) rates[i].damping += terms[j].s[QV_UNFOLDING] * rates[i - j].square;
  }
}

// The local array of sum_i factors[i] terms[p - i].x over i = first .. p.
static PetscErrorCode Convolve(QvStructure *structure, PetscInt first, PetscInt p, const PetscReal factors[], const QvPoint terms[],
                               PetscReal local[]) {
  Vec       vectors[QV_MAX_ORDER + 1];
  PetscReal used[QV_MAX_ORDER + 1];
  PetscInt  count = 0;

  for (PetscInt i = first; i <= p; i++)
    if (factors[i] != 0) vectors[count] = terms[p - i].x, used[count++] = factors[i];
  PetscCall(VecZeroEntries(structure->sum));
  PetscCall(VecMAXPY(structure->sum, count, used, vectors));
  return QvStructureScatter(structure, structure->sum, 0, local);
}

static PetscErrorCode ConvolveVelocity(QvStructure *structure, PetscInt first, PetscInt p, const Rates rates[], const QvPoint terms[]) {
  PetscReal factors[QV_MAX_ORDER + 1];

  if (!structure->needs_rates) return 0;
  for (PetscInt i = 0; i <= p; i++) factors[i] = rates[i].rate;
  PetscCall(Convolve(structure, first, p, factors, terms, structure->velocity));
  QvFourierDifferentiate(structure->problem.num_harmonics, structure->model->num_local, 1, structure->velocity, structure->velocity);
  return 0;
}

static PetscErrorCode ConvolveAcceleration(QvStructure *structure, PetscInt p, const Rates rates[], const QvPoint terms[]) {
  PetscReal squares[QV_MAX_ORDER + 1], dampings[QV_MAX_ORDER + 1];

  for (PetscInt i = 0; i <= p; i++) squares[i] = rates[i].square, dampings[i] = rates[i].damping;
  PetscCall(Convolve(structure, 1, p, squares, terms, structure->acceleration));
  PetscCall(Convolve(structure, 1, p, dampings, terms, structure->force));
  Accelerate(structure, (Rates){.square = 1}, structure->acceleration, structure->acceleration);
  Accelerate(structure, (Rates){.damping = 1}, structure->force, structure->force);
  QvDenseAdd(LocalSize(structure), 1, structure->force, structure->acceleration);
  return 0;
}

PetscErrorCode QvStructureRhs(QvProblem problem, PetscInt p, const QvPoint terms[], Vec rhs) {
  QvStructure *structure = (QvStructure *)problem;
  Rates        rates[QV_MAX_ORDER + 1];

  ExpandRates(structure, p, p, terms, rates);
  PetscCall(ConvolveAcceleration(structure, p, rates, terms));
  PetscCall(ConvolveVelocity(structure, 1, p, rates, terms));
  QvSamplingClear(&structure->sampling, structure->force_samples);
  RunAllBlocks(structure, (QvPass){.kind = QV_PASS_KNOWN, .order = p}, structure->force_samples);
  RunBlocks(structure, PETSC_TRUE, &(QvPass){.kind = QV_PASS_TANGENT}, structure->force_samples);
  AddInertia(structure);
  PetscCall(QvStructureGather(structure, structure->force, rhs));
  return VecScale(rhs, -1);
}

PetscErrorCode QvStructureAccept(QvProblem problem, PetscInt p, const QvPoint terms[], PetscReal removal) {
  QvStructure *structure = (QvStructure *)problem;
  Rates        rates[QV_MAX_ORDER + 1];

  ExpandRates(structure, p, p + 1, terms, rates);
  PetscCall(ConvolveVelocity(structure, 0, p, rates, terms));
  PetscCall(QvStructureScatter(structure, terms[p].x, terms[p].s[QV_PARAMETER], structure->displacement));
  RunAllBlocks(structure, (QvPass){.kind = QV_PASS_ACCEPT, .order = p, .removal = p == 1 ? removal : 1}, NULL);
  return 0;
}

// Half the mean over the period of motion^T matrix motion.
static PetscErrorCode HalfSquare(QvStructure *structure, const QvSparse *matrix, const PetscReal motion[], PetscReal *energy) {
  PetscCall(PetscArrayzero(structure->force, LocalSize(structure)));
  QvLanesAddSparse(matrix, structure->terms, motion, structure->force);
  *energy = QvDenseDot(LocalSize(structure), motion, structure->force) / 4;
  for (PetscInt i = 0; i < LocalSize(structure); i += structure->terms) *energy += motion[i] * structure->force[i] / 4;
  return 0;
}

PetscErrorCode QvStructureEnergy(QvStructure *structure, const QvPoint *point, PetscReal energies[3]) {
  QvPass pass = {.kind = QV_PASS_ENERGY};

  PetscCall(QvStructureScatter(structure, point->x, point->s[QV_PARAMETER], structure->displacement));
  Accelerate(structure, (Rates){.damping = QvStructureFundamental(structure, point)}, structure->displacement, structure->acceleration);
  PetscCall(HalfSquare(structure, &structure->mass, structure->acceleration, &energies[0]));
  PetscCall(HalfSquare(structure, &structure->stiffness, structure->displacement, &energies[1]));
  RunBlocks(structure, PETSC_FALSE, &pass, NULL);
  energies[1] += pass.energy;
  PetscCall(PetscArrayzero(structure->force, LocalSize(structure)));
  SubtractLoads(structure, point->s[QV_PARAMETER], 0);
  energies[2] = QvDenseDot(LocalSize(structure), structure->force, structure->displacement);
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, energies, 3, MPIU_REAL, MPIU_SUM, structure->problem.comm));
  return 0;
}
