// One branch, section by section.
#include "analysis/trace.h"

#include <math.h>

#include "analysis/harmonics.h"
#include "analysis/step.h"

enum { MOST_IDLE_SECTIONS = 25, MOST_SECTIONS = 5000 };

// Within this part of the parameter's unit from a branch's bifurcation, its critical exponent has no reliable sign.
static const PetscReal BIRTH_SWEEP = 3e-4;

static PetscReal Parameter(const QvStep *step, PetscReal a) { return QvSectionScalar(step->section, step->job->scalar, a, NULL); }

static PetscReal Unit(const QvStep *step) { return QvJobUnit(step->job, step->job->scalar, Parameter(step, 0)); }

// A change of the parameter below this, in its unit, may be rounding.
static PetscReal Noise(const QvStep *step) { return fmax(1e-3 * step->job->analysis->tolerance, 1e-13); }

// The way that the parameter goes over [0, a], in its unit.
static PetscReal Sweep(const QvStep *step, PetscReal a) {
  const QvPlaces *ends  = &step->course.ends;
  PetscReal       sweep = 0;

  for (PetscInt i = 0; i + 1 < ends->count && ends->a[i] < a; i++)
    sweep += fabs(Parameter(step, fmin(ends->a[i + 1], a)) - Parameter(step, ends->a[i]));
  return sweep / Unit(step);
}

static PetscReal PlaceOfSweep(const QvStep *step, PetscReal sweep) {
  PetscReal low = 0, high = 1;

  for (PetscInt i = 0; i < 30; i++) *(Sweep(step, (low + high) / 2) < sweep ? &low : &high) = (low + high) / 2;
  return sweep <= 0 ? 0 : high;
}

static PetscBool EndsOnBifurcation(const QvStep *step) {
  const QvEnd end = step->trail.end;

  return end == QV_END_MET || end == QV_END_EQUILIBRIUM || end == QV_END_HALVED || (end == QV_END_CLOSED && step->trail.half);
}

// Along a family of free orbits a multiplier passes +1 where the energy turns, and no branch crosses there.
static PetscBool EnergyTurns(const QvStep *step, PetscReal a) {
  const QvLayout *layout = &step->job->layout;

  for (PetscInt g = 0; g < layout->num_gauges; g++) {
    PetscReal energy, slopes[2];

    if (strcmp(layout->gauge_names[g], "energy") != 0) continue;
    for (PetscInt side = 0; side < 2; side++)
      QvRecordInterpolate(&step->record, a + (side ? 0.02 : -0.02), &step->record.gauges[g], layout->num_gauges, 1, &energy, &slopes[side]);
    return slopes[0] * slopes[1] < 0;
  }
  return PETSC_FALSE;
}

// Pair folds with their changes of stability. Where one of a pair may lie beyond the section's end, `postpone` is where to end it instead.
static void PairFolds(QvStep *step, PetscReal *postpone) {
  QvSurvey *survey = &step->survey;

  for (PetscInt i = 0; i < step->folds.count && step->job->analysis->type != QV_BACKBONE; i++) {
    PetscBool claimed;

    QvSurveyClaim(survey, step->folds.a[i], &claimed);
    if (!claimed && step->folds.a[i] > 0.5 && survey->spectra.samples.items[0].known) *postpone = fmin(*postpone, 0.7 * step->folds.a[i]);
  }
  for (PetscInt i = 0; i < survey->changes.count; i++) {
    QvChange       *change = &survey->changes.items[i];
    const PetscReal ahead  = QvCourseDistanceToTurn(&step->course, change->a);

    if (!QvChangeIsLone(change)) continue;
    if (step->job->analysis->type == QV_BACKBONE) change->is_event = !EnergyTurns(step, change->a);
    else if (change->a > 0.4 && ahead < 0.6 && change->a + ahead > 0.9) *postpone = fmin(*postpone, 0.7 * change->a);
  }
}

static PetscErrorCode JudgeStability(QvStep *step, PetscReal *postpone) {
  QvSurvey *survey = &step->survey;

  PetscCall(QvSurveyTake(survey, step->section, step->has_last_sample ? &step->last_sample : NULL, &step->folds));
  PairFolds(step, postpone);
  QvSurveyTrim(survey, step->trail.half ? PlaceOfSweep(step, BIRTH_SWEEP - step->trail.sweep) : 0,
               EndsOnBifurcation(step) ? PlaceOfSweep(step, Sweep(step, 1) - BIRTH_SWEEP) : 1);
  return step->job->analysis->stability ? QvSurveyTabulate(survey, &step->record) : 0;
}

static void FindFolds(QvStep *step, PetscInt *direction) {
  const QvJob    *job   = step->job;
  const PetscInt  first = QvContentsFindSection(job->contents, step->branch, 0);
  const PetscReal start = first < 0 ? Parameter(step, 0) : job->contents->sections[first].parameter[0] * job->column_unit;
  const PetscReal error = 3 * job->analysis->tolerance * Unit(step);

  *direction = step->trail.direction;
  QvCourseFolds(&step->course, Noise(step) * Unit(step), (PetscReal[]){start - error, start + error}, direction, &step->folds);
}

// Cut a section whose events are known.
static PetscErrorCode CutJudged(QvStep *step, PetscReal a, QvEnd end, PetscInt *direction) {
  QvPlaces *folds = &step->folds;

  PetscCall(QvStepCut(step, a, end));
  for (; folds->count > 0 && folds->a[folds->count - 1] > a; folds->count--) *direction = -*direction;
  for (PetscInt i = 0; i < folds->count; i++) folds->a[i] /= a;
  PetscCall(QvSurveyCut(&step->survey, a));
  PetscCall(QvStepSample(step));
  return step->job->analysis->stability ? QvSurveyTabulate(&step->survey, &step->record) : 0;
}

// Sample the section and find its events, cutting it where they call for that.
static PetscErrorCode Examine(QvStep *step, PetscInt *direction) {
  PetscReal until, postpone = 1;

  // A fold right at a joint could be seen from neither side.
  if (step->trail.end == QV_END_NONE && fabs(QvCourseDistanceToTurn(&step->course, 1)) < 0.005 && Sweep(step, 1) > Noise(step))
    PetscCall(QvStepCut(step, 0.9, QV_END_NONE));
  PetscCall(QvStepSample(step));
  PetscCall(QvUntilFind(step->job, &step->record, PETSC_FALSE, &until));
  if (until > 0) PetscCall(QvStepCut(step, until, QV_END_UNTIL));
  if (until > 0) PetscCall(QvStepSample(step));
  FindFolds(step, direction);
  if (!step->has_spectra) return 0;
  PetscCall(JudgeStability(step, &postpone));
  PetscCall(QvUntilFind(step->job, &step->record, PETSC_TRUE, &until));
  if (until > 0) return CutJudged(step, until, QV_END_UNTIL, direction);
  return postpone < 1 && step->trail.end == QV_END_NONE ? CutJudged(step, postpone, QV_END_NONE, direction) : 0;
}

static PetscErrorCode SayEnd(const QvStep *step, PetscReal value) {
  static const char *const endings[] = {[QV_END_CLOSED]      = "closes on itself",
                                        [QV_END_MET]         = "meets a known branch",
                                        [QV_END_EQUILIBRIUM] = "shrinks to an equilibrium",
                                        [QV_END_HALVED]      = "returns to half its period"};
  const QvJob             *job       = step->job;

  value /= job->column_unit;
  if (step->trail.end == QV_END_DOMAIN)
    return QvWriterSay(job->writer, QV_MESSAGE_WARNING, -1, "branch %d ends at %s = %.9g: %s", (int)step->branch, job->layout.parameter, value,
                       step->edge);
  if (!endings[step->trail.end]) return 0;
  return QvWriterSay(job->writer, QV_MESSAGE_NOTE, -1, "branch %d %s at %s = %.9g", (int)step->branch, endings[step->trail.end],
                     job->layout.parameter, value);
}

static PetscErrorCode Commit(QvStep *step, PetscInt direction) {
  const QvSpectra *spectra = &step->survey.spectra;
  const PetscReal  sweep   = Sweep(step, 1);

  step->trail.direction = direction;
  step->trail.from      = step->job->analysis->range[0];
  step->trail.length += QvSectionLength(step->section);
  step->trail.sweep += sweep;
  step->trail.num_idle  = sweep > Noise(step) ? 0 : step->trail.num_idle + 1;
  step->origin.finished = step->trail.end != QV_END_NONE;
  step->has_last_sample = step->has_spectra;
  if (step->has_spectra) step->last_sample = spectra->samples.items[spectra->samples.count - 1];
  PetscCall(QvStepWrite(step));
  PetscCall(SayEnd(step, Parameter(step, 1)));
  return QvWriterCheckpoint(step->job->writer);
}

static PetscErrorCode EndAtOnce(QvStep *step) {
  PetscCall(SayEnd(step, Parameter(step, 0)));
  step->origin.finished = PETSC_TRUE;
  return step->branch < step->job->contents->num_branches ? QvWriterSetBranch(step->job->writer, step->branch, &step->origin) : 0;
}

static PetscErrorCode FindTrouble(const QvStep *step, const char **failure) {
  QvJob          *job     = step->job;
  const PetscBool is_idle = step->trail.num_idle >= MOST_IDLE_SECTIONS, is_upright = Sweep(step, 1) < 10 * job->analysis->tolerance;
  PetscReal       first, last;

  PetscCall(VecNorm(QvPathPoint(job->path)->x, NORM_INFINITY, &first));
  PetscCall(QvSectionEvaluate(step->section, 1, &job->work[1], NULL));
  PetscCall(VecNorm(job->work[1].x, NORM_INFINITY, &last));
  if (last > 1.2 * first && (is_idle || last > (is_upright ? 1e12 : 1e50) * job->problem->typical))
    *failure = job->analysis->type == QV_BACKBONE ? "the motion grows without bound, and never reaches 'until'"
                                                  : "the motion grows without bound, as it does at a resonance without damping; end it with 'until'";
  else if (is_idle) *failure = "it stalls, as it does at a singular point; try more harmonics or a lower tolerance";
  else if (!job->analysis->max_sections && job->contents->sections[job->contents->num_sections - 1].number + 1 >= MOST_SECTIONS)
    *failure = "it is still going after thousands of sections; end it with 'until', or set max_sections and resume";
  return 0;
}

static PetscErrorCode TakeStep(QvStep *step, const char **failure) {
  QvJob    *job = step->job;
  PetscBool is_empty;
  PetscInt  direction;
  PetscReal reach;

  PetscCall(QvHarmonicsRaise(job));
  PetscCall(QvJobExpand(job, job->scalar, &step->section, failure));
  if (*failure) return 0;
  PetscCall(QvStepFindEnd(step, &is_empty));
  if (is_empty) return EndAtOnce(step);
  if (job->analysis->auto_harmonics) PetscCall(QvHarmonicsReach(job, step->section, &reach));
  if (job->analysis->auto_harmonics && reach < 1) PetscCall(QvStepCut(step, reach, QV_END_NONE));
  PetscCall(Examine(step, &direction));
  if (!job->analysis->auto_harmonics) PetscCall(QvHarmonicsReach(job, step->section, &reach));
  PetscCall(Commit(step, direction));
  if (step->origin.finished) return 0;
  PetscCall(FindTrouble(step, failure));
  return QvPathAdvance(job->path);
}

// Some branches start at events that only the spectra show.
static PetscBool NeedsSpectra(const QvJob *job, const QvBranchRecord *origin) {
  const QvAnalysisSpec *analysis = job->analysis;
  PetscBool             follows  = PETSC_FALSE;

  for (PetscInt kind = 0; kind < QV_NUM_EVENT_KINDS; kind++) follows = follows || analysis->follow[kind];
  return analysis->stability || (follows && origin->depth < analysis->depth) || job->problem->subharmonic < analysis->subharmonic ||
         (analysis->type == QV_AUTONOMOUS && job->problem->num_harmonics == 0);
}

PetscErrorCode QvTraceBranch(QvJob *job, PetscInt branch, QvBranchRecord origin, QvTrail trail) {
  QvStep step = {
      .job = job, .branch = branch, .origin = origin, .trail = trail, .survey.spectra.job = job, .has_spectra = NeedsSpectra(job, &origin)};
  const char    *failure = NULL, *edge = NULL;
  PetscBool      stop = PETSC_FALSE;
  PetscErrorCode code = 0;

  while (!code && !failure && !step.origin.finished) {
    PetscCall(QvJobMustStop(job, &stop));
    if (stop) break;
    code = TakeStep(&step, &failure);
  }
  if (failure && !code) code = QvJobAdmit(job, QvPathPoint(job->path), &edge);
  if (failure && !code)
    QvJobGiveUp(job, "branch %d cannot go on from %s = %.9g: %s", (int)branch, job->layout.parameter,
                QvPathPoint(job->path)->s[job->scalar] / job->column_unit, edge ? edge : failure);
  PetscCall(QvStepClear(&step));
  return code;
}
