// The supports of a deck. Of several for one dof of a node the last holds, and the case's come after the deck's.
#include <string.h>

#include "base/names.h"
#include "base/number.h"
#include "case/deck.h"

enum { ALL_DOFS = (1 << QV_NODE_DOFS) - 1 };

static const char *const dof_names[] = {"ux", "uy", "uz", "rx", "ry", "rz"};

typedef struct {
  QvInpTarget target;
  unsigned    dofs;  // A bit for each
  PetscReal   value;
  PetscBool   is_in_step, frees;
  QvOrigin    origin;
} Row;

typedef struct {
  QvDeck        *deck;
  QV_ARRAY(Row)  rows;
  PetscInt      *last;                 // [node][dof]: the last row that names it, or the one that frees it
  unsigned char *is_used;              // [node]
  QvIndices      fixed[QV_NODE_DOFS];  // Nodes held at 0, outside whole sets
} Supports;

static unsigned NamedDofs(const char *name) {
  static const struct {
    const char *name, *dofs;
  } kinds[]     = {{"ENCASTRE", "123456"}, {"PINNED", "123"}, {"XSYMM", "156"},  {"YSYMM", "246"},
                   {"ZSYMM", "345"},       {"XASYMM", "234"}, {"YASYMM", "135"}, {"ZASYMM", "126"}};
  unsigned dofs = 0;

  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(kinds); i++)
    for (const char *dof = kinds[i].dofs; *dof && QvNamesMatch(kinds[i].name, name); dof++) dofs |= 1U << (*dof - '1');
  return dofs;
}

static PetscErrorCode ReadDofs(QvRows *rows, Row *row) {
  char       text[QV_MAX_FIELD + 1];
  PetscInt64 first, last;

  if (!QvRowTakeInteger(rows, &first)) {
    PetscCall(QvRowReadText(rows, text));
    row->dofs = NamedDofs(text);
    QvRequire(row->dofs, rows->origin, "%s has '%s' where a dof from 1 to 6, ENCASTRE, PINNED, XSYMM, XASYMM or the like should stand",
              rows->card->title, text);
    return 0;
  }
  if (*rows->cursor == ',' || QvRowIsDone(rows)) {
    PetscCall(QvRowReadText(rows, text));
    last = first;
  } else PetscCall(QvRowReadInteger(rows, &last));
  QvRequire(first >= 1 && first <= last && last <= QV_NODE_DOFS, rows->origin,
            "%s on the dofs %" PetscInt64_FMT " to %" PetscInt64_FMT " is not supported: only displacements 1 to 3 and rotations 4 to 6 exist",
            rows->card->title, first, last);
  row->dofs = (1U << last) - (1U << (first - 1));
  return QvRowReadReals(rows, 1, 1, &row->value, NULL);
}

static PetscErrorCode ReadBoundary(void *context, const QvScope *scope, const QvCard *card) {
  Supports   *s    = context;
  const char *type = QvCardGet(card, "TYPE"), *operation = QvCardGet(card, "OP");

  if (card->step > 1) return 0;
  PetscCall(QvCardAllow(card, "OP TYPE AMPLITUDE FIXED"));
  // OP=NEW drops those from before the step.
  while (operation && QvNamesMatch(operation, "NEW") && card->step && s->rows.count && !s->rows.items[s->rows.count - 1].is_in_step) s->rows.count--;
  for (QvRows rows = {.card = card}; QvRowsNext(&rows);) {
    char text[QV_MAX_FIELD + 1];
    Row  row = {.origin = rows.origin, .is_in_step = card->step > 0};

    if (QvRowIsDone(&rows)) continue;
    PetscCall(QvRowReadText(&rows, text));
    PetscCall(QvInpFindTarget(s->deck->inp, scope, QV_INP_NODES, text, rows.origin, &row.target));
    QvRequire(row.target.group >= 0 || row.target.member >= 0, rows.origin, "%s names node %s, which no *NODE defines", card->title, text);
    PetscCall(ReadDofs(&rows, &row));
    QvRequire(row.value == 0 || (!QvCardGet(card, "AMPLITUDE") && (!type || QvNamesMatch(type, "DISPLACEMENT"))), rows.origin,
              "%s that varies in time is not supported; fix these nodes at 0, and shake them with a 'base' load in the case", card->title);
    QvArrayPush(&s->rows, row);
  }
  return 0;
}

static PetscErrorCode AddRowsOfCase(Supports *s) {
  const QvStructureSpec *structure = s->deck->input->structure;

  for (const QvSupportSpec *support = structure->supports; support < structure->supports + structure->num_supports; support++) {
    Row      row   = {.target = {-1, -1}};
    PetscInt count = 0;

    if (support->where.kind == QV_WHERE_GROUP) row.target.group = QvDeckFindGroup(s->deck, support->where.group);
    if (support->where.kind == QV_WHERE_NODE) row.target.member = QvIndexFind(&s->deck->inp->draft->node_index, support->where.node);
    for (PetscInt dof = 0; dof < QV_NODE_DOFS; dof++) {
      if (!support->fixed[dof]) continue;
      QvArrayPush(&s->rows, (Row){.target = row.target, .dofs = 1U << dof, .value = support->value[dof]});
      count++;
    }
    if (count) continue;
    QvRequire(QvInpMembers(s->deck->inp, QV_INP_NODES, &row.target).count, support->where.origin,
              "'fix: none' frees a node set or a numbered node of the deck, and this is neither");
    QvArrayPush(&s->rows, (Row){.target = row.target, .dofs = ALL_DOFS, .frees = PETSC_TRUE});
  }
  return 0;
}

static PetscErrorCode MarkLast(Supports *s) {
  QvInp   *inp   = s->deck->inp;
  QvDraft *draft = inp->draft;

  PetscCall(QvPoolNew(&draft->pool, (size_t)draft->node_index.keys.count * QV_NODE_DOFS, &s->last));
  PetscCall(QvPoolNew(&draft->pool, draft->node_index.keys.count, &s->is_used));
  for (PetscInt i = 0; i < draft->cell_nodes.count; i++) s->is_used[draft->cell_nodes.items[i]] = 1;
  for (PetscInt r = 0; r < s->rows.count; r++) {
    const QvIndices nodes = QvInpMembers(inp, QV_INP_NODES, &s->rows.items[r].target);

    PetscCall(QvDraftCharge(draft, nodes.count));
    for (PetscInt i = 0; i < nodes.count; i++)
      for (PetscInt dof = 0; dof < QV_NODE_DOFS; dof++) {
        PetscInt *last = &s->last[(size_t)nodes.items[i] * QV_NODE_DOFS + dof];

        if (s->rows.items[r].dofs >> dof & 1 && !s->rows.items[*last].frees) *last = r;
      }
  }
  return 0;
}

// The dofs of a node that keep the value which this row gives them.
static unsigned KeptDofs(const Supports *s, const Row *row, PetscInt node) {
  unsigned dofs = 0;

  for (PetscInt dof = 0; dof < QV_NODE_DOFS; dof++) {
    const Row *last = &s->rows.items[s->last[(size_t)node * QV_NODE_DOFS + dof]];

    if (!last->frees && last->value == row->value) dofs |= 1U << dof;
  }
  return dofs & row->dofs;
}

static PetscErrorCode CloseEntry(QvBuffer *text, unsigned dofs, PetscReal value) {
  const char *separator = value == 0 ? ", fix: [" : ", displacement: {";
  char        number[QV_NUMBER_SIZE];

  for (PetscInt dof = 0; dof < QV_NODE_DOFS; dof++) {
    if (!(dofs >> dof & 1)) continue;
    PetscCall(QvBufferPrint(text, "%s%s%s%s", separator, dof_names[dof], value == 0 ? "" : ": ", value == 0 ? "" : QvFormatReal(value, number)));
    separator = ", ";
  }
  return QvBufferPrint(text, value == 0 ? "]}" : "}}");
}

static PetscErrorCode WriteRow(Supports *s, Row *row) {
  const QvDraft  *draft    = s->deck->inp->draft;
  QvBuffer       *text     = &s->deck->supports;
  const QvIndices nodes    = QvInpMembers(s->deck->inp, QV_INP_NODES, &row->target);
  PetscBool       is_whole = row->target.group >= 0 && nodes.count;

  for (PetscInt i = 0; i < nodes.count; i++) is_whole = is_whole && s->is_used[nodes.items[i]] && KeptDofs(s, row, nodes.items[i]) == row->dofs;
  if (is_whole) {
    PetscCall(QvDeckOpenEntry(s->deck, text, NULL, row->origin));
    PetscCall(QvDeckPutName(text, "group", draft->groups.items[row->target.group].name));
    return CloseEntry(text, row->dofs, row->value);
  }
  for (PetscInt i = 0; i < nodes.count; i++) {
    const PetscInt node = nodes.items[i];
    const unsigned dofs = s->is_used[node] ? KeptDofs(s, row, node) : 0;

    for (PetscInt dof = 0; dof < QV_NODE_DOFS && row->value == 0; dof++)
      if (dofs >> dof & 1) QvArrayPush(&s->fixed[dof], node);
    if (!dofs || row->value == 0) continue;
    PetscCall(QvDeckOpenEntry(s->deck, text, NULL, row->origin));
    PetscCall(QvBufferPrint(text, ", node: %" PetscInt64_FMT, draft->node_index.keys.items[node]));
    PetscCall(CloseEntry(text, dofs, row->value));
  }
  return 0;
}

static PetscErrorCode Write(Supports *s) {
  QvBuffer *text = &s->deck->supports;
  PetscInt  num_own;

  PetscCall(QvInpVisit(s->deck->inp, "BOUNDARY", ReadBoundary, s));
  num_own = s->rows.count;
  PetscCall(AddRowsOfCase(s));
  if (!num_own) return 0;
  PetscCall(MarkLast(s));
  for (PetscInt r = 0; r < num_own; r++) PetscCall(WriteRow(s, &s->rows.items[r]));
  for (PetscInt dof = 0; dof < QV_NODE_DOFS; dof++) {
    QvIndices *nodes = &s->fixed[dof];

    if (!nodes->count) continue;
    PetscCall(QvIndicesTidy(nodes));
    PetscCall(QvDeckOpenEntry(s->deck, text, NULL, s->rows.items[0].origin));
    for (PetscInt i = 0; i < nodes->count; i++)
      PetscCall(QvBufferPrint(text, "%s%" PetscInt64_FMT, i ? ", " : ", node: [", s->deck->inp->draft->node_index.keys.items[nodes->items[i]]));
    PetscCall(QvBufferPrint(text, "]"));
    PetscCall(CloseEntry(text, 1U << dof, 0));
  }
  return 0;
}

PetscErrorCode QvDeckWriteSupports(QvDeck *deck) {
  Supports             supports = {.deck = deck};
  const PetscErrorCode code     = Write(&supports);

  for (PetscInt dof = 0; dof < QV_NODE_DOFS; dof++) PetscCall(PetscFree(supports.fixed[dof].items));
  PetscCall(PetscFree(supports.rows.items));
  return code;
}
