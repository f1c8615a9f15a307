/// @file
/// The words and signs of an equation.
#ifndef QUAVER_EQUATIONS_TOKEN_H
#define QUAVER_EQUATIONS_TOKEN_H

#include <petscsys.h>

/// Any other kind is the ASCII sign itself: + - * / ^ ( ) = and the prime.
enum { QV_TOKEN_END = 0, QV_TOKEN_NUMBER = 256, QV_TOKEN_NAME, QV_TOKEN_TWO_PRIMES, QV_TOKEN_STRANGE };

typedef struct {
  int         kind;
  const char *start, *end;
  PetscReal   number;
} QvToken;

/// The first token of a UTF-8 text, after any blanks. Typographic signs give the kind of their ASCII form.
QvToken QvTokenRead(const char *text);

#endif  // QUAVER_EQUATIONS_TOKEN_H
