/// @file
/// A root of a function of one variable. As collective as the function is.
#ifndef QUAVER_BASE_ROOT_H
#define QUAVER_BASE_ROOT_H

#include <petscsys.h>

typedef PetscErrorCode (*QvFunction)(void *context, PetscReal x, PetscReal *value);

typedef struct {
  PetscReal x, value;
} QvRootEnd;

/// Narrow a bracket, with one positive value and one that is not, until it is at most `tolerance` wide. The function may have kinks and jumps.
/// `root` is the end of the last bracket with the smaller value.
PetscErrorCode QvRootFind(QvFunction function, void *context, QvRootEnd left, QvRootEnd right, PetscReal tolerance, PetscReal *root);

#endif  // QUAVER_BASE_ROOT_H
