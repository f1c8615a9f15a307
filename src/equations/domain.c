// Series cannot step over a singularity: their sections pile up against it. So an operand counts as zero a little before it is.
#include "equations/balance.h"

// How small an operand may become beside the terms that cancel in it, or beside its own peak: on an orbit, and at rest.
static const PetscReal orbit_margin = 1e-4, rest_margin = 1e-7;

// How small it may become beside its size in the equations; the engine takes less than that for rest.
static const PetscReal size_margin = 1e-9;

static PetscReal Operand(const QvTape *tape, QvGuardKind kind, QvTerm operand, PetscInt sample) {
  const PetscInt  n     = tape->num_samples;
  const PetscReal value = operand.factor * tape->values[(size_t)operand.node * n + (sample + n) % n];

  return kind == QV_GUARD_TANGENT ? cos(value) : value;
}

static PetscBool IsClear(const QvBalance *balance, QvGuardKind kind, QvTerm operand) {
  const QvTape      *tape  = &balance->trial;
  const QvGraphNode *node  = &balance->system->nodes[operand.node];
  const PetscReal    sign  = kind != QV_GUARD_POSITIVE && Operand(tape, kind, operand, 0) < 0 ? -1 : 1;
  PetscReal          least = INFINITY, beside = kind == QV_GUARD_TANGENT;
  PetscInt           at = 0;

  for (PetscInt j = 0; j < tape->num_samples; j++) {
    const PetscReal value = sign * Operand(tape, kind, operand, j);

    if (value < least) least = value, at = j;
    if (node->op == QV_OP_JET) beside = PetscMax(beside, value);
  }
  if (least <= 0) return PETSC_FALSE;
  if (!isfinite(least)) return PETSC_TRUE;  // The fault lies elsewhere
  if (kind != QV_GUARD_TANGENT && node->op == QV_OP_SUM) {
    const PetscReal a = Operand(tape, kind, QvScaled(operand.factor, node->a), at), b = Operand(tape, kind, QvScaled(operand.factor, node->b), at);

    if (a * b > 0) return PETSC_TRUE;
    beside = fabs(a) + fabs(b);
  } else if (kind != QV_GUARD_TANGENT && node->op > QV_OP_SUM) return PETSC_TRUE;
  // A parabola finds the least value between the samples.
  const PetscReal before = sign * Operand(tape, kind, operand, at - 1), after = sign * Operand(tape, kind, operand, at + 1);

  if (before + after > 2 * least) least -= PetscSqr(after - before) / (8 * (before + after - 2 * least));
  return least > (balance->fourier.num_harmonics ? orbit_margin : rest_margin) * beside &&
         least > size_margin * fabs(operand.factor) * balance->system->sizes[operand.node];
}

PetscBool QvBalanceIsRegular(const QvBalance *balance, char reason[], size_t size) {
  const QvDae *system = balance->system;
  const char  *when   = balance->fourier.num_harmonics ? " within the period" : "";

  for (const QvGuard *guard = system->guards; guard < system->guards + system->num_guards; guard++)
    if (!IsClear(balance, guard->kind, guard->operand)) {
      snprintf(reason, size, "%s in equation %d, '%s', reaches %s%s", guard->role, (int)guard->equation + 1, guard->text,
               guard->kind == QV_GUARD_TANGENT ? "a pole" : "zero", when);
      return PETSC_FALSE;
    }
  for (PetscInt i = 0; i < system->size; i++)
    for (PetscInt j = 0; j < balance->trial.num_samples; j++)
      if (!isfinite(Operand(&balance->trial, QV_GUARD_NONZERO, system->roots[i], j))) {
        snprintf(reason, size, "equation %d overflows%s", (int)i + 1, when);
        return PETSC_FALSE;
      }
  return PETSC_TRUE;
}
