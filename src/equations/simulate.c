// The motion is watched in windows of growing length. Each window measures the variables' ranges, and so sets the Poincare section of the
// next one: the middle of the widest range. A forced motion is sampled once a period instead.
#include "equations/simulate.h"

#include "equations/motion.h"

enum { LOOP_LIMIT = 32, NUM_RETURNS = LOOP_LIMIT + 2, FIRST_WINDOW = 400, LONGEST_WINDOW = 25600 };

// Two returns closer than this part of the motion's range are the same.
static const PetscReal closeness = 2e-5;

typedef struct {
  QvMotion   motion;
  PetscReal  forced_period;  // 0 if the motion is free
  PetscReal  time, previous_time;
  PetscReal *now, *low, *high, *widths;  // [variable]
  PetscReal  widest, widest_ever;
  PetscInt   watched;  // The variable of the section, or -1
  PetscReal  level;
  PetscInt   num_returns;
  PetscReal  times[NUM_RETURNS], *returns;  // Rings
  PetscInt   steps, budget;
  PetscInt   loops, streak;  // After how many returns the motion repeats, and for how many it has done so
  enum { GOING, REPEATS, RESTS, DIVERGES, FAILS, WANDERS } outcome;
} Watch;

static PetscReal *Return(const Watch *watch, PetscInt back) {
  return &watch->returns[(watch->num_returns - 1 - back + NUM_RETURNS) % NUM_RETURNS * watch->motion.size];
}

static PetscReal Period(const Watch *watch) {
  return watch->times[(watch->num_returns - 1) % NUM_RETURNS] - watch->times[(watch->num_returns - 1 - watch->loops) % NUM_RETURNS];
}

// How far the last return lies from the one `loops` before it.
static PetscReal Mismatch(const Watch *watch, PetscInt loops) {
  PetscReal largest = 0;

  for (PetscInt j = 0; j < watch->motion.size; j++)
    largest = PetscMax(largest, fabs(Return(watch, 0)[j] - Return(watch, loops)[j]) / (watch->widths[j] + 1e-2 * watch->widest));
  return largest;
}

// A transient that alternates repeats sooner after two loops than after one, so wait while a divisor of the count comes close.
static PetscInt CountLoops(const Watch *watch) {
  const PetscBool is_late = watch->steps > 0.9 * watch->budget;

  for (PetscInt loops = 1; loops <= PetscMin(LOOP_LIMIT, watch->num_returns - 1); loops++) {
    if (!(Mismatch(watch, loops) <= (is_late ? 10 : 1) * closeness)) continue;
    for (PetscInt divisor = 1; divisor < loops && !is_late; divisor++)
      if (loops % divisor == 0 && Mismatch(watch, divisor) < 500 * closeness) return 0;
    return loops;
  }
  return 0;
}

static PetscErrorCode RecordReturn(Watch *watch, PetscReal time) {
  watch->times[watch->num_returns++ % NUM_RETURNS] = time;
  PetscCall(QvMotionInterpolate(&watch->motion, time, Return(watch, 0)));
  const PetscInt loops = CountLoops(watch);

  // Chaos comes close to periodic orbits too, but does not stay.
  watch->streak = loops == watch->loops ? watch->streak + 1 : 0;
  watch->loops  = loops;
  if (loops > 0 && watch->streak >= 2 * loops + 4) watch->outcome = REPEATS;
  return 0;
}

// Regula falsi within the latest step, over which the variable is nearly linear.
static PetscErrorCode RecordCrossing(Watch *watch, PetscReal before) {
  PetscReal times[2] = {watch->previous_time, watch->time}, values[2] = {before - watch->level, watch->now[watch->watched] - watch->level};
  PetscReal time = 0, *variables = Return(watch, -1);

  for (PetscInt k = 0; k < 6; k++) {
    time = PetscClipInterval(times[0] + (times[1] - times[0]) * values[0] / (values[0] - values[1]), times[0], times[1]);
    PetscCall(QvMotionInterpolate(&watch->motion, time, variables));
    const PetscReal value = variables[watch->watched] - watch->level;

    times[value >= 0] = time, values[value >= 0] = value;
  }
  return RecordReturn(watch, time);
}

static PetscErrorCode Step(Watch *watch) {
  PetscBool failed;

  watch->previous_time = watch->time;
  PetscCall(QvMotionStep(&watch->motion, &failed, &watch->time, watch->now));
  if (failed) watch->outcome = FAILS;
  for (PetscInt j = 0; j < watch->motion.size; j++) {
    if (!(fabs(watch->now[j]) < (failed ? 1e4 : 1e12))) watch->outcome = DIVERGES;
    watch->low[j]  = PetscMin(watch->low[j], watch->now[j]);
    watch->high[j] = PetscMax(watch->high[j], watch->now[j]);
  }
  watch->steps++;
  return 0;
}

static PetscErrorCode WatchWindow(Watch *watch, PetscInt length) {
  for (PetscInt j = 0; j < watch->motion.size; j++) watch->low[j] = INFINITY, watch->high[j] = -INFINITY;
  for (PetscInt k = 0; k < length && watch->outcome == GOING; k++) {
    const PetscReal before = watch->watched < 0 ? 0 : watch->now[watch->watched];

    PetscCall(Step(watch));
    if (watch->outcome != GOING || watch->watched < 0) continue;
    if (watch->forced_period > 0) {
      const PetscReal due = watch->forced_period * floor(watch->time / watch->forced_period);

      if (due > watch->previous_time) PetscCall(RecordReturn(watch, PetscMin(due, watch->time)));
    } else if (before < watch->level && watch->now[watch->watched] >= watch->level) PetscCall(RecordCrossing(watch, before));
    if (watch->outcome == GOING && watch->steps >= watch->budget) watch->outcome = WANDERS;
  }
  return 0;
}

static void ChooseSection(Watch *watch) {
  PetscReal size = 0;

  watch->watched = 0;
  for (PetscInt j = 0; j < watch->motion.size; j++) {
    watch->widths[j] = watch->high[j] - watch->low[j];
    size             = PetscMax(size, fabs(watch->now[j]));
    if (watch->widths[j] > watch->widths[watch->watched]) watch->watched = j;
  }
  watch->widest      = watch->widths[watch->watched] + 1e-12;
  watch->widest_ever = PetscMax(watch->widest_ever, watch->widest);
  watch->level       = (watch->low[watch->watched] + watch->high[watch->watched]) / 2;
  if (watch->forced_period > 0) return;
  watch->num_returns = 0;
  if (watch->widest <= 1e-6 * PetscMax(size, PetscMin(watch->widest_ever, 1)) + 1e-9) watch->outcome = RESTS;
}

static PetscErrorCode Follow(Watch *watch, const PetscReal jets[]) {
  watch->time = watch->widest_ever = watch->num_returns = 0;
  watch->watched = -1, watch->outcome = GOING;
  PetscCall(QvMotionStart(&watch->motion, jets));
  for (PetscInt length = FIRST_WINDOW; watch->outcome == GOING; length = PetscMin(2 * length, LONGEST_WINDOW)) {
    PetscCall(WatchWindow(watch, length));
    if (watch->outcome == GOING) ChooseSection(watch);
  }
  return 0;
}

// A motion that starts at an equilibrium stays there even if that is unstable: try again from beside it.
static PetscErrorCode FollowNudged(Watch *watch, const PetscReal jets[]) {
  const QvDae *system = watch->motion.system;
  PetscReal   *nudged;

  PetscCall(PetscMalloc1(system->num_jets, &nudged));
  for (PetscInt jet = 0; jet < system->num_jets; jet++) nudged[jet] = jets[jet] + 1e-2 * (1 + 0.5 * sin(jet)) * QvDaeJetSize(system, jet);
  PetscCall(Follow(watch, nudged));
  return PetscFree(nudged);
}

// Integrate over one more period, sampling the unknowns.
static PetscErrorCode TakeOrbit(Watch *watch, const QvBalance *balance, QvPoint *point) {
  const QvDae    *system = balance->system;
  const PetscInt  n      = system->size;
  const PetscReal period = Period(watch), start = watch->times[(watch->num_returns - 1) % NUM_RETURNS];
  PetscReal      *samples, *terms;
  QvTransform     fourier;

  PetscCall(QvTransformCreate(balance->fourier.num_harmonics, PetscMax(balance->fourier.num_samples, 64 * watch->loops), 2, &fourier));
  const PetscInt count = fourier.num_samples;

  PetscCall(PetscCalloc1((size_t)n * count, &samples));
  for (PetscInt j = 0; j < count && watch->outcome == REPEATS; j++) {
    const PetscReal time = start + period * j / count;

    while (watch->time < time && watch->outcome == REPEATS) PetscCall(Step(watch));
    if (watch->outcome == REPEATS) PetscCall(QvMotionInterpolate(&watch->motion, time, watch->widths));
    for (PetscInt i = 0; i < n; i++) samples[i * count + j] = watch->widths[watch->motion.first[i]] * QvDaeJetSize(system, system->first_jet[i]);
  }

  PetscCall(VecGetArrayWrite(point->x, &terms));
  QvTransformProject(&fourier, n, samples, terms);
  PetscCall(VecRestoreArrayWrite(point->x, &terms));
  PetscCall(QvTransformDestroy(&fourier));
  if (watch->forced_period == 0) point->s[QV_OMEGA] = 2 * PETSC_PI * balance->subharmonic / period;
  return PetscFree(samples);
}

static void Explain(const Watch *watch, PetscInt subharmonic, char reason[], size_t size) {
  static const char *const outcomes[] = {
      [RESTS]    = "the motion comes to rest at an equilibrium",
      [DIVERGES] = "the motion grows without bound",
      [FAILS]    = "the time integration fails, as it does where a denominator or the argument of a root reaches zero",
      [WANDERS]  = "the motion does not repeat, and may be chaotic, quasi-periodic or very slow to settle",
  };

  if (watch->outcome != REPEATS) snprintf(reason, size, "%s (simulated up to t = %.4g)", outcomes[watch->outcome], watch->time);
  else if (watch->forced_period > 0 && watch->loops > 1)
    snprintf(reason, size, "the motion repeats only after %d forcing periods, which takes that analysis.subharmonic",
             (int)(watch->loops * subharmonic));
  else reason[0] = 0;
}

PetscErrorCode QvSimulate(const QvBalance *balance, const PetscReal jets[], QvPoint *point, char reason[], size_t size) {
  const QvDae *system = balance->system;
  Watch        watch  = {0};

  PetscCall(QvMotionCreate(system, point->s, &watch.motion));
  const size_t n = watch.motion.size;

  if (system->first_wave < system->first_operation) watch.forced_period = 2 * PETSC_PI * balance->subharmonic / point->s[QV_OMEGA];
  watch.budget = PetscClipInterval(10000000 / (PetscInt)n, 20000, 300000);
  PetscCall(PetscCalloc5(n, &watch.now, n, &watch.low, n, &watch.high, n, &watch.widths, NUM_RETURNS * n, &watch.returns));
  PetscCall(Follow(&watch, jets));
  if (watch.outcome == RESTS && watch.steps <= FIRST_WINDOW) PetscCall(FollowNudged(&watch, jets));
  if (watch.outcome == REPEATS && (watch.forced_period == 0 || watch.loops == 1)) PetscCall(TakeOrbit(&watch, balance, point));
  Explain(&watch, balance->subharmonic, reason, size);
  PetscCall(PetscFree5(watch.now, watch.low, watch.high, watch.widths, watch.returns));
  return QvMotionDestroy(&watch.motion);
}
