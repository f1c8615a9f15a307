/// @file
/// The materials, sections, supports and masses of a deck. Rank 0 writes them as YAML, which every rank then joins to the case.
#ifndef QUAVER_CASE_DECK_H
#define QUAVER_CASE_DECK_H

#include "case/case.h"
#include "mesh/inp.h"

typedef struct {
  QvInp   *inp;
  QvCase   input;
  QvBuffer materials, sections, supports, masses;  ///< The entries under each key
} QvDeck;

/// Refuse the cards that would change the physics and are not supported.
PetscErrorCode QvDeckScreen(const QvCards *cards);

/// Say which cards are skipped, and for a deck which elements are replaced.
PetscErrorCode QvDeckSayNotes(const QvInp *inp);

/// Write the deck's model, less what the case overrides.
PetscErrorCode QvDeckWrite(QvInp *inp, QvCase input, QvBuffer *model);

/// Merge that model into the case's tree, where `mesh` then stands for `deck`.
PetscErrorCode QvDeckJoin(const QvBuffer *model, QvCase input);

PetscErrorCode QvDeckWriteMaterials(QvDeck *deck);
PetscErrorCode QvDeckWriteSections(QvDeck *deck);
PetscErrorCode QvDeckWriteSupports(QvDeck *deck);

/// The deck's set or surface that the case calls by this name, or -1.
PetscInt QvDeckFindGroup(const QvDeck *deck, const char *name);

/// Start a mapping in braces, which remembers its origin: an entry of a list, or with a name one of a mapping. The caller closes it.
PetscErrorCode QvDeckOpenEntry(const QvDeck *deck, QvBuffer *text, const char *name, QvOrigin origin);

/// Append ", key: value". One number stands without brackets.
PetscErrorCode QvDeckPutName(QvBuffer *text, const char *key, const char *name);
PetscErrorCode QvDeckPutReals(QvBuffer *text, const char *key, PetscInt count, const PetscReal values[]);

#endif  // QUAVER_CASE_DECK_H
