#include "mesh/gmsh_stream.h"

#include <stdint.h>
#include <stdio.h>
#include <string.h>

#include "base/names.h"
#include "base/number.h"

enum { MAX_QUOTED = 40 };

static PetscBool IsBlank(char c) { return c == ' ' || c == '\t' || c == '\r'; }

static PetscBool EndsWord(char c) { return IsBlank(c) || c == '\n' || !c; }

static void SkipBlanks(QvGmshStream *s) {
  while (IsBlank(*s->cursor)) s->cursor++;
}

static void SkipSpace(QvGmshStream *s) {
  for (; IsBlank(*s->cursor) || *s->cursor == '\n'; s->cursor++)
    if (*s->cursor == '\n' && s->origin.line) s->origin.line++;
}

static int WordLength(const char *text) {
  int length = 0;

  while (length < MAX_QUOTED && !EndsWord(text[length])) length++;
  return length;
}

static PetscErrorCode RefuseCutOff(const QvGmshStream *s) {
  QvRefuse(s->origin, "the file ends inside $%s: it is cut off; copy or export it again", s->section);
}

static PetscErrorCode RefuseWord(const QvGmshStream *s, const char *wanted) {
  char      word[MAX_QUOTED + 1];
  PetscReal value;

  if (!strchr(s->cursor, '\n')) return RefuseCutOff(s);
  QvRequire(*s->cursor != '\n', s->origin, "this line of $%s ends where %s should follow", s->section, wanted);
  QvRequire(*s->cursor != '$', s->origin, "$%s ends before all that its header counts; export the mesh again", s->section);
  snprintf(word, sizeof(word), "%.*s", WordLength(s->cursor), s->cursor);
  if (strchr(word, ',')) PetscCall(QvParseReal(word, "this value", s->origin, &value));
  QvRefuse(s->origin, "$%s has '%s' where %s should stand", s->section, word, wanted);
}

static PetscBool IsAtClose(const QvGmshStream *s) {
  return QvNameStartsWith(s->cursor, "$End") && QvNameStartsWith(s->cursor + 4, s->section) && EndsWord(s->cursor[4 + strlen(s->section)]);
}

PetscErrorCode QvGmshOpenSection(QvGmshStream *s) {
  // Gmsh itself passes over any text between sections.
  for (SkipSpace(s); s->cursor < s->end && *s->cursor != '$'; SkipSpace(s)) {
    const char *line_end = memchr(s->cursor, '\n', (size_t)(s->end - s->cursor));

    s->cursor = line_end ? line_end : s->end;
  }
  s->section[0] = '\0';
  s->is_binary  = PETSC_FALSE;
  if (s->cursor == s->end) return 0;
  snprintf(s->section, sizeof(s->section), "%.*s", WordLength(s->cursor + 1), s->cursor + 1);
  s->cursor += strcspn(s->cursor, "\n");
  if (*s->cursor != '\n' || !s->section[0]) return RefuseCutOff(s);
  s->cursor++;
  if (s->origin.line) s->origin.line++;
  return 0;
}

PetscErrorCode QvGmshCloseSection(QvGmshStream *s) {
  SkipSpace(s);
  if (!IsAtClose(s) && !memchr(s->cursor, '\n', (size_t)(s->end - s->cursor))) return RefuseCutOff(s);
  QvRequire(IsAtClose(s), s->origin, "$%s should end here, by the counts in its header; the file is damaged, so export it again", s->section);
  s->cursor += strcspn(s->cursor, "\n");
  return 0;
}

PetscErrorCode QvGmshSkipSection(QvGmshStream *s) {
  for (; s->cursor < s->end; s->cursor++) {
    if (*s->cursor == '$' && IsAtClose(s)) return 0;
    if (*s->cursor == '\n' && s->origin.line) s->origin.line++;
  }
  return RefuseCutOff(s);
}

void QvGmshSkipLines(QvGmshStream *s) {
  if (!s->is_binary) SkipSpace(s);
}

PetscErrorCode QvGmshEndRecord(QvGmshStream *s) {
  if (s->is_binary) return 0;
  SkipBlanks(s);
  if (*s->cursor != '\n') return RefuseWord(s, "the end of the line");
  if (s->origin.line) SkipSpace(s);
  else s->cursor++;  // Binary data may follow
  return 0;
}

static inline PetscErrorCode ReadBytes(QvGmshStream *s, size_t size, void *value) {
  if ((size_t)(s->end - s->cursor) < size) return RefuseCutOff(s);
  if (s->is_swapped)
    for (size_t i = 0; i < size; i++) ((char *)value)[i] = s->cursor[size - 1 - i];
  else memcpy(value, s->cursor, size);
  s->cursor += size;
  return 0;
}

PetscErrorCode QvGmshReadInt(QvGmshStream *s, PetscInt64 *value) {
  int32_t     narrow;
  const char *end;

  if (s->is_binary) {
    PetscCall(ReadBytes(s, sizeof(narrow), &narrow));
    *value = narrow;
    return 0;
  }
  SkipBlanks(s);
  end = QvScanInteger(s->cursor, value);
  if (!end || !EndsWord(*end)) return RefuseWord(s, "a whole number of at most 18 digits");
  s->cursor = end;
  return 0;
}

PetscErrorCode QvGmshReadSize(QvGmshStream *s, PetscInt64 *value) {
  PetscCall(s->is_binary && s->size_bytes == sizeof(*value) ? ReadBytes(s, sizeof(*value), value) : QvGmshReadInt(s, value));
  QvRequire(*value >= 0 && *value < (PetscInt64)1 << 60, s->origin,
            "$%s holds the impossible count or number %" PetscInt64_FMT "; the file is damaged", s->section, *value);
  return 0;
}

PetscErrorCode QvGmshReadCount(QvGmshStream *s, PetscInt64 *count) {
  PetscCall(QvGmshReadSize(s, count));
  QvRequire(*count <= (s->end - s->cursor) / 2, s->origin,
            "$%s announces %" PetscInt64_FMT " entries, more than the rest of the file can hold: it is cut off or damaged", s->section, *count);
  return 0;
}

PetscErrorCode QvGmshReadReals(QvGmshStream *s, PetscInt count, PetscReal values[]) {
  for (PetscInt i = 0; i < count && s->is_binary; i++) PetscCall(ReadBytes(s, sizeof(values[i]), &values[i]));
  for (PetscInt i = 0; i < count && !s->is_binary; i++) {
    const char *end;

    SkipBlanks(s);
    end = QvScanField(s->cursor, &values[i]);
    if (!end || !EndsWord(*end)) return RefuseWord(s, "a finite number");
    s->cursor = end;
  }
  return 0;
}
