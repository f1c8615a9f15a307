#include "analysis/harmonics.h"

#include <math.h>

#include "analysis/orbit.h"
#include "base/root.h"

enum { NUM_PROBES = 8, MOST_SYSTEM_HARMONICS = 512, MOST_STRUCTURE_HARMONICS = 48 };

static const PetscReal PLAIN_TAIL = 0.02;

static PetscInt MostHarmonics(const QvJob *job) {
  if (!job->analysis->auto_harmonics) return 0;
  return job->input->structure ? MOST_STRUCTURE_HARMONICS * job->problem->subharmonic : MOST_SYSTEM_HARMONICS;
}

// Symmetry may empty every other harmonic of the forcing, and a long period many more, so the tail is never a single one.
// Harmonics that are driven directly tell nothing about convergence.
static PetscErrorCode Tail(QvJob *job, const QvPoint *point, PetscReal *tail) {
  QvProblem      problem = job->problem;
  const PetscInt driven  = PetscMax(problem->subharmonic * (job->is_free ? 1 : problem->highest_drive), 1);
  const PetscInt first   = problem->num_harmonics + 1 - PetscMax(2 * driven, problem->num_harmonics / 8);

  return QvOrbitShare(job, (QvBand){job->analysis->auto_harmonics ? PetscMax(first, 1) : PetscMax(first, driven + 1), 0}, point, tail);
}

static PetscErrorCode Restart(QvJob *job, PetscInt num_harmonics, PetscBool *converged) {
  PetscCall(QvJobSetBasis(job, num_harmonics, job->problem->subharmonic, 1));
  return QvJobStart(job, job->scalar, converged);
}

PetscErrorCode QvHarmonicsRaise(QvJob *job) {
  while (job->problem->num_harmonics > 0 && job->problem->num_harmonics < MostHarmonics(job)) {
    const PetscInt old = job->problem->num_harmonics;
    PetscReal      tail;
    PetscBool      converged;

    PetscCall(Tail(job, QvPathPoint(job->path), &tail));
    if (tail <= job->analysis->tolerance / 4) break;
    PetscCall(QvPointCopy(QvPathPoint(job->path), &job->point));
    PetscCall(QvPointCopy(QvPathHeading(job->path), &job->heading));
    PetscCall(Restart(job, PetscMin(old + 2 * job->problem->subharmonic * PetscMax(old / (4 * job->problem->subharmonic), 1), MostHarmonics(job)),
                      &converged));
    if (!converged) return Restart(job, old, &converged);
  }
  return 0;
}

typedef struct {
  QvJob    *job;
  QvSection section;
  PetscReal limit;
} TailLimit;

static PetscErrorCode TailExcess(void *context, PetscReal a, PetscReal *excess) {
  const TailLimit *tail = context;

  PetscCall(QvSectionEvaluate(tail->section, a, &tail->job->work[1], NULL));
  PetscCall(Tail(tail->job, &tail->job->work[1], excess));
  *excess -= tail->limit;
  return 0;
}

PetscErrorCode QvHarmonicsReach(QvJob *job, QvSection section, PetscReal *a) {
  const PetscBool can_raise = job->problem->num_harmonics < MostHarmonics(job);
  TailLimit       tail      = {job, section, job->analysis->auto_harmonics ? job->analysis->tolerance : PLAIN_TAIL};
  QvRootEnd       left = {0}, right = {0};

  *a = 1;
  if (job->problem->num_harmonics == 0 || (!can_raise && job->said_truncation)) return 0;
  PetscCall(TailExcess(&tail, 0, &right.value));
  // A raise that failed is tried again after a whole section.
  if (can_raise && right.value > -0.7 * tail.limit) return 0;
  for (PetscInt j = 1; j <= NUM_PROBES && right.value <= 0; j++) {
    left    = right;
    right.x = (PetscReal)j / NUM_PROBES;
    PetscCall(TailExcess(&tail, right.x, &right.value));
  }
  if (right.value <= 0) return 0;
  if (can_raise) return QvRootFind(TailExcess, &tail, left, right, 1e-6, a);
  job->said_truncation = PETSC_TRUE;
  QvLogSay(&job->log, QV_MESSAGE_WARNING, "%d harmonics are too few near %s = %.6g: the last ones are %.2g %% of the motion; %s",
           (int)job->problem->num_harmonics, job->layout.parameter, job->work[1].s[job->scalar] / job->column_unit, 100 * (right.value + tail.limit),
           job->analysis->auto_harmonics ? "'auto' goes no higher, but a number may" : "raise analysis.harmonics, or set it to auto");
  return 0;
}
