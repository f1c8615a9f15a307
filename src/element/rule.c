// Quadrature rules, as products of symmetric rules on a simplex and Gauss's rules on lines.
#include "element/shape.h"
#include "element/vector.h"

static void Append(const PetscReal point[3], PetscReal weight, QvRule *rule) {
  QvSet3(1, point, rule->points[rule->num_points]);
  rule->weights[rule->num_points++] = weight;
}

/// The points with all barycentric coordinates but one equal to `a`.
static void AppendCorners(PetscInt dimension, PetscReal a, PetscReal weight, QvRule *rule) {
  for (PetscInt odd = -1; odd < dimension; odd++) {
    PetscReal point[3] = {a, a, dimension == 3 ? a : 0};

    if (odd >= 0) point[odd] = 1 - dimension * a;
    Append(point, weight, rule);
  }
}

/// A tetrahedron's points with two barycentric coordinates equal to `a`, and the other two equal to each other.
static void AppendEdges(PetscReal a, PetscReal weight, QvRule *rule) {
  for (PetscInt k = 0; k < 6; k++) {
    const PetscReal twice    = k < 3 ? a : 0.5 - a;
    PetscReal       point[3] = {twice, twice, twice};

    point[k % 3] = 0.5 - twice;
    Append(point, weight, rule);
  }
}

static void TriangleRule(PetscInt degree, QvRule *rule) {
  const PetscReal centre[3] = {1.0 / 3, 1.0 / 3, 0}, root = sqrt(15);

  if (degree <= 1) {
    Append(centre, 0.5, rule);
  } else if (degree == 2) {
    AppendCorners(2, 1.0 / 6, 1.0 / 6, rule);
  } else if (degree <= 4) {
    AppendCorners(2, 0.44594849091596489, 0.11169079483900573, rule);
    AppendCorners(2, 0.091576213509770743, 0.054975871827660934, rule);
  } else {
    Append(centre, 9.0 / 80, rule);
    AppendCorners(2, (6 - root) / 21, (155 - root) / 2400, rule);
    AppendCorners(2, (6 + root) / 21, (155 + root) / 2400, rule);
  }
}

static void TetrahedronRule(PetscInt degree, QvRule *rule) {
  const PetscReal centre[3] = {0.25, 0.25, 0.25}, root = sqrt(15);

  if (degree <= 1) {
    Append(centre, 1.0 / 6, rule);
  } else if (degree == 2) {
    AppendCorners(3, (5 - sqrt(5)) / 20, 1.0 / 24, rule);
  } else {
    Append(centre, 8.0 / 405, rule);
    AppendCorners(3, (7 - root) / 34, (2665 + 14 * root) / 226800, rule);
    AppendCorners(3, (7 + root) / 34, (2665 - 14 * root) / 226800, rule);
    AppendEdges((5 - root) / 20, 5.0 / 567, rule);
  }
}

/// Repeat the rule at each Gauss point of one more axis.
static void Extrude(PetscInt axis, PetscInt degree, QvRule *rule) {
  static const PetscReal points[4][4]  = {{0},
                                          {-0.57735026918962576, 0.57735026918962576},
                                          {-0.77459666924148338, 0, 0.77459666924148338},
                                          {-0.86113631159405258, -0.33998104358485626, 0.33998104358485626, 0.86113631159405258}};
  static const PetscReal weights[4][4] = {
      {2}, {1, 1}, {5.0 / 9, 8.0 / 9, 5.0 / 9}, {0.34785484513745386, 0.65214515486254614, 0.65214515486254614, 0.34785484513745386}};
  const PetscInt last = degree / 2, base = rule->num_points;

  for (PetscInt k = last; k >= 0; k--) {
    for (PetscInt p = 0; p < base; p++) {
      QvSet3(1, rule->points[p], rule->points[k * base + p]);
      rule->points[k * base + p][axis] = points[last][k];
      rule->weights[k * base + p]      = rule->weights[p] * weights[last][k];
    }
  }
  rule->num_points *= last + 1;
}

void QvCellProductRule(QvCellKind kind, PetscInt simplex_degree, PetscInt line_degree, QvRule *rule) {
  const PetscInt simplex = QvCellSimplexDimension(kind);

  rule->num_points = 0;
  if (simplex == 2) TriangleRule(simplex_degree, rule);
  else if (simplex == 3) TetrahedronRule(simplex_degree, rule);
  else Append((PetscReal[3]){0}, 1, rule);
  for (PetscInt axis = simplex; axis < qv_cells[kind].dimension; axis++) Extrude(axis, line_degree, rule);
}

void QvCellRule(QvCellKind kind, PetscInt degree, QvRule *rule) { QvCellProductRule(kind, degree, degree, rule); }
