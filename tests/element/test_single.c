// One distorted element of every kind: rigid motions, rank, mass, loads, and the cells that it refuses.
#include "specimen.h"

static const PetscBool everywhere[QV_MAX_CELL_NODES] = {1, 1, 1, 1, 1, 1, 1, 1, 1};
static const PetscReal shift[3] = {0.4, -0.2, 0.9}, spin[3] = {0.3, 0.5, -0.6};

static Specimen s;

static PetscErrorCode Prepare(QvElementType type, PetscReal warp) {
  PlaceSpecimen(type, warp, &s);
  s.geometry.drilling = everywhere;
  EXPECT(ComputeSpecimen(&s) == QV_CELL_GOOD);
  return 0;
}

/// The shift, and `turn` times the spin as a small rotation.
static void RigidMotion(PetscReal turn, PetscReal u[]) {
  for (PetscInt n = 0; n < s.type->num_nodes; n++) {
    PetscReal *node = &u[n * s.type->node_dofs];

    QvCross3(spin, &s.coordinates[3 * n], node);
    QvSet3(turn, node, node);
    QvAdd3(1, shift, node);
    if (s.type->node_dofs == 6) QvSet3(turn, spin, &node[3]);
  }
}

static PetscErrorCode RigidMotionsAreFree(QvElementType type) {
  PetscReal u[MAX_DOFS], force[MAX_DOFS], matrix[6 * MAX_DOFS], motion[6], natural[3], position[3], expected[3];
  QvShape   shape;

  PetscCall(Prepare(type, 0.15));
  RigidMotion(1, u);
  Multiply(&s, s.linear_stiffness, u, force);
  EXPECT_NEAR(Largest(type->num_dofs, force), 0, 1e-11);
  QvCellCentre(type->kind, natural);
  QvCellShape(type->kind, natural, &shape);
  QvCombine3(type->num_nodes, shape.values, s.coordinates, position);
  QvCross3(spin, position, expected);
  QvElementInterpolate(type, &s.geometry, natural, matrix);
  QvDenseApply('N', 6, type->num_dofs, 1, matrix, type->num_dofs, u, 0, motion);
  for (PetscInt c = 0; c < 3; c++) {
    EXPECT_NEAR(motion[c], shift[c] + expected[c], 1e-13);
    EXPECT_NEAR(motion[3 + c], type->node_dofs == 6 ? spin[c] : 0, 1e-13);
  }
  return 0;
}

/// Green-Lagrange strains: a solid, and a plain shell's membrane.
static PetscErrorCode FiniteRotationsAreFree(QvElementType type) {
  PetscReal u[MAX_DOFS] = {0}, force[MAX_DOFS];

  if (type->section->type != QV_SECTION_SOLID && (type->section->type != QV_SECTION_SHELL || type->section->num_layers > 1)) return 0;
  PetscCall(Prepare(type, 0.15));
  for (PetscInt n = 0; n < type->num_nodes; n++) {
    QvCombine3(3, &s.coordinates[3 * n], (const PetscReal *)oblique, &u[n * type->node_dofs]);
    QvAdd3(-1, &s.coordinates[3 * n], &u[n * type->node_dofs]);
  }
  FormForce(&s, u, force);
  EXPECT_NEAR(Largest(type->num_dofs, force), 0, 1e-11);
  return 0;
}

static PetscErrorCode CountNullModes(const PetscReal matrix[], PetscInt *count) {
  static PetscReal copy[MAX_DOFS * MAX_DOFS];
  PetscReal        values[MAX_DOFS];
  const PetscInt   size = s.type->num_dofs;

  for (PetscInt k = 0; k < size * size; k++) EXPECT_NEAR(matrix[k], matrix[k % size * size + k / size], 1e-11);
  memcpy(copy, matrix, sizeof copy);
  PetscCall(QvDenseSymmetricEigen(size, copy, values));
  EXPECT(values[0] > -1e-13 * values[size - 1]);
  for (*count = 0; values[*count] < 1e-11 * values[size - 1];) ++*count;
  return 0;
}

static PetscErrorCode RankIsFull(QvElementType type) {
  PetscInt count;

  PetscCall(Prepare(type, 0.15));
  PetscCall(CountNullModes(s.linear_stiffness, &count));
  EXPECT(count == 6);
  PetscCall(CountNullModes(s.mass, &count));
  EXPECT(count == (type->kind == QV_TET10 || type->kind == QV_WEDGE15 ? 18 : 0));
  return 0;
}

/// Without drilling, a rotation about a node's normal meets nothing, and the normals' signs do not matter.
static PetscErrorCode NormalsAreIdle(QvElementType type) {
  static Specimen  flipped;
  static PetscReal normals[2][MAX_DOFS];
  PetscReal        u[MAX_DOFS] = {0}, force[MAX_DOFS];
  PetscInt         count;

  if (qv_cells[type->kind].dimension != 2) return 0;
  PlaceSpecimen(type, 0.15, &s);
  PlaceSpecimen(type, 0.15, &flipped);
  for (PetscInt n = 0; n < type->num_nodes; n++) {
    QvSet3(1, oblique[2], &normals[0][3 * n]);
    QvAdd3(0.1, &s.coordinates[3 * n], &normals[0][3 * n]);
    QvNormalize3(&normals[0][3 * n]);
    QvSet3(n % 2 ? 1 : -1, &normals[0][3 * n], &normals[1][3 * n]);
    QvSet3(n + 1, &normals[0][3 * n], &u[6 * n + 3]);
  }
  s.geometry.normals       = normals[0];
  flipped.geometry.normals = normals[1];
  EXPECT(ComputeSpecimen(&s) == QV_CELL_GOOD && ComputeSpecimen(&flipped) == QV_CELL_GOOD);
  for (PetscInt k = 0; k < type->num_dofs * type->num_dofs; k++) EXPECT_NEAR(flipped.linear_stiffness[k], s.linear_stiffness[k], 1e-12);
  Multiply(&s, s.linear_stiffness, u, force);
  EXPECT_NEAR(Largest(type->num_dofs, force), 0, 1e-12);
  Multiply(&s, s.mass, u, force);
  EXPECT_NEAR(Largest(type->num_dofs, force), 0, 1e-14);
  PetscCall(CountNullModes(s.linear_stiffness, &count));
  EXPECT(count == 6 + type->num_nodes);
  return 0;
}

/// The form's terms keep their promises, and its force has the linear stiffness as its tangent at rest.
static PetscErrorCode FormIsConsistent(QvElementType type) {
  PetscReal u[MAX_DOFS], force[MAX_DOFS], constant[MAX_DOFS], linear[MAX_DOFS];

  PetscCall(Prepare(type, 0.15));
  for (PetscInt k = 0; k < type->form.num_quadratic; k++)
    EXPECT(PetscMax(type->form.quadratic[k].left, type->form.quadratic[k].right) < type->form.num_squared);
  for (PetscInt k = 0; k < type->num_dofs; k++) u[k] = 1e-10 * sin(k * k);
  FormForce(&s, u, force);
  Multiply(&s, s.stiffness, u, constant);
  Multiply(&s, s.linear_stiffness, u, linear);
  for (PetscInt k = 0; k < type->num_dofs; k++) EXPECT_NEAR(force[k] + constant[k], linear[k], 1e-8 * Largest(type->num_dofs, linear));
  return 0;
}

static PetscErrorCode MassIsConsistent(QvElementType type) {
  const PetscBool plain        = type->section->num_layers == 1;
  const PetscReal densities[4] = {0, 0.02 * (plain ? 3 : 2), plain ? 0.3 : 0.24, plain ? 3 : 2};
  const PetscReal density      = densities[qv_cells[type->kind].dimension];
  PetscReal       u[MAX_DOFS], weight[MAX_DOFS], load[MAX_DOFS], measure = 0;
  QvRule          rule;

  PetscCall(Prepare(type, 0));
  QvCellRule(type->kind, 0, &rule);
  measure = rule.weights[0];
  RigidMotion(0, u);
  Multiply(&s, s.mass, u, weight);
  EXPECT_NEAR(QvDenseDot(type->num_dofs, u, weight), density * measure * QvDot3(shift, shift), 1e-12);
  QvElementLoad(type, &s.geometry, shift, load);
  for (PetscInt k = 0; k < type->num_dofs && plain; k++) EXPECT_NEAR(density * load[k], weight[k], 1e-13);
  return 0;
}

/// The energy of a rigid motion of the square [-1, 1]^2, with its layers from z = 0.02 to 0.08 and on to 0.12, as a solid body.
static PetscErrorCode LayersHaveTheirInertia(void) {
  const QvSectionSpec section    = FullSection(QV_SECTION_SHELL);
  const PetscReal     heights[3] = {0.02, 0.08, 0.12};
  PetscReal           u[MAX_DOFS], momentum[MAX_DOFS], expected = 0;
  QvElementType       type;
  QvRule              rule;

  QvCellRule(QV_HEX8, 2, &rule);
  for (PetscInt k = 0; k < 16; k++) {
    const PetscReal *p = rule.points[k % 8], half = section.layers[k / 8].thickness / 2;
    PetscReal        position[3], velocity[3];

    QvCombine3(3, (PetscReal[3]){p[0], p[1], heights[k / 8] + half * (1 + p[2])}, (const PetscReal *)oblique, position);
    QvCross3(spin, position, velocity);
    QvAdd3(1, shift, velocity);
    expected += section.layers[k / 8].material->density * half * QvDot3(velocity, velocity);
  }
  PetscCall(QvElementTypeCreate(QV_QUAD4, &section, &type));
  PlaceSpecimen(type, 0, &s);
  EXPECT(ComputeSpecimen(&s) == QV_CELL_GOOD);
  RigidMotion(1, u);
  Multiply(&s, s.mass, u, momentum);
  EXPECT_NEAR(QvDenseDot(type->num_dofs, u, momentum), expected, 1e-13);
  return QvElementTypeDestroy(&type);
}

static PetscErrorCode BadCellsAreNamed(QvElementType type) {
  const PetscInt dimension = qv_cells[type->kind].dimension;

  PlaceSpecimen(type, 0, &s);
  for (PetscInt n = 0; n < type->num_nodes; n++) QvAdd3(-QvDot3(&s.coordinates[3 * n], oblique[0]), oblique[0], &s.coordinates[3 * n]);
  for (PetscInt n = 0; n < type->num_nodes; n++) QvAdd3(1, shift, &s.coordinates[3 * n]);
  EXPECT(ComputeSpecimen(&s) == QV_CELL_DEGENERATE);
  PlaceSpecimen(type, 0, &s);
  if (dimension == 3) {
    for (PetscInt k = 0; k < 3 * type->num_nodes; k++) s.coordinates[k] *= -1;
  } else if (type->num_nodes > dimension + 1) {
    QvAdd3(type->kind == QV_TRI6 ? -2 : -5, oblique[0], &s.coordinates[type->kind == QV_TRI6 ? 12 : 6]);
  } else {
    return 0;
  }
  EXPECT(ComputeSpecimen(&s) == QV_CELL_INVERTED);
  return 0;
}

static PetscErrorCode ExpectStatus(QvCellKind kind, QvSectionSpec section, const PetscReal coordinates[], QvCellStatus expected) {
  QvElementType type;

  PetscCall(QvElementTypeCreate(kind, &section, &type));
  EXPECT(QvElementCompute(type, &(QvElementGeometry){.coordinates = coordinates}, &(QvElementArrays){0}) == expected);
  return QvElementTypeDestroy(&type);
}

static PetscErrorCode BadSectionsAreNamed(void) {
  const PetscReal warped[12] = {0, 0, 0, 1, 0, 0, 1, 1, 0.3, 0, 1, 0}, upright[9] = {0, 0, 0, 0, 0, 1, 0, 1, 0};
  QvSectionSpec   section  = PlainSection(QV_SECTION_BEAM);
  QvMaterialSpec  unstable = fibrous;
  QvElementType   type;

  PetscCall(ExpectStatus(QV_QUAD4, PlainSection(QV_SECTION_PLATE), warped, QV_CELL_WARPED));
  PetscCall(ExpectStatus(QV_QUAD4, PlainSection(QV_SECTION_SHELL), warped, QV_CELL_GOOD));
  PetscCall(ExpectStatus(QV_LINE2, section, upright, QV_CELL_ALONG_UP));
  section.iz = section.iy;
  PetscCall(ExpectStatus(QV_LINE2, section, upright, QV_CELL_GOOD));
  EXPECT_REFUSED(QvElementTypeCreate(QV_HEX8, &section, &type), "a beam section needs line cells");
  section          = FullSection(QV_SECTION_SHELL);
  section.has_axes = PETSC_FALSE;
  PetscCall(ExpectStatus(QV_TRI3, section, upright, QV_CELL_ALONG_AXIS));
  unstable.poisson[0] = 3;
  section.type        = QV_SECTION_SOLID;
  section.material    = &unstable;
  EXPECT_REFUSED(QvElementTypeCreate(QV_HEX8, &section, &type), "'fibre' is not stable");
  return 0;
}

static PetscErrorCode ConnectorHasItsPolynomial(void) {
  const PetscReal gradients[2] = {1, -1}, u[2] = {0.9, 0.2}, x = 0.7;
  PetscReal       hooke[4], force[2] = {0};
  QvForm          form;

  QvConnectorForm(2, &form);
  QvConnectorHooke((PetscReal[3]){11, 3, -5}, hooke);
  AddPointForce(&form, gradients, hooke, u, force);
  EXPECT_NEAR(force[0], 3 * x * x - 5 * x * x * x, 1e-14);
  EXPECT_NEAR(force[1], -force[0], 0);
  return 0;
}

static PetscErrorCode Tests(void) {
  PetscCall(ForAllTypes(RigidMotionsAreFree));
  PetscCall(ForAllTypes(FiniteRotationsAreFree));
  PetscCall(ForAllTypes(RankIsFull));
  PetscCall(ForAllTypes(NormalsAreIdle));
  PetscCall(ForAllTypes(FormIsConsistent));
  PetscCall(ForAllTypes(MassIsConsistent));
  PetscCall(ForAllTypes(BadCellsAreNamed));
  PetscCall(LayersHaveTheirInertia());
  PetscCall(BadSectionsAreNamed());
  return ConnectorHasItsPolynomial();
}

int main(int argc, char **argv) { return RunTests(argc, argv, Tests); }
