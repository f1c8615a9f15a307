// Which branch comes next. All is decided from the result alone, so a resumed run does what an uninterrupted one would.
#include <math.h>

#include "analysis/march.h"
#include "analysis/orbit.h"
#include "analysis/start.h"
#include "analysis/step.h"
#include "analysis/switch.h"
#include "analysis/trace.h"

enum { MOST_SECTIONS_OUTSIDE = 60 };

// In the scaled norm: two records of one bifurcation, and the end of a branch at one.
static const PetscReal SAME_EVENT = 1e-3, ARRIVAL = 1e-2;

static const QvSectionRecord *SectionOf(const QvJob *job, PetscInt branch, PetscInt number) {
  return &job->contents->sections[QvContentsFindSection(job->contents, branch, number)];
}

PetscBool QvEventIsFollowed(const QvJob *job, const QvEventRecord *event, PetscInt *depth) {
  const QvAnalysisSpec *analysis = job->analysis;

  // What the analysis itself asks for is no level of `follow`.
  *depth = job->contents->branches[event->branch].depth;
  if (event->kind == QV_EVENT_HOPF) return analysis->type == QV_AUTONOMOUS;
  if (event->kind == QV_EVENT_PERIOD_DOUBLING && analysis->subharmonic % (2 * SectionOf(job, event->branch, event->section)->subharmonic) == 0)
    return PETSC_TRUE;
  return (event->kind == QV_EVENT_BRANCH || event->kind == QV_EVENT_PERIOD_DOUBLING) && analysis->follow[event->kind] && ++*depth <= analysis->depth;
}

// Start the path at the end of a branch, along it.
static PetscErrorCode Rejoin(QvJob *job, PetscInt branch, PetscBool *found) {
  const PetscInt last = QvContentsFindSection(job->contents, branch, -1);

  PetscCall(QvJobSetBasis(job, job->contents->sections[last].num_harmonics, job->contents->sections[last].subharmonic, 1));
  PetscCall(QvJobLoad(job, last, 1, 1, &job->point, &job->heading));
  return QvJobStart(job, job->scalar, found);
}

static PetscErrorCode Continue(QvJob *job, PetscInt branch) {
  PetscBool found;

  PetscCall(Rejoin(job, branch, &found));
  // Newton's method may fail next to a singular point, where the series still goes on.
  if (!found) PetscCall(QvJobStart(job, job->scalar, NULL));
  return QvTraceBranch(job, branch, job->contents->branches[branch], QvTrailRead(SectionOf(job, branch, -1)));
}

// The distance of a point of the result from `point`, if their scalars and bases allow it to be below `near`; else infinite.
// It is left in the job's point.
static PetscErrorCode DistanceTo(QvJob *job, const QvPoint *point, const QvSectionRecord *record, PetscReal a, PetscReal near, PetscReal *distance) {
  const PetscReal value = point->s[job->scalar];

  *distance = INFINITY;
  if (record->subharmonic != job->problem->subharmonic || !record->num_harmonics != !job->problem->num_harmonics) return 0;
  if (fabs(QvRecordScalar(record, a, record->parameter, NULL) * job->column_unit - value) > near * QvJobUnit(job, job->scalar, value)) return 0;
  PetscCall(QvJobLoad(job, (PetscInt)(record - job->contents->sections), a, 1, &job->point, NULL));
  return QvOrbitDistance(job, &job->point, point, distance);
}

// The last branch without a parent, if it and all before it left the range where it starts, and none came from its other end.
static PetscInt TurnedBack(const QvJob *job) {
  PetscInt last = -1;

  for (PetscInt branch = 0; branch < job->contents->num_branches; branch++) {
    if (job->contents->branches[branch].parent_event >= 0) continue;
    if (QvTrailRead(SectionOf(job, branch, -1)).end != QV_END_FROM || SectionOf(job, branch, 0)->parameter[0] == job->analysis->range[1]) return -1;
    last = branch;
  }
  return job->analysis->type == QV_BACKBONE ? -1 : last;
}

// A branch that folds back out of the range may come in again, as the upper part of a resonance does.
static PetscErrorCode FindReturn(QvJob *job, PetscInt branch, PetscBool *found) {
  const PetscReal width = job->to - job->from;
  QvMarch         march = {.scalar = job->scalar, .bounds = {job->from, job->from - 20 * width}, .most_sections = MOST_SECTIONS_OUTSIDE};

  if (job->scalar == QV_OMEGA) march.bounds[1] = width > 0 ? 0.6 * job->from : 3 * job->from;
  PetscCall(Rejoin(job, branch, found));
  if (*found) PetscCall(QvMarchRun(job, &march));
  *found = *found && march.side == 0;
  if (*found) PetscCall(QvJobStart(job, job->scalar, NULL));
  else if (job->status != QV_STATUS_STOPPED)
    PetscCall(QvWriterSay(job->writer, QV_MESSAGE_NOTE, -1,
                          "branch %d folds back and leaves the range at its start; reverse the range to see its other end", (int)branch));
  for (PetscInt known = 0; known < job->contents->num_branches && *found; known++) {
    PetscReal distance;

    PetscCall(DistanceTo(job, QvPathPoint(job->path), SectionOf(job, known, 0), 0, SAME_EVENT, &distance));
    *found = distance > SAME_EVENT;
  }
  return 0;
}

static PetscErrorCode FollowReturns(QvJob *job) {
  for (PetscInt branch = TurnedBack(job), done = -1; branch > done && job->status != QV_STATUS_STOPPED; done = branch, branch = TurnedBack(job)) {
    PetscBool found;

    PetscCall(FindReturn(job, branch, &found));
    if (!found) break;
    PetscCall(QvWriterSay(job->writer, QV_MESSAGE_NOTE, -1, "branch %d folds back out of the range and comes in again as branch %d", (int)branch,
                          (int)job->contents->num_branches));
    PetscCall(QvTraceBranch(job, job->contents->num_branches, (QvBranchRecord){.parent_event = -1}, (QvTrail){0}));
  }
  return 0;
}

// Change to the basis in which the event is a branch point, and load it.
static PetscErrorCode LoadCrossing(QvJob *job, const QvEventRecord *event, QvCrossing *crossing) {
  const PetscInt         section = QvContentsFindSection(job->contents, event->branch, event->section);
  const QvSectionRecord *record  = &job->contents->sections[section];
  const PetscInt         stretch = event->kind == QV_EVENT_PERIOD_DOUBLING ? 2 : 1;

  PetscCall(QvJobSetBasis(job, event->kind == QV_EVENT_HOPF ? job->analysis->harmonics : stretch * record->num_harmonics,
                          job->is_free ? 1 : stretch * record->subharmonic, 1));
  PetscCall(QvCrossingCreate(job, crossing));
  PetscCall(QvJobLoad(job, section, event->a, stretch, &crossing->point, &crossing->tangent));
  if (event->kind == QV_EVENT_HOPF) crossing->point.s[QV_OMEGA] = event->phase, crossing->tangent.s[QV_OMEGA] = 0;
  return QvCrossingOrient(job, job->scalar, event->kind == QV_EVENT_HOPF, crossing);
}

// Whether a branch that ends at the crossing came along the given half of the branch that crosses; any half for 0.
static PetscErrorCode ArrivesBy(QvJob *job, PetscInt branch, const QvCrossing *crossing, PetscInt half, PetscBool *arrives) {
  const QvSectionRecord *last = SectionOf(job, branch, -1);
  PetscReal              distance, delay, along, square;

  *arrives = PETSC_FALSE;
  if (QvTrailRead(last).end < QV_END_CLOSED) return 0;
  PetscCall(DistanceTo(job, &crossing->point, last, 1, ARRIVAL, &distance));
  *arrives = distance < ARRIVAL;
  if (!*arrives || half == 0) return 0;
  PetscCall(QvOrbitAlign(job, &job->point, &crossing->point, &delay));
  PetscCall(QvJobLoad(job, (PetscInt)(last - job->contents->sections), 1, 1, &job->point, &job->heading));
  PetscCall(QvOrbitDelay(job, delay, &job->heading));
  PetscCall(QvPathDot(job->path, &job->heading, &crossing->direction, &along));
  PetscCall(QvPathDot(job->path, &job->heading, &job->heading, &square));
  *arrives = -half * along > 0.02 * sqrt(square);
  return 0;
}

static PetscErrorCode IsTraced(QvJob *job, PetscInt event, const QvCrossing *crossing, PetscInt half, PetscBool is_single, PetscBool *is_traced) {
  const QvContents *contents = job->contents;

  *is_traced = PETSC_FALSE;
  PetscCall(QvCrossingVisit(job, job->scalar, crossing));
  for (PetscInt branch = 0; branch < contents->num_branches && !*is_traced; branch++) {
    *is_traced = contents->branches[branch].parent_event == event && QvTrailRead(SectionOf(job, branch, 0)).half == half;
    if (!*is_traced) PetscCall(ArrivesBy(job, branch, crossing, is_single ? 0 : half, is_traced));
  }
  // A branch point that was recorded twice has both its branches.
  for (PetscInt i = 0; i < contents->num_events && !*is_traced && contents->events[event].kind == QV_EVENT_BRANCH; i++) {
    const QvEventRecord *other = &contents->events[i];
    PetscReal            distance;

    if (i == event || other->kind != QV_EVENT_BRANCH) continue;
    PetscCall(DistanceTo(job, &crossing->point, SectionOf(job, other->branch, other->section), other->a, SAME_EVENT, &distance));
    *is_traced = distance < 100 * job->analysis->tolerance;
  }
  return 0;
}

// Whether the two halves are the same orbits, half a period apart.
static PetscErrorCode IsSingle(QvJob *job, const QvEventRecord *event, const QvCrossing *crossing, PetscBool *is_single) {
  PetscReal odd_point, odd_direction;

  *is_single = event->kind != QV_EVENT_BRANCH;
  if (*is_single || job->problem->num_harmonics == 0 || (!job->is_free && job->problem->subharmonic % 2)) return 0;
  PetscCall(QvOrbitShare(job, QV_ODD_HARMONICS, &crossing->point, &odd_point));
  PetscCall(QvOrbitShare(job, QV_ODD_HARMONICS, &crossing->direction, &odd_direction));
  *is_single = odd_point < 1e-4 && odd_direction > 0.99;
  return 0;
}

static PetscErrorCode FollowHalf(QvJob *job, PetscInt index, PetscInt depth, PetscInt half, PetscBool *is_single) {
  const QvEventRecord event = job->contents->events[index];
  QvCrossing          crossing;
  PetscBool           is_traced, found = PETSC_FALSE;

  PetscCall(LoadCrossing(job, &event, &crossing));
  PetscCall(IsSingle(job, &event, &crossing, is_single));
  PetscCall(IsTraced(job, index, &crossing, half, *is_single, &is_traced));
  if (!is_traced) PetscCall(QvCrossingLeave(job, job->scalar, &crossing, half, &found));
  if (!is_traced && !found)
    PetscCall(QvWriterSay(job->writer, QV_MESSAGE_WARNING, -1, "no branch was found to leave the %s point at %s = %.9g on its %s side",
                          qv_event_names[event.kind], job->layout.parameter, crossing.point.s[job->scalar] / job->column_unit,
                          half > 0 ? "first" : "second"));
  PetscCall(QvCrossingDestroy(&crossing));
  if (!found) return 0;
  return QvTraceBranch(job, job->contents->num_branches, (QvBranchRecord){.parent_event = index, .depth = depth}, (QvTrail){.half = half});
}

static PetscErrorCode FollowEvents(QvJob *job) {
  for (PetscInt i = 0; i < job->contents->num_events; i++) {
    PetscBool is_single = PETSC_FALSE;
    PetscInt  depth;

    if (!QvEventIsFollowed(job, &job->contents->events[i], &depth)) continue;
    for (PetscInt half = 1; half >= -1 && !is_single && job->status != QV_STATUS_STOPPED; half -= 2)
      PetscCall(FollowHalf(job, i, depth, half, &is_single));
  }
  return 0;
}

// Say what the analysis asked for and the result lacks.
static PetscErrorCode Review(QvJob *job) {
  const QvAnalysisSpec *analysis   = job->analysis;
  PetscBool             has_period = PETSC_FALSE;

  for (PetscInt i = 0; i < job->contents->num_sections; i++)
    has_period = has_period || job->contents->sections[i].subharmonic >= analysis->subharmonic;
  if (!has_period) QvStartWarnOrdinary(job);
  QvRequire(!QvTraceLacksHopf(job), analysis->range_origin,
            "no periodic orbit to start from: the equilibrium has no Hopf point for %s from %g to %g. Widen the range, or use 'start: simulate'",
            job->layout.parameter, analysis->range[0], analysis->range[1]);
  return 0;
}

PetscErrorCode QvTraceRest(QvJob *job, PetscInt first_unfinished) {
  for (PetscInt branch = first_unfinished; branch < job->contents->num_branches && job->status != QV_STATUS_STOPPED; branch++) {
    if (!job->contents->branches[branch].finished) PetscCall(Continue(job, branch));
  }
  PetscCall(FollowReturns(job));
  PetscCall(FollowEvents(job));
  return job->status == QV_STATUS_COMPLETE ? Review(job) : 0;
}
