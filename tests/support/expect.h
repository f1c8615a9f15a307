/// @file
/// Assertions for the C tests. A test is a function returning PetscErrorCode, and a failed assertion is an error.
#ifndef QUAVER_TESTS_EXPECT_H
#define QUAVER_TESTS_EXPECT_H

#include <math.h>
#include <quaver/core.h>
#include <stdio.h>
#include <string.h>

#define EXPECT(condition) PetscCheck(condition, PETSC_COMM_SELF, PETSC_ERR_PLIB, "%s:%d: expected %s", __FILE__, __LINE__, #condition)

/// |value - expected| <= tolerance; NaN fails.
#define EXPECT_NEAR(value, expected, tolerance)                                                                                                      \
  PetscCheck(fabs((value) - (expected)) <= (tolerance), PETSC_COMM_SELF, PETSC_ERR_PLIB, "%s:%d: %s is %.15g, expected %.15g within %.1e", __FILE__, \
             __LINE__, #value, (double)(value), (double)(expected), (double)(tolerance))

/// The call is refused as bad input, with `text` in its message.
#define EXPECT_REFUSED(call, text)                                                                      \
  PetscCheck((call) == QV_ERR_INPUT && strstr(QvErrorMessage(), text), PETSC_COMM_SELF, PETSC_ERR_PLIB, \
             "%s:%d: expected a refusal with \"%s\"; the last message was \"%s\"", __FILE__, __LINE__, text, QvErrorMessage())

/// The body of a test's main().
static inline int RunTests(int argc, char **argv, PetscErrorCode (*tests)(void)) {
  if (QvInitialize(&argc, &argv)) return 1;
  if (tests()) {
    fprintf(stderr, "FAILED: %s\n", QvErrorMessage());
    MPI_Abort(PETSC_COMM_WORLD, 1);
  }
  return QvFinalize() ? 1 : 0;
}

#endif  // QUAVER_TESTS_EXPECT_H
