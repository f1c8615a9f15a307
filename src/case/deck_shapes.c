#include "case/deck_shapes.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#include "base/names.h"
#include "base/number.h"
#include "element/vector.h"

typedef struct {
  PetscReal axes[3][3];
  PetscInt  projected;  // The axis that a shell projects as its first
} Orientation;

static const QvCard *FindOrientation(const QvInp *inp, const QvScope *scope, const char *name) {
  for (PetscInt i = 0; i < scope->cards.count; i++) {
    const QvCard *card = &inp->cards.cards.items[scope->cards.items[i]];

    if (!strcmp(card->keyword, "ORIENTATION") && QvCardGet(card, "NAME") && QvNamesMatch(QvCardGet(card, "NAME"), name)) return card;
  }
  return NULL;
}

// A second line turns the axes about one of them, which for a shell stands for its normal.
static PetscErrorCode Turn(QvRows *rows, Orientation *orientation) {
  PetscInt64 axis;
  PetscReal  angle = 0, *u, *v;

  PetscCall(QvRowReadInteger(rows, &axis));
  PetscCall(QvRowReadReals(rows, 1, 1, &angle, NULL));
  QvRequire(axis >= 1 && axis <= 3, rows->origin, "the axis of an orientation's rotation is 1, 2 or 3");
  orientation->projected = axis % 3;
  u                      = orientation->axes[axis % 3];
  v                      = orientation->axes[(axis + 1) % 3];
  angle *= PETSC_PI / 180;
  for (int i = 0; i < 3; i++) {
    const PetscReal old = u[i];

    u[i] = cos(angle) * old + sin(angle) * v[i];
    v[i] = cos(angle) * v[i] - sin(angle) * old;
  }
  return 0;
}

static PetscErrorCode ReadOrientation(const QvInp *inp, const QvScope *scope, const char *name, QvOrigin origin, Orientation *o) {
  QvRows      rows      = {0};
  PetscReal   points[9] = {0};
  const char *system, *definition;

  PetscCall(QvDraftCharge(inp->draft, scope->cards.count / 8));
  if (!FindOrientation(inp, scope, name)) scope = &inp->scopes.items[inp->scopes.count - 1];
  rows.card = FindOrientation(inp, scope, name);
  QvRequire(rows.card, origin, "the orientation '%s' is not defined", name);
  system     = QvCardGet(rows.card, "SYSTEM");
  definition = QvCardGet(rows.card, "DEFINITION");
  PetscCall(QvCardAllow(rows.card, "NAME SYSTEM DEFINITION"));
  QvRequire((!system || QvNameStartsWith(system, "R")) && (!definition || QvNameStartsWith(definition, "COORD")), rows.card->origin,
            "%s is supported only as a rectangular system that is given by coordinates", rows.card->title);
  PetscCall(QvRowsNeed(&rows, "a point on axis 1 and one in the plane of axes 1 and 2"));
  PetscCall(QvRowReadReals(&rows, 9, 9, points, NULL));
  *o = (Orientation){0};
  for (int i = 0; i < 6; i++) o->axes[i / 3][i % 3] = points[i] - points[6 + i % 3];
  QvCross3(o->axes[0], o->axes[1], o->axes[2]);
  QvRequire(isnormal(QvNormalize3(o->axes[0])) && isnormal(QvNormalize3(o->axes[2])), rows.origin,
            "the points of this orientation lie on one line with its origin");
  QvCross3(o->axes[2], o->axes[0], o->axes[1]);
  if (QvRowsNext(&rows)) PetscCall(Turn(&rows, o));
  for (int i = 0; i < 3; i++) QvScopeRotate(scope, o->axes[i]);
  return 0;
}

PetscErrorCode QvDeckWriteSolid(QvDeck *deck, const QvScope *scope, const QvCard *card) {
  const char *name;
  Orientation orientation;

  PetscCall(QvCardAllow(card, "ELSET MATERIAL ORIENTATION CONTROLS"));
  PetscCall(QvCardNeed(card, "MATERIAL", &name));
  name = QvCardGet(card, "ORIENTATION");
  if (!name) return 0;
  PetscCall(ReadOrientation(deck->inp, scope, name, card->origin, &orientation));
  for (int i = 0; i < 2; i++) {
    PetscCall(QvBufferPrint(&deck->sections, i ? ", " : ", orientation: ["));
    PetscCall(QvDeckPutReals(&deck->sections, NULL, 3, orientation.axes[i]));
  }
  return QvBufferPrint(&deck->sections, "]");
}

typedef struct {
  QvDeck          *deck;
  const QvScope   *scope;
  const QvCard    *card;
  const QvIndices *cells;
  PetscReal        axis[3], thickness;
} Shell;

static PetscErrorCode ReadShellAxis(const Shell *shell, const char *name, QvOrigin origin, PetscReal axis[3]) {
  Orientation orientation;

  PetscCall(ReadOrientation(shell->deck->inp, shell->scope, name, origin, &orientation));
  return PetscArraycpy(axis, orientation.axes[orientation.projected], 3);
}

// The angle about the normal from the section's axis to a ply's, in degrees, which must be the same on all cells.
static PetscErrorCode FindPlyAngle(const Shell *shell, const PetscReal axis[3], QvOrigin origin, PetscReal *angle) {
  QvDraft *draft = shell->deck->inp->draft;

  PetscCall(QvDraftCharge(draft, shell->cells->count / 8));
  for (PetscInt c = 0; c < shell->cells->count; c++) {
    const PetscInt   cell = shell->cells->items[c], *nodes = draft->cell_nodes.items + draft->cell_starts.items[cell];
    const PetscInt   last = nodes[qv_cells[draft->cell_kinds.items[cell]].num_corners - 1];
    const PetscReal *x    = draft->coordinates.items;
    PetscReal        u[3], v[3], normal[3], turn[3], here;

    for (int i = 0; i < 3; i++) {
      u[i] = x[3 * nodes[2] + i] - x[3 * nodes[0] + i];
      v[i] = x[3 * last + i] - x[3 * nodes[1] + i];
    }
    QvCross3(u, v, normal);
    QvNormalize3(normal);
    QvCross3(shell->axis, axis, turn);
    here = atan2(QvDot3(turn, normal), QvDot3(shell->axis, axis) - QvDot3(shell->axis, normal) * QvDot3(axis, normal)) * 180 / PETSC_PI;
    if (!c) *angle = here;
    QvRequire(fabs(remainder(here - *angle, 180)) < 0.1, origin,
              "the angle of this ply's orientation varies over the section, which is not supported; give it as a number of degrees");
  }
  return 0;
}

// A line holds the thickness, the integration points, the material, and an angle or an orientation.
static PetscErrorCode WritePly(Shell *shell, QvRows *rows, PetscBool is_first) {
  QvBuffer   *text = &shell->deck->sections;
  char        material[QV_MAX_FIELD + 1], direction[QV_MAX_FIELD + 1], number[QV_NUMBER_SIZE];
  PetscReal   thickness = 0, points, angle = 0, axis[3];
  const char *end;

  PetscCall(QvRowReadReal(rows, &thickness));
  PetscCall(QvRowReadReal(rows, &points));
  PetscCall(QvRowReadText(rows, material));
  PetscCall(QvRowReadText(rows, direction));
  QvRequire(*material && strspn(material, "0123456789") < strlen(material), rows->origin,
            "the third field of a ply names its material; is there a decimal comma before it?");
  end = QvScanField(direction, &angle);
  if (*direction && (!end || *end)) {
    PetscCall(ReadShellAxis(shell, direction, rows->origin, axis));
    PetscCall(FindPlyAngle(shell, axis, rows->origin, &angle));
  }
  shell->thickness += thickness;
  PetscCall(QvBufferPrint(text, "%s{thickness: %s", is_first ? ", layers: [" : ", ", QvFormatReal(thickness, number)));
  PetscCall(QvDeckPutName(text, "material", material));
  PetscCall(QvDeckPutReals(text, "angle", 1, &angle));
  return QvBufferPrint(text, "}");
}

static PetscErrorCode ReadOffset(const QvCard *card, const char *name, PetscReal *offset) {
  const char *text = QvCardGet(card, name);

  *offset = !text ? 0 : QvNamesMatch(text, "SPOS") ? 0.5 : QvNamesMatch(text, "SNEG") ? -0.5 : NAN;
  return isnan(*offset) ? QvParseReal(text, name, card->origin, offset) : 0;
}

PetscErrorCode QvDeckWriteShell(QvDeck *deck, const QvScope *scope, const QvCard *card, const QvIndices *cells) {
  const char *orientation = QvCardGet(card, "ORIENTATION"), *material;
  Shell       shell       = {deck, scope, card, cells, .axis = {1, 0, 0}};
  QvRows      rows        = {.card = card};
  PetscReal   values[2]   = {0}, offset;

  PetscCall(QvCardAllow(card, "ELSET MATERIAL ORIENTATION OFFSET COMPOSITE LAYUP CONTROLS SECTIONINTEGRATION"));
  if (orientation) {
    PetscCall(ReadShellAxis(&shell, orientation, card->origin, shell.axis));
    PetscCall(QvDeckPutReals(&deck->sections, "orientation", 3, shell.axis));
  }
  PetscCall(QvRowsNeed(&rows, "the thickness"));
  if (QvCardGet(card, "COMPOSITE")) {
    PetscCall(WritePly(&shell, &rows, PETSC_TRUE));
    while (QvRowsNext(&rows)) PetscCall(WritePly(&shell, &rows, PETSC_FALSE));
    PetscCall(QvBufferPrint(&deck->sections, "]"));
  } else {
    PetscCall(QvCardNeed(card, "MATERIAL", &material));
    PetscCall(QvRowReadReals(&rows, 1, 2, values, NULL));
    shell.thickness = values[0];
    PetscCall(QvDeckPutReals(&deck->sections, "thickness", 1, values));
  }
  // A deck's offset goes from the mid-surface to the nodes, in thicknesses.
  PetscCall(ReadOffset(card, "OFFSET", &offset));
  return offset == 0 ? 0 : QvDeckPutReals(&deck->sections, "offset", 1, &(PetscReal){-offset * shell.thickness});
}

static PetscErrorCode PutMoments(QvBuffer *text, const PetscReal moments[4]) {
  const char *const keys[] = {"area", "iy", "iz", "j"};

  for (int i = 0; i < 4; i++) PetscCall(QvDeckPutReals(text, keys[i], 1, &moments[i]));
  return 0;
}

// Abaqus gives a circle by its radius, and CalculiX an ellipse by its two diameters.
static PetscErrorCode WriteEllipse(QvBuffer *text, PetscInt count, PetscReal size[2]) {
  PetscReal area;

  if (count == 1) size[0] = size[1] = 2 * size[0];
  if (size[0] == size[1]) return QvDeckPutReals(text, "circle", 1, size);
  area = PETSC_PI * size[0] * size[1] / 4;
  return PutMoments(
      text, (PetscReal[]){area, area * size[0] * size[0] / 16, area * size[1] * size[1] / 16, area / 4 / (pow(size[0], -2) + pow(size[1], -2))});
}

// The walls t1 and t3 lie across direction 1. The torsion constant is Bredt's.
static PetscErrorCode WriteBox(QvBuffer *text, const QvRows *rows, const PetscReal v[6]) {
  const PetscReal a = v[0], b = v[1], p = a - 2 * v[2], q = b - 2 * v[3], m = a - v[2], n = b - v[3];

  QvRequire(v[2] == v[4] && v[3] == v[5] && v[2] > 0 && v[3] > 0 && p > 0 && q > 0, rows->origin,
            "a BOX is supported only where it is hollow, with opposite walls equally thick");
  return PutMoments(text, (PetscReal[]){a * b - p * q, (b * a * a * a - q * p * p * p) / 12, (a * b * b * b - p * q * q * q) / 12,
                                        2 * m * m * n * n / (n / v[2] + m / v[3])});
}

// Direction 1 becomes the height, so the width runs against direction 2. `v` gets the sizes along both.
static PetscErrorCode WriteProfile(QvBuffer *text, QvRows *rows, const char *shape, PetscReal v[7]) {
  const PetscBool is_box = QvNamesMatch(shape, "BOX"), is_general = QvNamesMatch(shape, "GENERAL");
  const PetscInt  most = is_box ? 6 : is_general ? 7 : 2;
  PetscInt        count;

  PetscCall(QvRowsNeed(rows, "the sizes of the profile"));
  PetscCall(QvRowReadReals(rows, QvNameStartsWith(shape, "CIRC") ? 1 : most, most, v, &count));
  if (QvNameStartsWith(shape, "RECT")) return QvDeckPutReals(text, "rectangle", 2, (PetscReal[]){v[1], v[0]});
  if (QvNameStartsWith(shape, "CIRC")) return WriteEllipse(text, count, v);
  if (is_box) return WriteBox(text, rows, v);
  QvRequire(!QvCardGet(rows->card, "OFFSET1") && !QvCardGet(rows->card, "OFFSET2"), rows->card->origin,
            "an offset is supported only for RECT, CIRC and BOX");
  if (QvNamesMatch(shape, "PIPE")) {
    const PetscReal inner = v[0] - v[1], moment = PETSC_PI * (pow(v[0], 4) - pow(inner, 4)) / 4;

    QvRequire(inner >= 0, rows->origin, "this pipe's wall is thicker than its radius");
    return PutMoments(text, (PetscReal[]){PETSC_PI * (v[0] * v[0] - inner * inner), moment, moment, 2 * moment});
  }
  QvRequire(is_general, rows->card->origin, "%s with SECTION=%s is not supported; use RECT, CIRC, PIPE, BOX or GENERAL", rows->card->title, shape);
  QvRequire(v[2] == 0 && v[5] == 0 && v[6] == 0, rows->origin,
            "a general section is supported only in its principal axes, with I12 = 0, and without warping");
  return PutMoments(text, (PetscReal[]){v[0], v[3], v[1], v[4]});
}

// Abaqus's general section holds its material: a third line with E and G, and the parameter DENSITY.
static PetscErrorCode WriteOwnMaterial(QvDeck *deck, const QvScope *scope, QvRows *rows) {
  const char *density = QvCardGet(rows->card, "DENSITY");
  char        name[3 * QV_MAX_FIELD];
  PetscReal   v[4] = {0};

  snprintf(name, sizeof(name), "%s%s%s", scope->name, *scope->name ? "." : "", QvCardGet(rows->card, "ELSET"));
  PetscCall(QvRowsNeed(rows, "E and G, or the parameter MATERIAL="));
  PetscCall(QvRowReadReals(rows, 2, 4, v, NULL));
  PetscCall(QvDeckOpenEntry(deck, &deck->materials, name, rows->origin));
  PetscCall(QvDeckPutReals(&deck->materials, "young", 1, v));
  PetscCall(QvDeckPutReals(&deck->materials, "poisson", 1, &(PetscReal){v[0] / (2 * v[1]) - 1}));
  if (density) PetscCall(QvDeckPutName(&deck->materials, "density", density));
  PetscCall(QvBufferPrint(&deck->materials, "}"));
  return QvDeckPutName(&deck->sections, "material", name);
}

PetscErrorCode QvDeckWriteBeam(QvDeck *deck, const QvScope *scope, const QvCard *card) {
  const char *shape    = QvCardGet(card, "SECTION");
  QvRows      rows     = {.card = card};
  PetscReal   sizes[7] = {0}, up[3] = {0}, first, second;

  PetscCall(QvCardAllow(
      card, QvCardGet(card, "MATERIAL") ? "ELSET MATERIAL SECTION OFFSET1 OFFSET2 TEMPERATURE POISSON" : "ELSET SECTION DENSITY POISSON"));
  PetscCall(WriteProfile(&deck->sections, &rows, shape ? shape : "GENERAL", sizes));
  if (QvRowsNext(&rows)) PetscCall(QvRowReadReals(&rows, 3, 3, up, NULL));
  if (QvDot3(up, up) == 0) up[2] = -1;
  QvScopeRotate(scope, up);
  PetscCall(QvDeckPutReals(&deck->sections, "up", 3, up));
  PetscCall(ReadOffset(card, "OFFSET1", &first));
  PetscCall(ReadOffset(card, "OFFSET2", &second));
  if (first != 0 || second != 0) PetscCall(QvDeckPutReals(&deck->sections, "offset", 2, (PetscReal[]){second * sizes[1], -first * sizes[0]}));
  return QvCardGet(card, "MATERIAL") ? 0 : WriteOwnMaterial(deck, scope, &rows);
}
