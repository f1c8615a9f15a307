#include "analysis/switch.h"

#include <math.h>

#include "analysis/orbit.h"

PetscErrorCode QvCrossingCreate(QvJob *job, QvCrossing *crossing) {
  PetscCall(QvPointCreate(job->problem, &crossing->point));
  PetscCall(QvPointCreate(job->problem, &crossing->tangent));
  return QvPointCreate(job->problem, &crossing->direction);
}

PetscErrorCode QvCrossingDestroy(QvCrossing *crossing) {
  PetscCall(QvPointDestroy(&crossing->point));
  PetscCall(QvPointDestroy(&crossing->tangent));
  return QvPointDestroy(&crossing->direction);
}

PetscErrorCode QvCrossingVisit(QvJob *job, QvScalar scalar, const QvCrossing *crossing) {
  PetscCall(QvJobVary(job, scalar, &crossing->point));
  return QvPathStart(job->path, &crossing->point, &crossing->tangent);
}

PetscErrorCode QvCrossingOrient(QvJob *job, QvScalar scalar, PetscBool is_hopf, QvCrossing *crossing) {
  PetscReal units[QV_NUM_SCALARS] = {0};

  PetscCall(QvCrossingVisit(job, scalar, crossing));
  units[scalar] = QvJobUnit(job, crossing->point.s[scalar]);
  if (is_hopf) PetscCall(QvPathSetUnits(job->path, units));
  PetscCall(QvPathFindCrossing(job->path, &crossing->direction));
  return QvJobVary(job, scalar, &crossing->point);
}

PetscErrorCode QvCrossingLeave(QvJob *job, QvScalar scalar, const QvCrossing *crossing, PetscInt half, PetscBool *found) {
  static const PetscReal steps[] = {3e-4, 3e-3, 3e-2};

  *found = PETSC_FALSE;
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(steps) && !*found; i++) {
    PetscReal distance;

    PetscCall(QvPointCopy(&crossing->direction, &job->heading));
    PetscCall(QvPointScale(half, &job->heading));
    PetscCall(QvPointCopy(&crossing->point, &job->point));
    PetscCall(QvPointAdd(steps[i], &job->heading, &job->point));
    PetscCall(QvJobStart(job, scalar, found));
    if (!*found) continue;
    // Where nothing crosses, Newton's method runs off along the known branch.
    PetscCall(QvCrossingVisit(job, scalar, crossing));
    PetscCall(QvOrbitDistance(job, &job->point, &crossing->point, &distance));
    *found = distance < 0.1 + 10 * steps[i];
  }
  return *found ? QvJobStart(job, scalar, found) : 0;
}
