#include "element/shape.h"
#include "mesh/grid.h"
#include "mesh/sides.h"
#include "support/expect.h"

// The group's length, area or volume, and the flux of the position through its faces.
static PetscErrorCode Measure(const QvMesh *mesh, const char *name, PetscReal *measure, PetscReal *flux) {
  const QvGroup *group;

  *measure = *flux = 0;
  PetscCall(QvMeshFindGroup(mesh, name, (QvOrigin){0}, &group));
  for (PetscInt c = 0; c < group->num_cells; c++) {
    const QvCellKind kind                     = mesh->cell_kinds[group->cells[c]];
    const PetscInt  *nodes                    = mesh->cell_nodes + mesh->cell_starts[group->cells[c]];
    PetscReal        x[3 * QV_MAX_CELL_NODES] = {0}, shares[QV_MAX_CELL_NODES] = {1}, areas[3 * QV_MAX_CELL_NODES] = {0};

    for (PetscInt i = 0; i < 3 * qv_cells[kind].num_nodes; i++) x[i] = mesh->coordinates[3 * nodes[i / 3] + i % 3];
    if (kind != QV_POINT1) QvCellIntegrate(kind, x, shares, qv_cells[kind].dimension == 2 ? areas : NULL);
    for (PetscInt i = 0; i < qv_cells[kind].num_nodes; i++) *measure += shares[i];
    for (PetscInt i = 0; i < 3 * qv_cells[kind].num_nodes; i++) *flux += areas[i] * x[i];
  }
  return 0;
}

// Without the promise of a box, the boundary is found by matching sides, so it shows whether neighbours' faces fit.
static PetscErrorCode TestKind(QvCellKind kind, PetscBool is_box) {
  const QvGrid    grid      = {.kind = kind, .corner = {1, 2, 3}, .size = {2, 3, 5}, .cells = {3, 2, 2}};
  const PetscReal volumes[] = {1, 2, 6, 30}, boundaries[] = {0, 2, 10, 62};
  const PetscInt  dimension = qv_cells[kind].dimension;
  QvDraft         draft     = {.path = "grid"};
  QvMesh         *mesh;
  PetscReal       measure, flux;

  PetscCall(QvGridGenerate(&grid, &draft));
  if (!is_box) {
    draft.groups.items[draft.groups.count - 1].name = "planes";
    PetscCall(QvDraftAddSideGroups(&draft, QvSideGroupBit("boundary"), PETSC_FALSE));
  }
  PetscCall(QvDraftFinish(&draft, &mesh));
  PetscCall(Measure(mesh, "all", &measure, &flux));
  EXPECT_NEAR(measure, volumes[dimension], 1e-12);
  PetscCall(Measure(mesh, "xmax", &measure, &flux));
  EXPECT_NEAR(measure, volumes[dimension] / 2, 1e-12);
  PetscCall(Measure(mesh, "boundary", &measure, &flux));
  EXPECT_NEAR(measure, boundaries[dimension], 1e-12);
  if (dimension == 3) EXPECT_NEAR(flux, 3 * volumes[3], 1e-11);
  EXPECT(mesh->groups[mesh->num_groups - 1].num_nodes == mesh->num_nodes && QvMeshFindNode(mesh, 2) == 1 && QvMeshFindNode(mesh, 0) == -1);
  PetscCall(QvMeshDestroy(&mesh));
  return QvDraftFree(&draft);
}

static PetscErrorCode Tests(void) {
  for (QvCellKind kind = QV_LINE2; kind < QV_NUM_CELL_KINDS; kind++) {
    PetscCall(TestKind(kind, PETSC_TRUE));
    PetscCall(TestKind(kind, PETSC_FALSE));
  }
  EXPECT_REFUSED(QvGridGenerate(&(QvGrid){.kind = QV_HEX27, .cells = {2000, 2000, 2000}}, &(QvDraft){0}), "use fewer cells");
  return 0;
}

int main(int argc, char **argv) { return RunTests(argc, argv, Tests); }
