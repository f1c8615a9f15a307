#include <quaver/arguments.h>

#include "base/names.h"
#include "base/number.h"

PetscErrorCode QvArgumentReal(const char *text, const char *what, PetscReal *value) { return QvParseReal(text, what, (QvOrigin){0}, value); }

const char *QvArgumentSuggest(const char *word, PetscInt count, const char *const known[]) {
  static QvSuggestion suggestion;

  suggestion = (QvSuggestion){.word = word};
  for (PetscInt i = 0; i < count; i++) QvSuggestionOffer(&suggestion, known[i]);
  return QvSuggestionText(&suggestion);
}
