// The public reader on the kept result of format 1: a clamped beam of five nodes, with a probe of uz at the middle one.
#include <quaver/quaver.h>
#include <stdlib.h>

#include "support/expect.h"

enum { MIDDLE_NODE = 2, UZ = 2 };

// The field and the probe are stored apart, and must agree within the run's tolerance.
static PetscErrorCode CompareFieldWithProbe(QvResult result, QvLocation location) {
  PetscReal amplitude, *field, *terms;
  PetscInt  shape[3];

  PetscCall(QvResultValue(result, location, "middle_a1", &amplitude));
  PetscCall(QvResultField(result, location, shape, &field));
  EXPECT(shape[0] == 5 && shape[1] == 6 && shape[2] == 3);
  terms = &field[(MIDDLE_NODE * shape[1] + UZ) * shape[2]];
  EXPECT_NEAR(hypot(terms[1], terms[2]), amplitude, 1e-4 * amplitude);
  return PetscFree(field);
}

static PetscErrorCode Tests(void) {
  const char *source = getenv("QUAVER_SOURCE"), *kind;
  char        path[PETSC_MAX_PATH_LEN];
  QvLocation *locations, fold;
  QvResult    result;
  PetscInt    count;
  PetscReal   omega;

  snprintf(path, sizeof(path), "%s/tests/store/format1.h5", source ? source : ".");
  PetscCall(QvResultOpen(path, &result));
  EXPECT(QvResultStatus(result) == QV_STATUS_COMPLETE && QvResultNumBranches(result) == 1 && QvResultNumEvents(result) == 2);
  EXPECT(!strcmp(QvResultColumnName(result, 2), "omega") && !QvResultColumnName(result, QvResultNumColumns(result)));
  PetscCall(QvResultEvent(result, 0, &kind, &fold));
  PetscCall(QvResultValue(result, fold, "omega", &omega));
  EXPECT(!strcmp(kind, "fold"));
  PetscCall(QvResultFind(result, "omega", omega - 1, QV_ALL_BRANCHES, &count, &locations));
  EXPECT(count == 3);
  for (PetscInt i = 0; i < count; i++) PetscCall(CompareFieldWithProbe(result, locations[i]));
  PetscCall(PetscFree(locations));
  EXPECT_REFUSED(QvResultValue(result, (QvLocation){0, QvResultNumSections(result, 0), 0}, "omega", &omega), "no point");
  EXPECT_REFUSED(QvResultMode(result, 0, &omega), "no mode");
  return QvResultClose(&result);
}

int main(int argc, char **argv) { return RunTests(argc, argv, Tests); }
