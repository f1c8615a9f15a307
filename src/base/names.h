/// @file
/// Comparing the names that users type, and suggesting the one they meant.
#ifndef QUAVER_BASE_NAMES_H
#define QUAVER_BASE_NAMES_H

#include <petscsys.h>

/// Byte `i` of a UTF-8 name in lower case, for the letters of Latin-1, whatever the locale.
char QvNameFold(const char *name, size_t i);

/// Whether two names are equal but for letter case.
PetscBool QvNamesMatch(const char *a, const char *b);

/// Whether `text` starts with `prefix`, in any letter case.
PetscBool QvNameStartsWith(const char *text, const char *prefix);

/// Edits from one name to the other: insertions, deletions, replacements and swaps. Letter case, and all after 64 bytes, do not count.
PetscInt QvNameDistance(const char *a, const char *b);

/// Collects the known names for a message about an unknown one. Start from {.word = unknown}.
typedef struct {
  const char *word, *nearest;
  PetscInt    distance, count;
  char        known[400], text[600];
} QvSuggestion;

/// `name` must outlive the suggestion.
void QvSuggestionOffer(QvSuggestion *suggestion, const char *name);

/// The end of a message: "did you mean 'x'?" where a name is near, or else "choose from a, b, c".
const char *QvSuggestionText(QvSuggestion *suggestion);

#endif  // QUAVER_BASE_NAMES_H
