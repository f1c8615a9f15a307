// Which cards of a deck are read, skipped or refused.
#include <string.h>

#include "base/names.h"
#include "case/deck.h"

static const char model_cards[] = "MATERIAL ELASTIC DENSITY DAMPING ORIENTATION SOLIDSECTION SHELLSECTION BEAMSECTION BEAMGENERALSECTION MASS";

// These act only through a step's loads or output, or on fields other than displacement.
static const char idle_cards[] =
    "AMPLITUDE TIMEPOINTS PREPRINT PHYSICALCONSTANTS NOANALYSIS DESIGNVARIABLES SECTIONCONTROLS EXPANSION CONDUCTIVITY SPECIFICHEAT LATENTHEAT "
    "ELECTRICALCONDUCTIVITY MAGNETICPERMEABILITY NODEPRINT NODEFILE NODEOUTPUT ELPRINT ELFILE ELEMENTOUTPUT OUTPUT FILEFORMAT END";

static const struct {
  const char *keywords, *remedy;
} remedies[] = {
    {"CONTACT CONTACTPAIR CONTACTINCLUSIONS CONTACTDAMPING SURFACEINTERACTION SURFACEBEHAVIOR FRICTION GAP GAPCONDUCTANCE CLEARANCE CHANGEFRICTION "
     "CHANGESURFACEBEHAVIOR",
     "Quaver has no contact; join the bodies at shared nodes, or with 'springs' in the case"},
    {"PLASTIC CYCLICHARDENING DEFORMATIONPLASTICITY CREEP HYPERELASTIC HYPERFOAM VISCOELASTIC USERMATERIAL DEPVAR CHANGEPLASTIC CHANGEMATERIAL",
     "materials are linear elastic; remove the card if that is close enough"},
    {"EQUATION MPC TIE RIGIDBODY COUPLING KINEMATICCOUPLING DISTRIBUTINGCOUPLING SHELLTOSOLIDCOUPLING EMBEDDEDELEMENT CYCLICSYMMETRYMODEL "
     "PRE-TENSIONSECTION RELEASE",
     "Quaver has no constraints between nodes; merge the nodes, or use 'springs' in the case"},
    {"TRANSFORM", "supports and loads act along the global axes; rotate the model, or use stiff 'springs' with a 'direction'"},
    {"SPRING DASHPOT ROTARYINERTIA", "remove it and its elements, and use 'springs', 'dashpots' or 'masses' in the case"},
    {"MODELCHANGE CHANGESOLIDSECTION", "the model cannot change between steps"}};

static const char *FindRemedy(const QvCard *card) {
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(remedies); i++)
    if (QvWordIsIn(card->keyword, remedies[i].keywords)) return remedies[i].remedy;
  return NULL;
}

static PetscBool IsRead(const QvCard *card, PetscBool is_deck) {
  return QvInpIsMeshCard(card) || (is_deck && (QvWordIsIn(card->keyword, model_cards) || (!strcmp(card->keyword, "BOUNDARY") && card->step <= 1)));
}

static PetscBool IsIdle(const QvCard *card) {
  const char *type = QvCardGet(card, "TYPE");

  if (!strcmp(card->keyword, "RESTART")) return !QvCardGet(card, "READ");
  if (!strcmp(card->keyword, "INITIALCONDITIONS"))
    return type && (QvNamesMatch(type, "TEMPERATURE") || QvNamesMatch(type, "VELOCITY") || QvNamesMatch(type, "DISPLACEMENT"));
  return card->step || QvWordIsIn(card->keyword, idle_cards);
}

PetscErrorCode QvDeckScreen(const QvCards *cards) {
  for (const QvCard *card = cards->cards.items; card && card < cards->cards.items + cards->cards.count; card++) {
    const char *remedy = FindRemedy(card), *type = QvCardGet(card, "TYPE");

    if (!remedy && (IsRead(card, PETSC_TRUE) || IsIdle(card))) {
      QvRequire(IsRead(card, PETSC_TRUE) || QvNameDistance(card->keyword, "BOUNDARY") != 1, card->origin,
                "%s is not supported; did you mean *BOUNDARY?", card->title);
      continue;
    }
    QvRefuse(card->origin, "%s%s%s is not supported: %s", card->title, type ? ", TYPE=" : "", type ? type : "",
             remedy ? remedy : "it may change the physics; remove it, or take only the deck's mesh with 'mesh:'");
  }
  return 0;
}

// Add to a list of names, once each and within reason.
static PetscErrorCode List(QvBuffer *list, const char *name) {
  enum { MAX_LENGTH = 600 };

  for (const char *entry = list->text; list->length && entry; entry = strchr(entry + 1, ','))
    if (QvNameStartsWith(entry + 2, name) && strchr(",", entry[2 + strlen(name)])) return 0;
  if (!list->text || list->length < MAX_LENGTH) return QvBufferPrint(list, ", %s", name);
  return list->text[list->length - 1] == '.' ? 0 : QvBufferPrint(list, ", ...");
}

PetscErrorCode QvDeckSayNotes(const QvInp *inp) {
  const char *path    = inp->cards.paths.items[0];
  QvBuffer    skipped = {0}, replaced = {0};

  for (const QvCard *card = inp->cards.cards.items; card && card < inp->cards.cards.items + inp->cards.cards.count; card++)
    if (!IsRead(card, inp->is_deck) && strcmp(card->keyword, "ENDSTEP") != 0) PetscCall(List(&skipped, card->title));
  for (const QvInpBlock *block = inp->blocks.items; block && block < inp->blocks.items + inp->blocks.count; block++)
    if (block->is_replaced && block->family != QV_FAMILY_MARKER) PetscCall(List(&replaced, block->type));
  if (skipped.length)
    QvLogSay(inp->log, QV_MESSAGE_NOTE, "%s: %s; skipped %s", path,
             inp->is_deck ? "steps, their loads and output requests give way to the case"
                          : "'mesh:' takes only nodes, elements and sets, where 'deck:' takes the model",
             skipped.text + 2);
  if (replaced.length && inp->is_deck)
    QvLogSay(inp->log, QV_MESSAGE_NOTE, "%s: Quaver's own formulation, on the same nodes, replaces the elements %s", path, replaced.text + 2);
  PetscCall(QvBufferFree(&skipped));
  return QvBufferFree(&replaced);
}
