#include "report/export_xdmf.h"

// XDMF's numbers for the linear cells.
typedef enum { NONE = 0, POLYLINE = 2, TRIANGLE = 4, QUADRILATERAL, TETRAHEDRON, PYRAMID, WEDGE, HEXAHEDRON } Shape;

static const PetscInt shape_nodes[] = {
    [POLYLINE] = 2, [TRIANGLE] = 3, [QUADRILATERAL] = 4, [TETRAHEDRON] = 4, [PYRAMID] = 5, [WEDGE] = 6, [HEXAHEDRON] = 8};

// A linear cell on some of a cell's nodes, with a positive volume in VTK, whose linear wedge is the mirror image of Gmsh's.
typedef struct {
  Shape         shape;
  unsigned char nodes[8];
} Piece;

static const Piece point1[] = {{0}};
static const Piece line2[]  = {{POLYLINE, {0, 1}}, {0}};
static const Piece line3[]  = {{POLYLINE, {0, 2}}, {POLYLINE, {2, 1}}, {0}};
static const Piece tri3[]   = {{TRIANGLE, {0, 1, 2}}, {0}};
static const Piece tri6[]   = {{TRIANGLE, {0, 3, 5}}, {TRIANGLE, {3, 1, 4}}, {TRIANGLE, {5, 4, 2}}, {TRIANGLE, {3, 4, 5}}, {0}};
static const Piece quad4[]  = {{QUADRILATERAL, {0, 1, 2, 3}}, {0}};
static const Piece quad8[]  = {{TRIANGLE, {0, 4, 7}}, {TRIANGLE, {1, 5, 4}},         {TRIANGLE, {2, 6, 5}},
                               {TRIANGLE, {3, 7, 6}}, {QUADRILATERAL, {4, 5, 6, 7}}, {0}};
static const Piece quad9[]  = {
     {QUADRILATERAL, {0, 4, 8, 7}}, {QUADRILATERAL, {4, 1, 5, 8}}, {QUADRILATERAL, {8, 5, 2, 6}}, {QUADRILATERAL, {7, 8, 6, 3}}, {0}};
static const Piece tet4[]   = {{TETRAHEDRON, {0, 1, 2, 3}}, {0}};
static const Piece wedge6[] = {{WEDGE, {0, 2, 1, 3, 5, 4}}, {0}};
static const Piece hex8[]   = {{HEXAHEDRON, {0, 1, 2, 3, 4, 5, 6, 7}}, {0}};

static const Piece tet10[]   = {{TETRAHEDRON, {0, 4, 6, 7}},
                                {TETRAHEDRON, {4, 1, 5, 9}},
                                {TETRAHEDRON, {6, 5, 2, 8}},
                                {TETRAHEDRON, {7, 9, 8, 3}},
                                {PYRAMID, {4, 7, 8, 5, 6}},
                                {PYRAMID, {4, 5, 8, 7, 9}},
                                {0}};
static const Piece wedge15[] = {{TETRAHEDRON, {0, 6, 7, 8}},
                                {TETRAHEDRON, {1, 9, 6, 10}},
                                {TETRAHEDRON, {2, 7, 9, 11}},
                                {TETRAHEDRON, {3, 13, 12, 8}},
                                {TETRAHEDRON, {4, 12, 14, 10}},
                                {TETRAHEDRON, {5, 14, 13, 11}},
                                {PYRAMID, {7, 6, 12, 13, 8}},
                                {PYRAMID, {6, 9, 14, 12, 10}},
                                {PYRAMID, {9, 7, 13, 14, 11}},
                                {WEDGE, {6, 7, 9, 12, 13, 14}},
                                {0}};
static const Piece wedge18[] = {{WEDGE, {0, 7, 6, 8, 16, 15}},    {WEDGE, {6, 9, 1, 15, 17, 10}},    {WEDGE, {7, 2, 9, 16, 11, 17}},
                                {WEDGE, {6, 7, 9, 15, 16, 17}},   {WEDGE, {8, 16, 15, 3, 13, 12}},   {WEDGE, {15, 17, 10, 12, 14, 4}},
                                {WEDGE, {16, 11, 17, 13, 5, 14}}, {WEDGE, {15, 16, 17, 12, 13, 14}}, {0}};
static const Piece hex20[]   = {{TETRAHEDRON, {0, 8, 9, 10}},
                                {TETRAHEDRON, {1, 11, 8, 12}},
                                {TETRAHEDRON, {2, 13, 11, 14}},
                                {TETRAHEDRON, {3, 9, 13, 15}},
                                {TETRAHEDRON, {4, 17, 16, 10}},
                                {TETRAHEDRON, {5, 16, 18, 12}},
                                {TETRAHEDRON, {6, 18, 19, 14}},
                                {TETRAHEDRON, {7, 19, 17, 15}},
                                {PYRAMID, {9, 8, 16, 17, 10}},
                                {PYRAMID, {8, 11, 18, 16, 12}},
                                {PYRAMID, {11, 13, 19, 18, 14}},
                                {PYRAMID, {13, 9, 17, 19, 15}},
                                {HEXAHEDRON, {8, 11, 13, 9, 16, 18, 19, 17}},
                                {0}};
static const Piece hex27[]   = {
      {HEXAHEDRON, {0, 8, 20, 9, 10, 21, 26, 22}},   {HEXAHEDRON, {8, 1, 11, 20, 21, 12, 23, 26}},  {HEXAHEDRON, {20, 11, 2, 13, 26, 23, 14, 24}},
      {HEXAHEDRON, {9, 20, 13, 3, 22, 26, 24, 15}},  {HEXAHEDRON, {10, 21, 26, 22, 4, 16, 25, 17}}, {HEXAHEDRON, {21, 12, 23, 26, 16, 5, 18, 25}},
      {HEXAHEDRON, {26, 23, 14, 24, 25, 18, 6, 19}}, {HEXAHEDRON, {22, 26, 24, 15, 17, 25, 19, 7}}, {0}};

// `order` lists the cell's nodes in VTK's order. meshio reads neither Wedge_15 nor a quadratic cell in a mixed grid.
static const struct {
  const char   *type;
  const Piece  *pieces;
  unsigned char order[QV_MAX_CELL_NODES];
} kinds[QV_NUM_CELL_KINDS] = {
    [QV_POINT1]  = {"Polyvertex", point1, {0}},
    [QV_LINE2]   = {"Polyline", line2, {0, 1}},
    [QV_LINE3]   = {"Edge_3", line3, {0, 1, 2}},
    [QV_TRI3]    = {"Triangle", tri3, {0, 1, 2}},
    [QV_TRI6]    = {"Triangle_6", tri6, {0, 1, 2, 3, 4, 5}},
    [QV_QUAD4]   = {"Quadrilateral", quad4, {0, 1, 2, 3}},
    [QV_QUAD8]   = {"Quadrilateral_8", quad8, {0, 1, 2, 3, 4, 5, 6, 7}},
    [QV_QUAD9]   = {"Quadrilateral_9", quad9, {0, 1, 2, 3, 4, 5, 6, 7, 8}},
    [QV_TET4]    = {"Tetrahedron", tet4, {0, 1, 2, 3}},
    [QV_TET10]   = {"Tetrahedron_10", tet10, {0, 1, 2, 3, 4, 5, 6, 7, 9, 8}},
    [QV_WEDGE6]  = {"Wedge", wedge6, {0, 2, 1, 3, 5, 4}},
    [QV_WEDGE15] = {NULL, wedge15, {0}},
    [QV_WEDGE18] = {"Wedge_18", wedge18, {0, 1, 2, 3, 4, 5, 6, 9, 7, 12, 14, 13, 8, 10, 11, 15, 17, 16}},
    [QV_HEX8]    = {"Hexahedron", hex8, {0, 1, 2, 3, 4, 5, 6, 7}},
    [QV_HEX20]   = {"Hexahedron_20", hex20, {0, 1, 2, 3, 4, 5, 6, 7, 8, 11, 13, 9, 16, 18, 19, 17, 10, 12, 14, 15}},
    [QV_HEX27]   = {"Hexahedron_27", hex27, {0, 1, 2, 3, 4, 5, 6, 7, 8, 11, 13, 9, 16, 18, 19, 17, 10, 12, 14, 15, 22, 23, 21, 24, 20, 25, 26}},
};

static PetscErrorCode AddCell(const PetscInt nodes[], PetscInt count, const unsigned char order[], PetscInt section, QvTopology *topology) {
  for (PetscInt i = 0; i < count; i++) QvArrayPush(&topology->list, (int)nodes[order[i]]);
  QvArrayPush(&topology->sections, (int)section);
  return 0;
}

static PetscErrorCode AddPieces(const PetscInt nodes[], QvCellKind kind, PetscInt section, QvTopology *topology) {
  for (const Piece *piece = kinds[kind].pieces; piece->shape != NONE; piece++) {
    QvArrayPush(&topology->list, (int)piece->shape);
    if (piece->shape == POLYLINE) QvArrayPush(&topology->list, 2);
    PetscCall(AddCell(nodes, shape_nodes[piece->shape], piece->nodes, section, topology));
  }
  return 0;
}

// The kind of all chosen cells, or QV_NUM_CELL_KINDS if they differ.
static QvCellKind CommonKind(const QvMesh *mesh, const PetscInt sections[]) {
  QvCellKind kind = QV_NUM_CELL_KINDS;

  for (PetscInt c = 0; c < mesh->num_cells; c++) {
    if (!sections[c]) continue;
    if (kind != QV_NUM_CELL_KINDS && kind != mesh->cell_kinds[c]) return QV_NUM_CELL_KINDS;
    kind = mesh->cell_kinds[c];
  }
  return kind;
}

PetscErrorCode QvTopologyCreate(const QvMesh *mesh, const PetscInt sections[], QvTopology *topology) {
  const QvCellKind kind  = CommonKind(mesh, sections);
  const PetscBool  mixed = kind == QV_NUM_CELL_KINDS || !kinds[kind].type;

  *topology = (QvTopology){.type = mixed ? "Mixed" : kinds[kind].type, .nodes_per_cell = mixed ? 0 : qv_cells[kind].num_nodes};
  for (PetscInt c = 0; c < mesh->num_cells; c++) {
    const PetscInt *nodes = &mesh->cell_nodes[mesh->cell_starts[c]];

    if (!sections[c]) continue;
    if (mixed) PetscCall(AddPieces(nodes, mesh->cell_kinds[c], sections[c], topology));
    else PetscCall(AddCell(nodes, topology->nodes_per_cell, kinds[kind].order, sections[c], topology));
  }
  return 0;
}
