/// @file
/// Repeatable numbers without a pattern.
#ifndef QUAVER_TESTS_NOISE_H
#define QUAVER_TESTS_NOISE_H

#include <math.h>

/// In (-1, 1).
static inline double Noise(double seed) { return fmod(43758.5 * sin(1 + 12.9898 * seed), 1); }

#endif  // QUAVER_TESTS_NOISE_H
