#include "base/names.h"

#include <stdio.h>
#include <string.h>

enum { MAX_COMPARED = 64 };

char QvNameFold(const char *name, size_t i) {
  const unsigned char c           = (unsigned char)name[i];
  const PetscBool     is_accented = i && (unsigned char)name[i - 1] == 0xC3 && c >= 0x80 && c <= 0x9E && c != 0x97;

  return (char)((c >= 'A' && c <= 'Z') || is_accented ? c + 0x20 : c);
}

PetscBool QvNameStartsWith(const char *text, const char *prefix) {
  for (size_t i = 0; prefix[i]; i++)
    if (QvNameFold(text, i) != QvNameFold(prefix, i)) return PETSC_FALSE;
  return PETSC_TRUE;
}

PetscBool QvNamesMatch(const char *a, const char *b) { return QvNameStartsWith(a, b) && !a[strlen(b)]; }

PetscInt QvNameDistance(const char *a, const char *b) {
  const size_t  m = strnlen(a, MAX_COMPARED), n = strnlen(b, MAX_COMPARED);
  unsigned char edits[MAX_COMPARED + 1][MAX_COMPARED + 1];

  for (size_t i = 0; i <= m; i++)
    for (size_t j = 0; j <= n; j++) {
      size_t best = i + j;

      if (i && j) {
        best = edits[i - 1][j - 1] + (size_t)(QvNameFold(a, i - 1) != QvNameFold(b, j - 1));
        best = PetscMin(best, PetscMin(edits[i - 1][j], edits[i][j - 1]) + 1U);
      }
      if (i > 1 && j > 1 && QvNameFold(a, i - 1) == QvNameFold(b, j - 2) && QvNameFold(a, i - 2) == QvNameFold(b, j - 1))
        best = PetscMin(best, edits[i - 2][j - 2] + 1U);
      edits[i][j] = (unsigned char)best;
    }
  return edits[m][n];
}

void QvSuggestionOffer(QvSuggestion *suggestion, const char *name) {
  const char  *word = suggestion->word;
  const size_t used = strlen(suggestion->known), room = sizeof(suggestion->known) - used;
  PetscInt     distance = QvNameDistance(word, name);

  // An abbreviation or a longer form, as youngs_modulus for young, is near however many letters differ.
  if (strlen(word) > 2 && strlen(name) > 2 && (QvNameStartsWith(word, name) || QvNameStartsWith(name, word))) distance = PetscMin(distance, 2);
  if (!suggestion->nearest || distance < suggestion->distance) {
    suggestion->nearest  = name;
    suggestion->distance = distance;
  }
  if (strlen(name) + sizeof(", , ...") < room) snprintf(suggestion->known + used, room, "%s%s", used ? ", " : "", name);
  else if (!strstr(suggestion->known, "...")) snprintf(suggestion->known + used, room, "%s...", used ? ", " : "");
  suggestion->count++;
}

const char *QvSuggestionText(QvSuggestion *suggestion) {
  const PetscInt length = (PetscInt)strnlen(suggestion->word, MAX_COMPARED);

  if (!suggestion->count) return "none is defined";
  if (suggestion->distance <= (length + 3) / 3 && suggestion->distance < length)
    snprintf(suggestion->text, sizeof(suggestion->text), "did you mean '%.200s'?", suggestion->nearest);
  else snprintf(suggestion->text, sizeof(suggestion->text), "choose from %s", suggestion->known);
  return suggestion->text;
}
