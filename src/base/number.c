#include "base/number.h"

#include <float.h>
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_FAST_DIGITS = 19, MAX_FAST_POWER = 27, MAX_DIGITS = 780, MAX_EXPONENT = 100000 };

static inline int IsDigit(char c) { return (unsigned)(c - '0') < 10; }

size_t QvMinusLength(const char *text) {
  static const char *const dashes[] = {"\u2212", "\u2010", "\u2011", "\u2012", "\u2013", "\uff0d"};

  if ((unsigned char)*text < 0x80) return *text == '-';
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(dashes); i++)
    if (!strncmp(text, dashes[i], 3)) return 3;
  return 0;
}

static inline const char *ScanSign(const char *text, int *sign) {
  const size_t minus = IsDigit(*text) ? 0 : QvMinusLength(text);

  *sign = minus ? -1 : 1;
  return text + (*text == '+' ? 1 : minus);
}

static inline const char *ScanDigits(const char *text, uint64_t *value) {
  uint64_t sum = *value;

  for (; IsDigit(*text); text++) sum = 10 * sum + (uint64_t)(*text - '0');
  *value = sum;
  return text;
}

static const char *ScanExponent(const char *text, PetscBool needs_letter, long *exponent) {
  const PetscBool has_letter = *text == 'e' || *text == 'E' || *text == 'd' || *text == 'D';
  int             sign;
  const char     *digit;

  *exponent = 0;
  if (!has_letter && (needs_letter || (*text != '+' && *text != '-'))) return text;
  digit = ScanSign(text + has_letter, &sign);
  if (!IsDigit(*digit)) return text;
  for (; IsDigit(*digit); digit++) *exponent = PetscMin(10 * *exponent + (*digit - '0'), MAX_EXPONENT);
  *exponent *= sign;
  return digit;
}

// With 64 bits of precision both factors are exact, and rounding twice is harmless unless the first rounding lands halfway between two doubles.
static PetscBool ScaleExactly(uint64_t digits, long power, double *value) {
  static const long double powers[MAX_FAST_POWER + 1] = {1e0L,  1e1L,  1e2L,  1e3L,  1e4L,  1e5L,  1e6L,  1e7L,  1e8L,  1e9L,
                                                         1e10L, 1e11L, 1e12L, 1e13L, 1e14L, 1e15L, 1e16L, 1e17L, 1e18L, 1e19L,
                                                         1e20L, 1e21L, 1e22L, 1e23L, 1e24L, 1e25L, 1e26L, 1e27L};
  long double              wide, mirrored;

  if (LDBL_MANT_DIG < 64 || labs(power) > MAX_FAST_POWER) return PETSC_FALSE;
  wide     = power < 0 ? (long double)digits / powers[-power] : (long double)digits * powers[power];
  *value   = (double)wide;
  mirrored = wide + (wide - *value);
  return wide == *value || mirrored != (double)mirrored;
}

// strtod() depends on the locale only through the decimal point, so it gets none.
static double ScaleInLibrary(const char *start, const char *end, long power) {
  char   text[MAX_DIGITS + QV_NUMBER_SIZE] = "0";
  size_t length                            = 1;

  for (const char *c = start; c < end; c++) {
    if (*c == '.' || (*c == '0' && length == 1)) continue;
    if (length < MAX_DIGITS) text[length++] = *c;
    else power++;
  }
  snprintf(text + length, QV_NUMBER_SIZE, "e%ld", power);
  return strtod(text, NULL);
}

static const char *Scan(const char *text, PetscBool needs_letter, PetscReal *value) {
  int         sign;
  uint64_t    digits = 0;
  long        power, num_decimals = 0;
  double      size;
  const char *start = ScanSign(text, &sign), *point = ScanDigits(start, &digits), *end = point, *first = start, *after;

  if (*point == '.') {
    end          = ScanDigits(point + 1, &digits);
    num_decimals = end - point - 1;
  }
  if (point == start && !num_decimals) return NULL;
  after = ScanExponent(end, needs_letter || end == point, &power);
  power -= num_decimals;
  while (first < end && (*first == '0' || *first == '.')) first++;
  if (end - first - (first < point && end > point) > MAX_FAST_DIGITS || !ScaleExactly(digits, power, &size)) size = ScaleInLibrary(first, end, power);
  *value = sign * size;
  return after;
}

const char *QvScanReal(const char *text, PetscReal *value) { return Scan(text, PETSC_TRUE, value); }

const char *QvScanField(const char *text, PetscReal *value) { return Scan(text, PETSC_FALSE, value); }

const char *QvScanInteger(const char *text, PetscInt64 *value) {
  int         sign;
  uint64_t    digits = 0;
  const char *start = ScanSign(text, &sign), *end = ScanDigits(start, &digits);

  if (end == start || end - start >= MAX_FAST_DIGITS) return NULL;
  *value = sign * (PetscInt64)digits;
  return end;
}

PetscErrorCode QvParseReal(const char *text, const char *what, QvOrigin origin, PetscReal *value) {
  const char *end = QvScanReal(text + strspn(text, " \t"), value);

  QvRequire(end, origin, "%s must be a finite number, not '%.60s'", what, text);
  QvRequire(*end != ',' || !IsDigit(end[1]), origin, "%s is '%.60s', with a decimal comma or a thousands separator; write numbers like 1234.5", what,
            text);
  QvRequire(!end[strspn(end, " \t")], origin, "%s must be a plain number like 1234.5 or 2.1e11, without units, separators or arithmetic, not '%.60s'",
            what, text);
  QvRequire(isfinite(*value), origin, "%s is '%.60s', too large to be a finite number", what, text);
  return 0;
}

const char *QvFormatReal(PetscReal value, char text[QV_NUMBER_SIZE]) {
  for (int digits = DBL_DIG; digits <= DBL_DECIMAL_DIG; digits++) {
    PetscReal back;
    char     *point, *decimals;

    snprintf(text, QV_NUMBER_SIZE, "%.*g", digits, value);
    if (!isfinite(value)) break;
    point    = text + strspn(text, "-0123456789");
    decimals = point + strcspn(point, "0123456789e");
    if (decimals > point) {
      *point = '.';
      memmove(point + 1, decimals, strlen(decimals) + 1);
    }
    if (QvScanReal(text, &back) && back == value) break;
  }
  return text;
}
