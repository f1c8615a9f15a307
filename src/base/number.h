/// @file
/// Numbers as people write them. The locale never matters.
#ifndef QUAVER_BASE_NUMBER_H
#define QUAVER_BASE_NUMBER_H

#include "base/error.h"

enum { QV_NUMBER_SIZE = 32 };

/// The bytes taken by a minus sign at `text`: the hyphen, or a typographic minus or dash in UTF-8. 0 if there is none.
size_t QvMinusLength(const char *text);

/// Read a decimal number such as -1, .5, 2., 1e-3 or Fortran's 1.5D+3, correctly rounded, and return its end; NULL if none starts here.
/// The value is infinite on overflow.
const char *QvScanReal(const char *text, PetscReal *value);

/// As QvScanReal(), and also Fortran's 1.5-120, whose exponent has no letter. For fields of a table, not for expressions.
const char *QvScanField(const char *text, PetscReal *value);

/// Read an integer of at most 18 digits and return its end; NULL if none starts here.
const char *QvScanInteger(const char *text, PetscInt64 *value);

/// Read a text that is one finite number. Otherwise refuse it with the likely cause, such as a decimal comma; `what` names it in the message.
PetscErrorCode QvParseReal(const char *text, const char *what, QvOrigin origin, PetscReal *value);

/// Write a number so that it reads back exactly, with a decimal point, in as few of 15 to 17 digits as do. Returns `text`.
const char *QvFormatReal(PetscReal value, char text[QV_NUMBER_SIZE]);

#endif  // QUAVER_BASE_NUMBER_H
