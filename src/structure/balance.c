#include "structure/balance.h"

#include "anm/pade.h"
#include "base/dense.h"

static PetscInt LocalSize(const QvBalance *balance) { return balance->model->num_local * balance->terms; }

PetscErrorCode QvBalanceScatter(QvBalance *balance, Vec x, PetscReal prescribed, PetscReal local[]) {
  QvModel            model = balance->model;
  const PetscScalar *owned;

  PetscCall(VecGetArrayRead(x, &owned));
  PetscCall(PetscSFBcastBegin(model->sf, balance->row_type, owned, local, MPI_REPLACE));
  PetscCall(PetscSFBcastEnd(model->sf, balance->row_type, owned, local, MPI_REPLACE));
  for (PetscInt i = 0; i < model->num_local; i++) {
    if (model->global[i] >= 0) continue;
    PetscCall(PetscArrayzero(&local[i * balance->terms], balance->terms));
    if (model->prescribed) local[i * balance->terms] = prescribed * model->prescribed[i];
  }
  return VecRestoreArrayRead(x, &owned);
}

PetscErrorCode QvBalanceGather(QvBalance *balance, const PetscReal local[], Vec x) {
  PetscScalar *owned;

  PetscCall(VecZeroEntries(x));
  PetscCall(VecGetArray(x, &owned));
  PetscCall(PetscSFReduceBegin(balance->model->sf, balance->row_type, local, owned, MPIU_SUM));
  PetscCall(PetscSFReduceEnd(balance->model->sf, balance->row_type, local, owned, MPIU_SUM));
  return VecRestoreArray(x, &owned);
}

// acceleration = (square d d + damping d) u, and velocity = rate d u.
typedef struct {
  PetscReal square, damping, rate;
} Rates;

static Rates RatesAt(const QvBalance *balance, const QvPoint *point) {
  const PetscReal nu = QvBalanceFundamental(balance, point);

  return (Rates){nu * nu, balance->alpha * nu + point->s[QV_UNFOLDING] * nu * nu, nu};
}

// `out` = (square d d + damping d) `in`, which may be the same array.
static void Accelerate(const QvBalance *balance, Rates rates, const PetscReal *in, PetscReal *out) {
  for (PetscInt i = 0; i < balance->model->num_local; i++, in += balance->terms, out += balance->terms) {
    out[0] = 0;
    for (PetscInt k = 1; k <= balance->problem.num_harmonics; k++) {
      const PetscReal cosine = in[2 * k - 1], sine = in[2 * k];

      out[2 * k - 1] = k * (rates.damping * sine - k * rates.square * cosine);
      out[2 * k]     = -k * (rates.damping * cosine + k * rates.square * sine);
    }
  }
}

static void SetRates(QvBalance *balance, Rates rates) {
  Accelerate(balance, rates, balance->displacement, balance->acceleration);
  if (balance->needs_rates)
    QvFourierDifferentiate(balance->problem.num_harmonics, balance->model->num_local, rates.rate, balance->displacement, balance->velocity);
}

static PetscErrorCode SetMotion(QvBalance *balance, const QvPoint *point) {
  PetscCall(QvBalanceScatter(balance, point->x, point->s[QV_PARAMETER], balance->displacement));
  SetRates(balance, RatesAt(balance, point));
  return 0;
}

// Runs the blocks that read the displacement, or else the velocity.
static void RunBlocks(QvBalance *balance, PetscBool on_velocity, QvPass *pass, QvLane *forces) {
  const QvKernel *kernel     = &balance->kernel;
  PetscBool       is_sampled = pass->kind == QV_PASS_KNOWN;

  if (on_velocity && !balance->needs_rates) return;
  for (const QvBlockState *block = kernel->blocks; block < kernel->blocks + kernel->num_blocks; block++) {
    if (block->block->on_velocity != on_velocity) continue;
    if (!is_sampled)
      QvFourierSample(&kernel->fourier, balance->model->num_local, on_velocity ? balance->velocity : balance->displacement,
                      (PetscReal *)balance->samples);
    is_sampled = PETSC_TRUE;
    QvKernelRun(kernel, block, pass, balance->samples, forces);
  }
}

static void RunAllBlocks(QvBalance *balance, QvPass pass, QvLane *forces) {
  RunBlocks(balance, PETSC_FALSE, &pass, forces);
  RunBlocks(balance, PETSC_TRUE, &pass, forces);
}

static PetscErrorCode ClearForces(QvBalance *balance) {
  return PetscArrayzero(balance->force_samples, (size_t)balance->model->num_local * balance->kernel.width);
}

// force = the blocks' forces + M acceleration + C velocity
static void AddInertia(QvBalance *balance) {
  QvFourierProject(&balance->kernel.fourier, balance->model->num_local, (const PetscReal *)balance->force_samples, balance->force);
  if (balance->terms > 1) QvLanesAddSparse(&balance->mass, balance->terms, balance->acceleration, balance->force);
  if (balance->needs_rates) QvLanesAddSparse(&balance->damping, balance->terms, balance->velocity, balance->force);
}

// All forces of the motion but the loads. Nothing else fixes the mean position of a free body, so its pins do.
static PetscErrorCode FindForces(QvBalance *balance, QvPass pass) {
  QvModel model = balance->model;

  PetscCall(ClearForces(balance));
  RunAllBlocks(balance, pass, balance->force_samples);
  AddInertia(balance);
  QvLanesAddSparse(&balance->stiffness, balance->terms, balance->displacement, balance->force);
  for (PetscInt i = 0; i < model->num_pins; i++)
    balance->force[model->pins[i] * balance->terms] += model->pin_stiffnesses[i] * balance->displacement[model->pins[i] * balance->terms];
  return 0;
}

static void SubtractLoads(QvBalance *balance, PetscReal preload, PetscReal drive) {
  QvModel model = balance->model;

  for (const QvModelLoad *load = model->loads; load < model->loads + model->num_loads; load++) {
    const PetscInt k = load->harmonic * balance->problem.subharmonic;

    for (PetscInt i = 0; i < model->num_local && k <= balance->problem.num_harmonics; i++) {
      PetscReal *terms = &balance->force[i * balance->terms];

      if (k == 0) terms[0] -= preload * load->cosine[i];
      else if (balance->is_damped) terms[2 * k - 1] -= drive * load->cosine[i], terms[2 * k] -= drive * load->sine[i];
    }
  }
}

static PetscErrorCode FindResidual(QvBalance *balance, const QvPoint *point, QvPass pass, Vec residual) {
  PetscCall(SetMotion(balance, point));
  PetscCall(FindForces(balance, pass));
  SubtractLoads(balance, point->s[QV_PARAMETER], point->s[QV_DRIVE]);
  return QvBalanceGather(balance, balance->force, residual);
}

PetscErrorCode QvBalanceResidual(QvProblem problem, Vec residual) {
  QvBalance *balance = (QvBalance *)problem;

  return FindResidual(balance, &balance->current, (QvPass){.kind = QV_PASS_RESIDUAL}, residual);
}

PetscErrorCode QvBalanceTrial(QvProblem problem, PetscInt last, const PetscReal weights[], const QvPoint *point, Vec residual) {
  return FindResidual((QvBalance *)problem, point, (QvPass){.kind = QV_PASS_TRIAL, .order = last, .weights = weights}, residual);
}

static PetscErrorCode MakeCurrent(QvBalance *balance, const QvPoint *point, QvPass pass) {
  PetscCall(QvPointCopy(point, &balance->current));
  PetscCall(SetMotion(balance, point));
  RunAllBlocks(balance, pass, NULL);
  return 0;
}

PetscErrorCode QvBalanceMove(QvProblem problem, const QvPoint *point) {
  return MakeCurrent((QvBalance *)problem, point, (QvPass){.kind = QV_PASS_SETTLE});
}

PetscErrorCode QvBalanceAdvance(QvProblem problem, PetscInt last, const PetscReal weights[], const QvPoint *point) {
  return MakeCurrent((QvBalance *)problem, point, (QvPass){.kind = QV_PASS_ADVANCE, .order = last, .weights = weights});
}

PetscErrorCode QvBalanceApply(void *context, Vec x, Vec y) {
  QvBalance    *balance = context;
  const QvTimer timer   = QvLogSwitch(balance->problem.log, QV_TIME_SERIES);

  PetscCall(QvBalanceScatter(balance, x, 0, balance->displacement));
  SetRates(balance, RatesAt(balance, &balance->current));
  PetscCall(FindForces(balance, (QvPass){.kind = QV_PASS_TANGENT}));
  PetscCall(QvBalanceGather(balance, balance->force, y));
  QvLogSwitch(balance->problem.log, timer);
  return 0;
}

static PetscErrorCode FindRateColumn(QvBalance *balance, QvScalar scalar) {
  const PetscReal nu = QvBalanceFundamental(balance, &balance->current), by_omega = 1.0 / balance->problem.subharmonic;
  const PetscReal damping = balance->alpha + 2 * nu * balance->current.s[QV_UNFOLDING];

  PetscCall(QvBalanceScatter(balance, balance->current.x, 0, balance->displacement));
  SetRates(balance, scalar == QV_OMEGA ? (Rates){2 * nu * by_omega, damping * by_omega, by_omega} : (Rates){0, nu * nu, 0});
  PetscCall(ClearForces(balance));
  RunBlocks(balance, PETSC_TRUE, &(QvPass){.kind = QV_PASS_TANGENT}, balance->force_samples);
  AddInertia(balance);
  return 0;
}

PetscErrorCode QvBalanceColumn(QvProblem problem, QvScalar scalar, Vec column) {
  QvBalance *balance = (QvBalance *)problem;

  if (scalar == QV_OMEGA || scalar == QV_UNFOLDING) PetscCall(FindRateColumn(balance, scalar));
  else if (scalar == QV_PARAMETER && balance->model->prescribed) {
    PetscCall(VecZeroEntries(column));
    PetscCall(QvBalanceScatter(balance, column, 1, balance->displacement));
    SetRates(balance, (Rates){0});
    PetscCall(FindForces(balance, (QvPass){.kind = QV_PASS_TANGENT}));
  } else PetscCall(PetscArrayzero(balance->force, LocalSize(balance)));
  SubtractLoads(balance, scalar == QV_PARAMETER, scalar == QV_DRIVE);
  return QvBalanceGather(balance, balance->force, column);
}

// The series of the rates up to order p, with the scalars of the first `known` terms only.
static void ExpandRates(const QvBalance *balance, PetscInt p, PetscInt known, const QvPoint terms[], Rates rates[]) {
  for (PetscInt i = 0; i <= p; i++) {
    rates[i] = (Rates){.rate = i < known ? QvBalanceFundamental(balance, &terms[i]) : 0};
    for (PetscInt j = 0; j <= i; j++) rates[i].square += rates[j].rate * rates[i - j].rate;
    rates[i].damping = balance->alpha * rates[i].rate;
    for (PetscInt j = 0; j <= i && j < known; j++) rates[i].damping += terms[j].s[QV_UNFOLDING] * rates[i - j].square;
  }
}

// The local array of sum_i factors[i] terms[p - i].x over i = first .. p.
static PetscErrorCode Convolve(QvBalance *balance, PetscInt first, PetscInt p, const PetscReal factors[], const QvPoint terms[], PetscReal local[]) {
  Vec       vectors[QV_MAX_ORDER + 1];
  PetscReal used[QV_MAX_ORDER + 1];
  PetscInt  count = 0;

  for (PetscInt i = first; i <= p; i++)
    if (factors[i] != 0) vectors[count] = terms[p - i].x, used[count++] = factors[i];
  PetscCall(VecZeroEntries(balance->sum));
  PetscCall(VecMAXPY(balance->sum, count, used, vectors));
  return QvBalanceScatter(balance, balance->sum, 0, local);
}

static PetscErrorCode ConvolveVelocity(QvBalance *balance, PetscInt first, PetscInt p, const Rates rates[], const QvPoint terms[]) {
  PetscReal factors[QV_MAX_ORDER + 1];

  if (!balance->needs_rates) return 0;
  for (PetscInt i = 0; i <= p; i++) factors[i] = rates[i].rate;
  PetscCall(Convolve(balance, first, p, factors, terms, balance->velocity));
  QvFourierDifferentiate(balance->problem.num_harmonics, balance->model->num_local, 1, balance->velocity, balance->velocity);
  return 0;
}

static PetscErrorCode ConvolveAcceleration(QvBalance *balance, PetscInt p, const Rates rates[], const QvPoint terms[]) {
  PetscReal squares[QV_MAX_ORDER + 1], dampings[QV_MAX_ORDER + 1];

  for (PetscInt i = 0; i <= p; i++) squares[i] = rates[i].square, dampings[i] = rates[i].damping;
  PetscCall(Convolve(balance, 1, p, squares, terms, balance->acceleration));
  PetscCall(Convolve(balance, 1, p, dampings, terms, balance->force));
  Accelerate(balance, (Rates){.square = 1}, balance->acceleration, balance->acceleration);
  Accelerate(balance, (Rates){.damping = 1}, balance->force, balance->force);
  QvDenseAdd(LocalSize(balance), 1, balance->force, balance->acceleration);
  return 0;
}

PetscErrorCode QvBalanceRhs(QvProblem problem, PetscInt p, const QvPoint terms[], Vec rhs) {
  QvBalance *balance = (QvBalance *)problem;
  Rates      rates[QV_MAX_ORDER + 1];

  ExpandRates(balance, p, p, terms, rates);
  PetscCall(ConvolveAcceleration(balance, p, rates, terms));
  PetscCall(ConvolveVelocity(balance, 1, p, rates, terms));
  PetscCall(ClearForces(balance));
  RunAllBlocks(balance, (QvPass){.kind = QV_PASS_KNOWN, .order = p}, balance->force_samples);
  RunBlocks(balance, PETSC_TRUE, &(QvPass){.kind = QV_PASS_TANGENT}, balance->force_samples);
  AddInertia(balance);
  PetscCall(QvBalanceGather(balance, balance->force, rhs));
  return VecScale(rhs, -1);
}

PetscErrorCode QvBalanceAccept(QvProblem problem, PetscInt p, const QvPoint terms[], PetscReal removal) {
  QvBalance *balance = (QvBalance *)problem;
  Rates      rates[QV_MAX_ORDER + 1];

  ExpandRates(balance, p, p + 1, terms, rates);
  PetscCall(ConvolveVelocity(balance, 0, p, rates, terms));
  PetscCall(QvBalanceScatter(balance, terms[p].x, terms[p].s[QV_PARAMETER], balance->displacement));
  RunAllBlocks(balance, (QvPass){.kind = QV_PASS_ACCEPT, .order = p, .removal = p == 1 ? removal : 1}, NULL);
  return 0;
}

// Half the mean over the period of motion^T matrix motion.
static PetscErrorCode HalfSquare(QvBalance *balance, const QvSparse *matrix, const PetscReal motion[], PetscReal *energy) {
  PetscCall(PetscArrayzero(balance->force, LocalSize(balance)));
  QvLanesAddSparse(matrix, balance->terms, motion, balance->force);
  *energy = QvDenseDot(LocalSize(balance), motion, balance->force) / 4;
  for (PetscInt i = 0; i < LocalSize(balance); i += balance->terms) *energy += motion[i] * balance->force[i] / 4;
  return 0;
}

PetscErrorCode QvBalanceEnergy(QvBalance *balance, const QvPoint *point, PetscReal energies[3]) {
  QvPass pass = {.kind = QV_PASS_ENERGY};

  PetscCall(QvBalanceScatter(balance, point->x, point->s[QV_PARAMETER], balance->displacement));
  Accelerate(balance, (Rates){.damping = QvBalanceFundamental(balance, point)}, balance->displacement, balance->acceleration);
  PetscCall(HalfSquare(balance, &balance->mass, balance->acceleration, &energies[0]));
  PetscCall(HalfSquare(balance, &balance->stiffness, balance->displacement, &energies[1]));
  RunBlocks(balance, PETSC_FALSE, &pass, NULL);
  energies[1] += pass.energy;
  PetscCall(PetscArrayzero(balance->force, LocalSize(balance)));
  SubtractLoads(balance, point->s[QV_PARAMETER], 0);
  energies[2] = QvDenseDot(LocalSize(balance), balance->force, balance->displacement);
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, energies, 3, MPIU_REAL, MPIU_SUM, balance->problem.comm));
  return 0;
}
