/// @file
/// What the section cards of a deck say about shape and direction. Each function appends keys to an open entry of the deck's sections.
#ifndef QUAVER_CASE_DECK_SHAPES_H
#define QUAVER_CASE_DECK_SHAPES_H

#include "case/deck.h"

PetscErrorCode QvDeckWriteSolid(QvDeck *deck, const QvScope *scope, const QvCard *card);
PetscErrorCode QvDeckWriteShell(QvDeck *deck, const QvScope *scope, const QvCard *card, const QvIndices *cells);
PetscErrorCode QvDeckWriteBeam(QvDeck *deck, const QvScope *scope, const QvCard *card);

#endif  // QUAVER_CASE_DECK_SHAPES_H
