#include "element/shape.h"

#include "element/vector.h"

/// A cell is a simplex in its first coordinates, times a line in each of the others.
typedef struct {
  PetscInt   simplex_dimension;
  QvCellKind complete;  ///< The kind with all nodes of this order
  PetscReal  corners[8][3];
} Family;

static const Family point       = {0, QV_POINT1, {{0}}};
static const Family line        = {0, QV_LINE3, {{-1}, {1}}};
static const Family triangle    = {2, QV_TRI6, {{0, 0}, {1, 0}, {0, 1}}};
static const Family quadrangle  = {0, QV_QUAD9, {{-1, -1}, {1, -1}, {1, 1}, {-1, 1}}};
static const Family tetrahedron = {3, QV_TET10, {{0, 0, 0}, {1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};

static const Family wedge = {2, QV_WEDGE18, {{0, 0, -1}, {1, 0, -1}, {0, 1, -1}, {0, 0, 1}, {1, 0, 1}, {0, 1, 1}}};

static const Family hexahedron = {0, QV_HEX27, {{-1, -1, -1}, {1, -1, -1}, {1, 1, -1}, {-1, 1, -1}, {-1, -1, 1}, {1, -1, 1}, {1, 1, 1}, {-1, 1, 1}}};

static const Family *const families[QV_NUM_CELL_KINDS] = {
    [QV_POINT1] = &point,     [QV_LINE2] = &line,        [QV_LINE3] = &line,       [QV_TRI3] = &triangle,
    [QV_TRI6] = &triangle,    [QV_QUAD4] = &quadrangle,  [QV_QUAD8] = &quadrangle, [QV_QUAD9] = &quadrangle,
    [QV_TET4] = &tetrahedron, [QV_TET10] = &tetrahedron, [QV_WEDGE6] = &wedge,     [QV_WEDGE15] = &wedge,
    [QV_WEDGE18] = &wedge,    [QV_HEX8] = &hexahedron,   [QV_HEX20] = &hexahedron, [QV_HEX27] = &hexahedron};

PetscInt QvCellSimplexDimension(QvCellKind kind) { return families[kind]->simplex_dimension; }

static void AverageCorners(QvCellKind kind, unsigned corners, PetscReal natural[3]) {
  PetscInt count = 0;

  natural[0] = natural[1] = natural[2] = 0;
  for (PetscInt n = 0; corners; n++, corners >>= 1U) {
    if (!(corners & 1U)) continue;
    QvAdd3(1, families[kind]->corners[n], natural);
    count++;
  }
  if (count > 1) QvSet3(1.0 / count, natural, natural);
}

void QvCellNode(QvCellKind kind, PetscInt node, PetscReal natural[3]) { AverageCorners(kind, QvNodeCorners(kind, node), natural); }

void QvCellCentre(QvCellKind kind, PetscReal natural[3]) { AverageCorners(kind, (1U << qv_cells[kind].num_corners) - 1, natural); }

/// A function's value and its three slopes.
typedef struct {
  PetscReal value, slopes[3];
} Jet;

/// Multiply by the factor of a Lagrange function for one barycentric coordinate, which is `at_node` at the function's node.
static void MultiplyFactor(PetscBool quadratic, PetscReal at_node, Jet coordinate, Jet *product) {
  const PetscReal x     = coordinate.value;
  PetscReal       value = x, slope = 1;

  if (at_node < 0.25) return;
  if (quadratic) {
    value = at_node > 0.75 ? x * (2 * x - 1) : 2 * x;
    slope = at_node > 0.75 ? 4 * x - 1 : 2;
  }
  QvSet3(value, product->slopes, product->slopes);
  QvAdd3(product->value * slope, coordinate.slopes, product->slopes);
  product->value *= value;
}

/// The barycentric coordinates of the simplex and of each line; returns their number.
static PetscInt Barycentric(QvCellKind kind, const PetscReal natural[3], Jet coordinates[6]) {
  const PetscInt simplex = families[kind]->simplex_dimension;
  PetscInt       count   = 0;
  Jet            rest    = {1, {0}};

  for (PetscInt r = 0; r < 3 && r < qv_cells[kind].dimension; r++) {
    Jet rising = {r < simplex ? natural[r] : (1 + natural[r]) / 2, {0}}, falling = {1 - rising.value, {0}};

    rising.slopes[r]     = r < simplex ? 1 : 0.5;
    falling.slopes[r]    = -0.5;
    coordinates[count++] = rising;
    if (r >= simplex) {
      coordinates[count++] = falling;
      continue;
    }
    rest.value -= natural[r];
    rest.slopes[r] = -1;
  }
  if (simplex) coordinates[count++] = rest;
  return count;
}

/// Give the function of a face's or the cell's centre, which a serendipity cell lacks, to the corners and edges around it.
static void ShareCentre(QvCellKind kind, PetscInt centre, QvShape *shape) {
  const unsigned around = QvNodeCorners(kind, centre);

  for (PetscInt n = 0; n < qv_cells[kind].num_nodes; n++) {
    const PetscReal edge_share = around == 0xff ? 0.25 : 0.5, share = n < qv_cells[kind].num_corners ? -0.25 : edge_share;

    if (QvNodeCorners(kind, n) & ~around) continue;
    shape->values[n] += share * shape->values[centre];
    for (PetscInt r = 0; r < 3; r++) shape->slopes[r][n] += share * shape->slopes[r][centre];
  }
}

void QvCellShape(QvCellKind kind, const PetscReal natural[3], QvShape *shape) {
  const PetscBool quadratic = qv_cells[kind].num_nodes > qv_cells[kind].num_corners;
  const PetscInt  num_nodes = qv_cells[quadratic ? families[kind]->complete : kind].num_nodes;
  Jet             here[6], at_node[6] = {{0}};
  const PetscInt  count = Barycentric(kind, natural, here);

  memset(shape, 0, sizeof *shape);
  for (PetscInt n = 0; n < num_nodes; n++) {
    Jet       product = {1, {0}};
    PetscReal node[3];

    QvCellNode(kind, n, node);
    Barycentric(kind, node, at_node);
    for (PetscInt b = 0; b < count; b++) MultiplyFactor(quadratic, at_node[b].value, here[b], &product);
    shape->values[n] = product.value;
    for (PetscInt r = 0; r < 3; r++) shape->slopes[r][n] = product.slopes[r];
  }
  for (PetscInt n = qv_cells[kind].num_nodes; n < num_nodes; n++) ShareCentre(kind, n, shape);
}
