// Shape functions, rules and geometry of every kind of cell, against polynomials.
#include "specimen.h"

static const PetscReal inner[3] = {0.21, 0.33, 0.17};

static void InnerPoint(QvCellKind kind, PetscReal natural[3]) {
  for (PetscInt r = 0; r < 3; r++) natural[r] = r < qv_cells[kind].dimension ? inner[r] : 0;
}

static PetscErrorCode FunctionsAreNodal(QvCellKind kind) {
  for (PetscInt n = 0; n < qv_cells[kind].num_nodes; n++) {
    QvShape   shape;
    PetscReal natural[3];

    QvCellNode(kind, n, natural);
    QvCellShape(kind, natural, &shape);
    for (PetscInt m = 0; m < qv_cells[kind].num_nodes; m++) EXPECT_NEAR(shape.values[m], m == n, 1e-14);
  }
  return 0;
}

/// (1 + k . x)^order has every monomial up to the cell's order.
static PetscErrorCode FunctionsAreComplete(QvCellKind kind) {
  const PetscReal k[3] = {0.3, -0.7, 0.5}, order = qv_cells[kind].num_nodes > qv_cells[kind].num_corners ? 2 : 1;
  PetscReal       natural[3], nodal[QV_MAX_CELL_NODES];
  QvShape         shape;

  for (PetscInt n = 0; n < qv_cells[kind].num_nodes; n++) {
    QvCellNode(kind, n, natural);
    nodal[n] = pow(1 + QvDot3(k, natural), order);
  }
  InnerPoint(kind, natural);
  QvCellShape(kind, natural, &shape);
  EXPECT_NEAR(QvDenseDot(qv_cells[kind].num_nodes, nodal, shape.values), pow(1 + QvDot3(k, natural), order), 1e-14);
  for (PetscInt r = 0; r < PetscMin(qv_cells[kind].dimension, 3); r++) {
    EXPECT_NEAR(QvDenseDot(qv_cells[kind].num_nodes, nodal, shape.slopes[r]), order * k[r] * pow(1 + QvDot3(k, natural), order - 1), 1e-14);
  }
  return 0;
}

static PetscReal MonomialIntegral(QvCellKind kind, const PetscInt powers[3]) {
  const PetscInt simplex  = QvCellSimplexDimension(kind);
  PetscReal      integral = 1, total = simplex;

  for (PetscInt r = 0; r < PetscMin(qv_cells[kind].dimension, 3); r++) {
    integral *= r < simplex ? tgamma(powers[r] + 1) : (powers[r] % 2 == 0) * 2.0 / (powers[r] + 1);
    total += r < simplex ? powers[r] : 0;
  }
  return integral / tgamma(total + 1);
}

static PetscErrorCode RuleIsExact(QvCellKind kind, PetscInt degree) {
  QvRule rule;

  QvCellRule(kind, degree, &rule);
  for (PetscInt k = 0; k < 1 << (3 * qv_cells[kind].dimension); k++) {
    const PetscInt powers[3] = {k % 8, k / 8 % 8, k / 64};
    PetscReal      sum       = 0;

    if (powers[0] + powers[1] + powers[2] > degree) continue;
    for (PetscInt p = 0; p < rule.num_points; p++) {
      sum += rule.weights[p] * pow(rule.points[p][0], powers[0]) * pow(rule.points[p][1], powers[1]) * pow(rule.points[p][2], powers[2]);
    }
    EXPECT_NEAR(sum, MonomialIntegral(kind, powers), 1e-14);
  }
  return 0;
}

static PetscErrorCode PointsAreLocated(QvElementType type) {
  static Specimen s;
  PetscReal       natural[3], position[3], found[3];
  QvShape         shape;

  PlaceSpecimen(type, 0.15, &s);
  InnerPoint(type->kind, natural);
  QvCellShape(type->kind, natural, &shape);
  QvCombine3(type->num_nodes, shape.values, s.coordinates, position);
  EXPECT_NEAR(QvCellLocate(type->kind, s.coordinates, position, found), 0, 1e-13);
  for (PetscInt r = 0; r < 3; r++) EXPECT_NEAR(found[r], natural[r], 1e-12);
  for (PetscInt n = 0; n < type->num_nodes; n++) EXPECT_NEAR(QvCellLocate(type->kind, s.coordinates, &s.coordinates[3 * n], found), 0, 1e-12);
  return 0;
}

static PetscErrorCode OuterPointsFindTheNearest(void) {
  const PetscReal skewed[9] = {0, 0, 0, 4, 0, 0, 6, 2, 0};
  PetscReal       natural[3];

  EXPECT_NEAR(QvCellLocate(QV_TRI3, skewed, (PetscReal[3]){1, -3, 4}, natural), 5, 1e-12);
  EXPECT_NEAR(natural[0], 0.25, 1e-12);
  EXPECT_NEAR(QvCellLocate(QV_TRI3, skewed, (PetscReal[3]){6, 0, 0}, natural), sqrt(2), 1e-12);
  EXPECT_NEAR(QvCellLocate(QV_TRI3, skewed, (PetscReal[3]){9, 6, 0}, natural), 5, 1e-12);
  return 0;
}

/// The textbook shares of a uniform load, and Gmsh's places for the nodes whose order differs between programs.
static PetscErrorCode SharesAndOrderAreKnown(void) {
  PetscReal coordinates[8][3], shares[8], areas[8][3], natural[3];

  for (PetscInt n = 0; n < 8; n++) QvCellNode(QV_QUAD8, n, coordinates[n]);
  QvCellIntegrate(QV_QUAD8, (PetscReal *)coordinates, shares, (PetscReal *)areas);
  for (PetscInt n = 0; n < 8; n++) {
    EXPECT_NEAR(shares[n], n < 4 ? -1.0 / 3 : 4.0 / 3, 1e-14);
    EXPECT_NEAR(areas[n][2], shares[n], 1e-14);
  }
  QvCellNode(QV_TET10, 8, natural);
  EXPECT(natural[0] == 0 && natural[1] == 0.5 && natural[2] == 0.5);
  QvCellNode(QV_HEX27, 22, natural);
  EXPECT(natural[0] == -1 && natural[1] == 0 && natural[2] == 0);
  QvCellNode(QV_WEDGE18, 16, natural);
  EXPECT(natural[0] == 0 && natural[1] == 0.5 && natural[2] == 0);
  return 0;
}

static PetscErrorCode Tests(void) {
  for (QvCellKind kind = 0; kind < QV_NUM_CELL_KINDS; kind++) {
    PetscCall(FunctionsAreNodal(kind));
    PetscCall(FunctionsAreComplete(kind));
    for (PetscInt degree = 0; degree <= (QvCellSimplexDimension(kind) ? 5 : 7); degree++) PetscCall(RuleIsExact(kind, degree));
  }
  PetscCall(ForAllTypes(PointsAreLocated));
  PetscCall(OuterPointsFindTheNearest());
  return SharesAndOrderAreKnown();
}

int main(int argc, char **argv) { return RunTests(argc, argv, Tests); }
