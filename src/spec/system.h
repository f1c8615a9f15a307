/// @file
/// The `system` of a case: equations as the user typed them.
#ifndef QUAVER_SPEC_SYSTEM_H
#define QUAVER_SPEC_SYSTEM_H

#include "base/error.h"

typedef struct {
  const char *name;
  PetscReal   value;
  QvOrigin    origin;
} QvNamedValue;

typedef struct {
  const char *text;
  QvOrigin    origin;  ///< Of its first character
} QvEquationSpec;

typedef struct {
  QvOrigin        origin;
  PetscInt        num_parameters, num_equations, num_initial;
  QvNamedValue   *parameters;
  QvEquationSpec *equations;
  QvNamedValue   *initial;  ///< Names such as u and u'
} QvSystemSpec;

#endif  // QUAVER_SPEC_SYSTEM_H
