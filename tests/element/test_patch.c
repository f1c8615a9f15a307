// Patch tests: a distorted 2 x 2 (x 2) block under uniform strain and curvature has no force on its inner nodes, and the exact stress.
#include "specimen.h"

enum { MAX_NODES = 125 };

/// In the oblique axes, as all positions and displacements here are until they meet an element.
static const PetscReal gradient[3][3] = {{0.2, 0.1, -0.3}, {-0.15, -0.1, 0.05}, {0.25, 0.3, 0.1}};
static const PetscReal hessian[2][2]  = {{0.7, -0.4}, {-0.4, 0.3}};

typedef struct {
  PetscInt  num_nodes;
  PetscReal positions[MAX_NODES][3], forces[MAX_NODES][6];
} Patch;

static Specimen s;

/// The corners of the parts of a square or cube, with x, y and z as bits.
static PetscInt ListParts(QvCellKind kind, const PetscInt (**parts)[8], QvCellKind *linear) {
  static const PetscInt boxes[1][8] = {{0, 1, 3, 2, 4, 5, 7, 6}}, halves[2][8] = {{0, 1, 3, 4, 5, 7}, {0, 3, 2, 4, 7, 6}};
  static const PetscInt sixths[6][8] = {{0, 1, 3, 7}, {0, 3, 2, 7}, {0, 2, 6, 7}, {0, 6, 4, 7}, {0, 4, 5, 7}, {0, 5, 1, 7}};
  const PetscInt        simplex      = QvCellSimplexDimension(kind);

  for (*linear = kind; qv_cells[*linear].num_nodes > qv_cells[kind].num_corners;) --*linear;
  *parts = simplex == 3 ? sixths : simplex == 2 ? halves : boxes;
  return simplex == 3 ? 6 : simplex == 2 ? 2 : 1;
}

/// The block is [-1, 1] along each axis, and its grid points move within their faces and edges.
static void GridPoint(PetscInt dimension, PetscInt box, PetscInt corner, PetscReal position[3]) {
  PetscInt index[3];

  for (PetscInt r = 0; r < 3; r++) index[r] = (box >> r & 1) + (corner >> r & 1);
  for (PetscInt r = 0; r < 3; r++) {
    const PetscReal moved = index[r] == 1 ? 0.2 * sin(1 + 5 * r + index[0] + 3 * index[1] + 9 * index[2]) : index[r] - 1;

    position[r] = r < dimension ? moved : 0;
  }
}

static void ExactMotion(const PetscReal x[3], PetscReal node[6]) {
  PetscReal move[3], slopes[2];

  for (PetscInt c = 0; c < 3; c++) move[c] = QvDot3(gradient[c], x);
  if (s.type->node_dofs == 6) {
    for (PetscInt a = 0; a < 2; a++) {
      slopes[a] = gradient[2][a] + hessian[a][0] * x[0] + hessian[a][1] * x[1];
      move[2] += (slopes[a] - gradient[2][a]) * x[a] / 2;
    }
    QvCombine3(3, (PetscReal[3]){slopes[1], -slopes[0], (gradient[1][0] - gradient[0][1]) / 2}, (const PetscReal *)oblique, &node[3]);
  }
  QvCombine3(3, move, (const PetscReal *)oblique, node);
}

/// Hooke's law backwards, from the engineering constants: the strain of a stress, both in the material's axes.
static PetscReal Strain(const QvMaterialSpec *material, PetscReal stress[3][3], PetscInt i, PetscInt j) {
  PetscReal strain = stress[i][i] / material->young[i];

  if (i != j) return stress[i][j] / (2 * material->shear[i + j - 1]);
  for (PetscInt k = 0; k < 3; k++) strain -= k == i ? 0 : stress[k][k] * material->poisson[i + k - 1] / material->young[PetscMin(i, k)];
  return strain;
}

static PetscErrorCode CheckSolidStress(const PetscReal u[]) {
  PetscReal stress[3][3], natural[3];

  QvCellNode(s.type->kind, 1, natural);
  PetscCall(ObliqueStress(&s, u, natural, (PetscReal[2]){0}, stress));
  for (PetscInt k = 0; k < 9; k++) {
    const PetscInt i = k / 3, j = k % 3;
    PetscReal      green = (gradient[i][j] + gradient[j][i]) / 2;

    for (PetscInt c = 0; c < 3; c++) green += gradient[c][i] * gradient[c][j] / 2;
    EXPECT_NEAR(Strain(s.type->section->material, stress, i, j), green, 1e-12);
  }
  return 0;
}

/// On the lower face, in its layer's axes. The motion is scaled down to leave only the linear strain.
static PetscErrorCode CheckSurfaceStress(PetscReal u[]) {
  const QvSectionSpec *section = s.type->section;
  const PetscReal      z = section->surface_offset - section->thickness / 2, angle = section->layers[0].angle, small = 1e-9;
  const PetscReal      axes[2][2] = {{cos(angle), sin(angle)}, {-sin(angle), cos(angle)}};
  PetscReal            stress[3][3], turned[3][3] = {{0}}, strain[2][2] = {{0}}, natural[3];

  for (PetscInt k = 0; k < s.type->num_dofs; k++) u[k] *= small;
  QvCellNode(s.type->kind, 1, natural);
  PetscCall(ObliqueStress(&s, u, natural, (PetscReal[2]){0, -1}, stress));
  for (PetscInt k = 0; k < 16; k++) {
    const PetscInt a = k & 1, b = k >> 1 & 1, i = k >> 2 & 1, j = k >> 3;

    turned[a][b] += axes[a][i] * axes[b][j] * stress[i][j] / small;
    strain[a][b] += axes[a][i] * axes[b][j] * ((gradient[i][j] + gradient[j][i]) / 2 - z * hessian[i][j]);
  }
  for (PetscInt k = 0; k < 4; k++) EXPECT_NEAR(Strain(section->layers[0].material, turned, k / 2, k % 2), strain[k / 2][k % 2], 1e-8);
  return 0;
}

static PetscInt FindNode(Patch *patch, const PetscReal position[3]) {
  for (PetscInt n = 0; n < patch->num_nodes; n++) {
    PetscReal gap[3];

    QvSubtract3(patch->positions[n], position, gap);
    if (QvNorm3(gap) < 1e-9) return n;
  }
  QvSet3(1, position, patch->positions[patch->num_nodes]);
  return patch->num_nodes++;
}

static PetscErrorCode AddCell(QvCellKind linear, const PetscReal corners[], Patch *patch) {
  static const PetscBool drilling[QV_MAX_CELL_NODES] = {1, 0, 1, 1};
  const PetscInt         node_dofs                   = s.type->node_dofs;
  PetscReal              u[MAX_DOFS]                 = {0}, force[MAX_DOFS];
  PetscInt               nodes[QV_MAX_CELL_NODES]    = {0};

  for (PetscInt n = 0; n < s.type->num_nodes; n++) {
    PetscReal natural[3], position[3];
    QvShape   shape;

    QvCellNode(s.type->kind, n, natural);
    QvCellShape(linear, natural, &shape);
    QvCombine3(qv_cells[linear].num_nodes, shape.values, corners, position);
    QvCombine3(3, position, (const PetscReal *)oblique, &s.coordinates[3 * n]);
    ExactMotion(position, &u[n * node_dofs]);
    nodes[n] = FindNode(patch, position);
  }
  s.geometry.drilling = drilling;
  EXPECT(ComputeSpecimen(&s) == QV_CELL_GOOD);
  if (node_dofs == 3) FormForce(&s, u, force);
  else Multiply(&s, s.linear_stiffness, u, force);
  for (PetscInt n = 0; n < s.type->num_nodes; n++) QvDenseAdd(node_dofs, 1, &force[n * node_dofs], patch->forces[nodes[n]]);
  return node_dofs == 3 ? CheckSolidStress(u) : CheckSurfaceStress(u);
}

static PetscErrorCode PatchIsInEquilibrium(QvElementType type) {
  const PetscInt dimension = qv_cells[type->kind].dimension;
  const PetscInt(*parts)[8];
  QvCellKind     linear;
  const PetscInt num_parts = ListParts(type->kind, &parts, &linear);
  Patch          patch     = {0};
  PetscInt       num_inner = 0;

  if (dimension == 1) return 0;
  PlaceSpecimen(type, 0, &s);
  for (PetscInt cell = 0; cell < num_parts << dimension; cell++) {
    PetscReal corners[8][3];

    for (PetscInt n = 0; n < qv_cells[linear].num_nodes; n++) GridPoint(dimension, cell / num_parts, parts[cell % num_parts][n], corners[n]);
    PetscCall(AddCell(linear, (PetscReal *)corners, &patch));
  }
  for (PetscInt n = 0; n < patch.num_nodes; n++) {
    if (Largest(3, patch.positions[n]) > 0.99) continue;
    EXPECT_NEAR(Largest(6, patch.forces[n]), 0, 1e-11);
    num_inner++;
  }
  EXPECT(num_inner > 0 && Largest(6 * MAX_NODES, (PetscReal *)patch.forces) > 0.1);
  return 0;
}

static PetscErrorCode Tests(void) { return ForAllTypes(PatchIsInEquilibrium); }

int main(int argc, char **argv) { return RunTests(argc, argv, Tests); }
