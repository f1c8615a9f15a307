// The materials of a deck.
#include <math.h>
#include <string.h>

#include "base/names.h"
#include "base/number.h"
#include "case/deck.h"
#include "case/tree.h"

enum { MAX_CONSTANTS = 9, PER_LINE = 8 };

// Constants come eight to a line, and a temperature may follow them.
static PetscErrorCode ReadConstants(const QvCard *card, PetscInt count, PetscReal values[MAX_CONSTANTS + 1]) {
  QvRows rows = {.card = card};

  for (PetscInt done = 0; done < count; done += PER_LINE) {
    const PetscInt left = count - done;

    PetscCall(QvRowsNeed(&rows, "its constants"));
    PetscCall(QvRowReadReals(&rows, PetscMin(left, PER_LINE), PetscMin(left + 1, PER_LINE), values + done, NULL));
  }
  while (QvRowsNext(&rows))
    QvRequire(QvRowIsDone(&rows), rows.origin, "%s that depends on temperature is not supported; keep the line for one temperature", card->title);
  return 0;
}

// From D1111, D1122, D2222, D1133, D2233, D3333 to E1, E2, E3, nu12, nu13, nu23.
static PetscErrorCode InvertStiffness(const QvCard *card, PetscReal v[]) {
  const PetscReal a = v[0], d = v[1], b = v[2], e = v[3], f = v[4], c = v[5];
  const PetscReal minors[3] = {b * c - f * f, a * c - e * e, a * b - d * d}, determinant = a * minors[0] - d * (d * c - f * e) + e * (d * f - b * e);

  QvRequire(a > 0 && minors[2] > 0 && determinant > 0, card->origin, "the constants of %s give some strain a negative energy", card->title);
  for (int i = 0; i < 3; i++) v[i] = determinant / minors[i];
  v[3] = (d * c - f * e) / minors[0];
  v[4] = (b * e - d * f) / minors[0];
  v[5] = (a * f - d * e) / minors[1];
  return 0;
}

static PetscErrorCode WriteElastic(const QvCard *card, QvBuffer *text) {
  const char     *given = QvCardGet(card, "TYPE"), *type = given ? given : "ISO";
  const PetscBool is_isotropic = QvNameStartsWith(type, "ISO"), is_ply = QvNamesMatch(type, "LAMINA"), is_stiffness = QvNameStartsWith(type, "ORTHO");
  const PetscInt  num_young = is_isotropic ? 1 : is_ply ? 2 : 3, num_poisson = num_young == 3 ? 3 : 1, num_shear = is_isotropic ? 0 : 3;
  PetscReal       values[MAX_CONSTANTS + 1] = {0};

  PetscCall(QvCardAllow(card, "TYPE MODULI"));
  QvRequire(is_isotropic || is_ply || is_stiffness || QvNameStartsWith(type, "ENGINEERING"), card->origin,
            "%s of TYPE=%s is not supported; use ISO, ENGINEERING CONSTANTS, ORTHO or LAMINA", card->title, type);
  PetscCall(ReadConstants(card, num_young + num_poisson + num_shear, values));
  if (is_stiffness) PetscCall(InvertStiffness(card, values));
  PetscCall(QvDeckPutReals(text, "young", num_young, values));
  PetscCall(QvDeckPutReals(text, "poisson", num_poisson, values + num_young));
  return num_shear ? QvDeckPutReals(text, "shear", num_shear, values + num_young + num_poisson) : 0;
}

static PetscErrorCode WriteDamping(const QvCard *card, QvBuffer *text) {
  const char *const names[] = {"ALPHA", "BETA"};
  char              numbers[2][QV_NUMBER_SIZE];

  PetscCall(QvCardAllow(card, "ALPHA BETA"));
  for (int i = 0; i < 2; i++) {
    PetscReal value = 0;

    if (QvCardGet(card, names[i])) PetscCall(QvParseReal(QvCardGet(card, names[i]), names[i], card->origin, &value));
    QvFormatReal(value, numbers[i]);
  }
  return QvBufferPrint(text, ", damping: {alpha: %s, beta: %s}", numbers[0], numbers[1]);
}

static PetscErrorCode WriteProperty(const QvCard *card, QvBuffer *text) {
  PetscReal values[MAX_CONSTANTS + 1] = {0};

  if (!strcmp(card->keyword, "ELASTIC")) return WriteElastic(card, text);
  if (!strcmp(card->keyword, "DAMPING")) return WriteDamping(card, text);
  PetscCall(QvCardAllow(card, ""));
  PetscCall(ReadConstants(card, 1, values));
  return QvDeckPutReals(text, "density", 1, values);
}

// A material without elasticity, such as a fluid, matters only if the case completes it.
static PetscErrorCode Close(const QvDeck *deck, const char *name, PetscBool is_elastic, size_t start, QvBuffer *text) {
  if (!name) return 0;
  if (is_elastic || QvNodeFind(QvNodeFind(QvNodeFind(deck->input->tree, "structure"), "materials"), name)) return QvBufferPrint(text, "}");
  text->length      = start;
  text->text[start] = '\0';
  return 0;
}

PetscErrorCode QvDeckWriteMaterials(QvDeck *deck) {
  const QvCards *cards      = &deck->inp->cards;
  QvBuffer      *text       = &deck->materials;
  const char    *name       = NULL;
  size_t         start      = 0;
  PetscBool      is_elastic = PETSC_FALSE;

  for (const QvCard *card = cards->cards.items; card && card < cards->cards.items + cards->cards.count; card++) {
    if (!strcmp(card->keyword, "MATERIAL")) {
      PetscCall(Close(deck, name, is_elastic, start, text));
      PetscCall(QvCardNeed(card, "NAME", &name));
      start      = text->length;
      is_elastic = PETSC_FALSE;
      PetscCall(QvDeckOpenEntry(deck, text, name, card->origin));
    } else if (QvWordIsIn(card->keyword, "ELASTIC DENSITY DAMPING")) {
      QvRequire(name, card->origin, "%s must follow a *MATERIAL", card->title);
      is_elastic = is_elastic || !strcmp(card->keyword, "ELASTIC");
      PetscCall(WriteProperty(card, text));
    }
  }
  return Close(deck, name, is_elastic, start, text);
}
