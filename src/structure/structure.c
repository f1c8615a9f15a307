// A structure's life as a problem, and the operations that only move data.
#include "structure/structure.h"

#include <stdlib.h>

#include "structure/blocks.h"
#include "structure/cost.h"
#include "structure/coupled.h"
#include "structure/floquet.h"
#include "structure/tangent.h"

static PetscErrorCode DropBasis(QvBalance *balance) {
  if (balance->terms > 0) PetscCallMPI(MPI_Type_free(&balance->row_type));
  balance->terms = 0;
  PetscCall(QvFloquetDestroy(&balance->floquet));
  PetscCall(QvBlocksDestroy(&balance->blocks));
  PetscCall(MatDestroy(&balance->matrix));
  PetscCall(QvKernelDestroy(&balance->kernel));
  PetscCall(QvPointDestroy(&balance->current));
  PetscCall(VecDestroy(&balance->sum));
  free(balance->samples), free(balance->displacement);
  balance->samples = NULL, balance->displacement = NULL;
  return 0;
}

// Nothing is written yet, so that a run that cannot fit is refused before it takes the memory.
static PetscErrorCode Allocate(QvBalance *balance, PetscInt order) {
  const size_t local = balance->model->num_local, lanes = QvLaneCount(balance->model->num_local * balance->terms) + 1;
  QvLane      *arrays;

  PetscCall(QvKernelCreate(balance->model, balance->problem.num_harmonics, order, &balance->kernel));
  PetscCall(QvLanesCreate(2 * local * balance->kernel.width, &balance->samples));
  balance->force_samples = balance->samples + local * balance->kernel.width;
  PetscCall(QvLanesCreate(4 * lanes, &arrays));
  balance->displacement = (PetscReal *)arrays, balance->velocity = (PetscReal *)&arrays[lanes];
  balance->acceleration = (PetscReal *)&arrays[2 * lanes], balance->force = (PetscReal *)&arrays[3 * lanes];
  for (size_t i = 1; i <= 4; i++) QvLanesClear(PetscMin(lanes, 2), &arrays[i * lanes - PetscMin(lanes, 2)]);
  return 0;
}

static PetscErrorCode Resize(QvProblem problem, PetscInt num_harmonics, PetscInt subharmonic, PetscInt order) {
  QvBalance *balance = (QvBalance *)problem;

  QvRequire((2.0 * num_harmonics + 2) * problem->num_field_rows * problem->num_field_components < PETSC_MAX_INT, balance->analysis.origin,
            "%d harmonics on %d nodes are more unknowns than 32-bit indices can count; use fewer harmonics or a coarser mesh", (int)num_harmonics,
            (int)problem->num_field_rows);
  PetscCall(DropBasis(balance));
  problem->num_harmonics = num_harmonics, problem->subharmonic = subharmonic;
  balance->terms = 2 * num_harmonics + 1;
  PetscCallMPI(MPI_Type_contiguous((int)balance->terms, MPIU_REAL, &balance->row_type));
  PetscCallMPI(MPI_Type_commit(&balance->row_type));
  PetscCall(QvCostCheck(balance, order));
  PetscCall(QvErrorShare(problem->comm, Allocate(balance, order)));
  PetscCall(QvPointCreate(problem, &balance->current));
  return VecDuplicate(balance->current.x, &balance->sum);
}

static PetscErrorCode Weigh(QvProblem problem, Vec weights) {
  const QvBalance *balance = (QvBalance *)problem;
  PetscScalar     *values;

  PetscCall(VecGetArrayWrite(weights, &values));
  for (PetscInt i = 0; i < problem->num_owned; i++)
    for (PetscInt k = 0; k < balance->terms; k++) values[i * balance->terms + k] = balance->model->weights[i];
  return VecRestoreArrayWrite(weights, &values);
}

static PetscErrorCode FindTotalEnergy(QvBalance *balance, const QvPoint *point, PetscReal *total) {
  PetscReal energies[3];

  PetscCall(QvBalanceEnergy(balance, point, energies));
  *total = energies[0] + energies[1] + energies[2] - balance->rest_energy;
  return 0;
}

static PetscErrorCode Observe(QvProblem problem, const QvPoint *point, PetscReal channels[], PetscReal gauges[]) {
  QvBalance *balance = (QvBalance *)problem;
  QvModel    model   = balance->model;

  if (gauges && !balance->is_damped) PetscCall(FindTotalEnergy(balance, point, gauges++));
  PetscCall(QvBalanceScatter(balance, point->x, point->s[QV_PARAMETER], balance->displacement));
  if (gauges && model->spec->peak_stress) PetscCall(QvModelPeakStress(model, problem->num_harmonics, balance->displacement, &gauges[0], &gauges[1]));
  if (channels) PetscCall(QvModelProbe(model, problem->num_harmonics, balance->displacement, channels));
  return QvModelCheckRotations(model, problem->num_harmonics, balance->displacement, problem->log);
}

static PetscErrorCode Modes(QvProblem problem, PetscInt count, PetscInt *found, PetscReal omegas[], Vec shapes[], Vec quadratures[]) {
  QvBalance *balance = (QvBalance *)problem;
  PetscReal  energy;

  // A backbone's energy counts from the equilibrium that its mode belongs to.
  PetscCall(FindTotalEnergy(balance, &balance->current, &energy));
  balance->rest_energy += energy;
  *found = PetscMin(count, balance->model->max_modes);
  PetscCall(QvTangentFindModes(balance, *found, omegas, shapes));
  for (PetscInt i = 0; i < *found; i++) {
    omegas[i] = copysign(sqrt(fabs(omegas[i])), omegas[i]);
    if (quadratures) PetscCall(VecZeroEntries(quadratures[i]));
  }
  return 0;
}

static PetscErrorCode CreateField(QvProblem problem, Vec *field) {
  const QvBalance *balance = (QvBalance *)problem;

  return QvModelCreateField(balance->model, balance->terms, field);
}

static PetscErrorCode ToField(QvProblem problem, const QvPoint *point, Vec field) {
  QvBalance *balance = (QvBalance *)problem;

  PetscCall(QvBalanceScatter(balance, point->x, point->s[QV_PARAMETER], balance->displacement));
  return QvModelLocalToField(balance->model, balance->terms, balance->displacement, field);
}

static PetscErrorCode FromField(QvProblem problem, Vec field, Vec x) {
  QvBalance   *balance = (QvBalance *)problem;
  PetscScalar *owned;

  PetscCall(QvModelFieldToLocal(balance->model, balance->terms, field, balance->displacement));
  PetscCall(VecGetArray(x, &owned));
  PetscCall(PetscSFReduceBegin(balance->model->sf, balance->row_type, balance->displacement, owned, MPI_REPLACE));
  PetscCall(PetscSFReduceEnd(balance->model->sf, balance->row_type, balance->displacement, owned, MPI_REPLACE));
  return VecRestoreArray(x, &owned);
}

static PetscErrorCode Describe(QvProblem problem) { return QvModelDescribe(((QvBalance *)problem)->model, problem->log); }

static PetscErrorCode Destroy(QvProblem problem) {
  QvBalance *balance = (QvBalance *)problem;

  PetscCall(DropBasis(balance));
  PetscCall(QvOrderingDestroy(&balance->ordering));
  PetscCall(QvSparseClose(balance->model->mass, &balance->mass));
  PetscCall(QvSparseClose(balance->model->damping, &balance->damping));
  PetscCall(QvSparseClose(balance->model->stiffness, &balance->stiffness));
  PetscCall(QvModelDestroy(&balance->model));
  PetscCall(PetscFree2(balance->probe_names, balance->probe_is_mises));
  return PetscFree(balance);
}

static const QvProblemOps operations = {
    .resize       = Resize,
    .move         = QvBalanceMove,
    .weigh        = Weigh,
    .residual     = QvBalanceResidual,
    .column       = QvBalanceColumn,
    .rhs          = QvBalanceRhs,
    .accept       = QvBalanceAccept,
    .trial        = QvBalanceTrial,
    .advance      = QvBalanceAdvance,
    .observe      = Observe,
    .spectrum     = QvFloquetSpectrum,
    .modes        = Modes,
    .create_field = CreateField,
    .to_field     = ToField,
    .from_field   = FromField,
    .describe     = Describe,
    .destroy      = Destroy,
};

static PetscErrorCode NameColumns(QvBalance *balance) {
  static const char *const stress_names[] = {"peak_mises", "peak_mises_x", "peak_mises_y", "peak_mises_z"};
  const QvStructureSpec   *spec           = balance->model->spec;
  QvProblem                problem        = &balance->problem;

  PetscCall(PetscCalloc2(spec->num_probes, &balance->probe_names, spec->num_probes, &balance->probe_is_mises));
  for (PetscInt i = 0; i < spec->num_probes; i++)
    balance->probe_names[i] = spec->probes[i].name, balance->probe_is_mises[i] = spec->probes[i].kind == QV_PROBE_MISES;
  if (!balance->is_damped) balance->gauge_names[problem->num_gauges++] = "energy";
  for (int i = 0; i < 4 && spec->peak_stress; i++) balance->gauge_names[problem->num_gauges++] = stress_names[i];
  problem->num_probes = spec->num_probes, problem->num_channels = balance->model->num_channels;
  problem->probe_names = balance->probe_names, problem->probe_is_mises = balance->probe_is_mises, problem->gauge_names = balance->gauge_names;
  return 0;
}

PetscErrorCode QvStructureCreate(QvModel model, const QvAnalysisSpec *analysis, QvLog *log, QvProblem *problem) {
  QvBalance *balance;

  PetscCall(PetscNew(&balance));
  *balance       = (QvBalance){.model = model, .analysis = *analysis, .is_damped = analysis->type != QV_BACKBONE};
  balance->alpha = balance->is_damped ? model->alpha : 0;
  // Slender bodies turn nonlinear at about their thickness, which is seldom under a ten-thousandth of their size.
  balance->problem =
      (struct QvProblem_private){.ops                  = &operations,
                                 .comm                 = model->comm,
                                 .log                  = log,
                                 .num_owned            = model->num_owned,
                                 .num_global           = model->num_global,
                                 .subharmonic          = 1,
                                 .typical              = 1e-4 * model->size,
                                 .spectrum_samples     = 40,
                                 .num_field_rows       = model->num_mesh_nodes,
                                 .num_field_components = model->num_field_components,
                                 .jacobian             = {balance, QvBalanceApply, QvCoupledAssemble, QvBlocksPrepare, QvBlocksApply, QvCostPredict}};
  *problem = &balance->problem;
  PetscCall(QvSparseOpen(model->mass, &balance->mass));
  PetscCall(QvSparseOpen(model->damping, &balance->damping));
  PetscCall(QvSparseOpen(model->stiffness, &balance->stiffness));
  for (PetscInt i = 0; i < model->num_loads; i++) balance->problem.highest_drive = PetscMax(balance->problem.highest_drive, model->loads[i].harmonic);
  balance->needs_rates = balance->damping.starts[balance->damping.rows] > 0;
  for (PetscInt b = 0; b < model->num_blocks; b++) balance->needs_rates = balance->needs_rates || model->blocks[b].on_velocity;
  balance->needs_rates = balance->needs_rates && balance->is_damped;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &balance->needs_rates, 1, MPIU_BOOL, MPI_LOR, model->comm));
  return NameColumns(balance);
}
