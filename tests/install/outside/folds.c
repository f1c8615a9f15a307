// A user's program: it solves Duffing's oscillator into the file that it is given, and prints the frequencies of the folds.
// It is written against version 0.1 of the API. Later versions must build it unchanged.
#include <quaver/result.h>

static const char duffing[] =
    "system:\n"
    "  equations: [\"u'' + 0.2*u' + u + u^3 = 1.25*cos(omega*t)\"]\n"
    "analysis: {type: forced, range: [1, 4]}\n";

static PetscErrorCode Solve(const char *path) {
  const char *const settings[] = {"analysis.harmonics=15"};
  QvCase            input;
  QvStatus          status;

  PetscCall(QvCaseParse(PETSC_COMM_WORLD, "duffing.yaml", duffing, 1, settings, &input));
  PetscCall(QvRun(input, path, QV_RUN_REPLACE, NULL, NULL, &status));
  PetscCheck(status == QV_STATUS_COMPLETE, PETSC_COMM_SELF, PETSC_ERR_NOT_CONVERGED, "the curve is not complete");
  return QvCaseDestroy(&input);
}

static PetscErrorCode PrintFolds(const char *path) {
  QvResult result;

  PetscCall(QvResultOpen(path, &result));
  for (PetscInt event = 0; event < QvResultNumEvents(result); event++) {
    const char *kind;
    QvLocation  location;
    PetscReal   omega;

    PetscCall(QvResultEvent(result, event, &kind, &location));
    PetscCall(QvResultValue(result, location, "omega", &omega));
    if (!strcmp(kind, "fold")) printf("%.4f\n", omega);
  }
  return QvResultClose(&result);
}

int main(int argc, char **argv) {
  const char *path = argc > 1 ? argv[1] : "duffing.h5";

  if (QvInitialize(&argc, &argv)) return 1;
  if (Solve(path) || PrintFolds(path)) {
    fprintf(stderr, "%s\n", QvErrorMessage());
    return 1;
  }
  return QvFinalize() ? 1 : 0;
}
