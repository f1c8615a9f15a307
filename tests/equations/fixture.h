/// @file
/// Problems made from text, for the tests of equations.
#ifndef QUAVER_TESTS_EQUATIONS_FIXTURE_H
#define QUAVER_TESTS_EQUATIONS_FIXTURE_H

#include "base/buffer.h"
#include "equations/equations.h"
#include "support/expect.h"

/// The varied parameter is `lam`, and `mu` is 0.1.
static inline QvAnalysisSpec Analysis(QvAnalysisType type) {
  return (QvAnalysisSpec){.type        = type,
                          .parameter   = type == QV_FORCED || type == QV_BACKBONE ? "omega" : "lam",
                          .has_range   = PETSC_TRUE,
                          .range       = {1, 2},
                          .subharmonic = 1,
                          .mode        = 1,
                          .tolerance   = 1e-8};
}

/// Equations are separated by semicolons; each stands on its own line of "case.yaml". The spec lives in the pool.
static inline PetscErrorCode MakeSpec(QvPool *pool, const char *text, QvSystemSpec *spec) {
  static QvNamedValue mu = {.name = "mu", .value = 0.1};

  EXPECT(text);
  *spec = (QvSystemSpec){.num_parameters = strstr(text, "mu") || strstr(text, "nu"), .parameters = &mu};
  PetscCall(QvPoolNew(pool, strlen(text) / 2 + 1, &spec->equations));
  for (const char *start = text; start; start = strchr(start, ';') ? strchr(start, ';') + 1 : NULL) {
    QvEquationSpec *equation = &spec->equations[spec->num_equations++];

    equation->origin = (QvOrigin){"case.yaml", spec->num_equations, 1};
    PetscCall(QvPoolCopy(pool, start, strcspn(start, ";"), &equation->text));
  }
  return 0;
}

static inline PetscErrorCode MakeProblem(const char *text, const QvAnalysisSpec *analysis, QvProblem *problem) {
  static QvLog log;
  QvPool       pool = {0};
  QvSystemSpec spec;

  PetscCall(MakeSpec(&pool, text, &spec));
  const PetscErrorCode code = QvEquationsCreate(&spec, analysis, &log, problem);

  PetscCall(QvPoolFree(&pool));
  return code;
}

#endif  // QUAVER_TESTS_EQUATIONS_FIXTURE_H
