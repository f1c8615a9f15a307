/// The DMPlex. Its cells are the members, and each points straight at all its nodes, so that any kinds of element can mix.
#include <petscdmplex.h>

#include "model/details.h"

/// The whole in the order of the DM's points, which distribution keeps within each rank.
typedef struct {
  PetscInt  num_cells, num_points;
  PetscInt *counts;     ///< [rank]: its cells
  PetscInt *originals;  ///< [point]: its member or node in the whole
  PetscInt *points;     ///< [node of the whole]
} Layout;

/// Nodes are numbered as the cells first touch them.
static PetscErrorCode LayOut(QvWhole *whole, PetscInt num_ranks, Layout *layout) {
  QvPart *part = &whole->part;

  PetscCall(QvPoolNew(&part->pool, num_ranks, &layout->counts));
  PetscCall(QvPoolNew(&part->pool, part->num_members + part->num_nodes, &layout->originals));
  PetscCall(QvPoolNew(&part->pool, part->num_nodes, &layout->points));
  if (!part->num_members) return 0;
  PetscCall(QvWholePartition(whole, num_ranks, layout->counts, layout->originals));
  layout->num_cells = layout->num_points = part->num_members;
  for (PetscInt cell = 0; cell < layout->num_cells; cell++) {
    const QvMember *member = &part->members[layout->originals[cell]];

    for (PetscInt a = 0; a < member->num_nodes; a++) {
      const PetscInt n = QvMemberNodes(part, member)[a];

      if (layout->points[n]) continue;
      layout->points[n]                       = layout->num_points;
      layout->originals[layout->num_points++] = n;
    }
  }
  return 0;
}

static PetscErrorCode SetTopology(const QvPart *part, const Layout *layout, DM dm) {
  PetscCall(DMPlexSetChart(dm, 0, layout->num_points));
  for (PetscInt cell = 0; cell < layout->num_cells; cell++) PetscCall(DMPlexSetConeSize(dm, cell, part->members[layout->originals[cell]].num_nodes));
  PetscCall(DMSetUp(dm));
  for (PetscInt cell = 0; cell < layout->num_cells; cell++) {
    const QvMember *member = &part->members[layout->originals[cell]];
    PetscInt        cone[QV_MAX_CELL_NODES];

    for (PetscInt a = 0; a < member->num_nodes; a++) cone[a] = layout->points[QvMemberNodes(part, member)[a]];
    PetscCall(DMPlexSetCone(dm, cell, cone));
  }
  // Distribution needs one placeholder type of the DM's dimension for all cells.
  PetscCall(DMCreateLabel(dm, "celltype"));
  for (PetscInt p = 0; p < layout->num_points; p++)
    PetscCall(DMPlexSetCellType(dm, p, p < layout->num_cells ? DM_POLYTOPE_HEXAHEDRON : DM_POLYTOPE_POINT));
  PetscCall(DMPlexSymmetrize(dm));
  return DMPlexStratify(dm);
}

static PetscErrorCode SetCoordinates(const QvPart *part, const Layout *layout, DM dm) {
  PetscSection section;
  Vec          coordinates;
  PetscReal   *values;

  PetscCall(DMGetCoordinateSection(dm, &section));
  PetscCall(PetscSectionSetNumFields(section, 1));
  PetscCall(PetscSectionSetFieldComponents(section, 0, 3));
  PetscCall(PetscSectionSetChart(section, layout->num_cells, layout->num_points));
  for (PetscInt p = layout->num_cells; p < layout->num_points; p++) {
    PetscCall(PetscSectionSetDof(section, p, 3));
    PetscCall(PetscSectionSetFieldDof(section, p, 0, 3));
  }
  PetscCall(PetscSectionSetUp(section));
  PetscCall(VecCreateSeq(PETSC_COMM_SELF, 3 * (layout->num_points - layout->num_cells), &coordinates));
  PetscCall(VecSetBlockSize(coordinates, 3));
  PetscCall(VecGetArray(coordinates, &values));
  for (PetscInt p = layout->num_cells; p < layout->num_points; p++)
    QvSet3(1, &part->coordinates[3 * layout->originals[p]], &values[3 * (p - layout->num_cells)]);
  PetscCall(VecRestoreArray(coordinates, &values));
  PetscCall(DMSetCoordinatesLocal(dm, coordinates));
  return VecDestroy(&coordinates);
}

/// Replace the DM by its distributed form, and list for each new point what it was in the whole.
static PetscErrorCode Migrate(QvModel model, QvPool *pool, PetscInt num_ranks, const Layout *layout, PetscInt **originals) {
  PetscPartitioner partitioner;
  PetscSF          migration;
  DM               distributed;
  PetscInt        *cells, num_points;

  *originals = layout->originals;
  if (num_ranks == 1) return 0;
  PetscCall(QvPoolNew(pool, layout->num_cells, &cells));
  for (PetscInt cell = 0; cell < layout->num_cells; cell++) cells[cell] = cell;
  PetscCall(DMPlexGetPartitioner(model->dm, &partitioner));
  PetscCall(PetscPartitionerSetType(partitioner, PETSCPARTITIONERSHELL));
  PetscCall(PetscPartitionerShellSetPartition(partitioner, num_ranks, layout->counts, cells));
  PetscCall(DMPlexDistribute(model->dm, 0, &migration, &distributed));
  PetscCall(PetscPartitionerSetType(partitioner, PETSCPARTITIONERSIMPLE));  // Drops the list of all cells
  PetscCall(DMDestroy(&model->dm));
  model->dm = distributed;
  PetscCall(DMPlexGetChart(model->dm, NULL, &num_points));
  PetscCall(QvPoolNew(pool, num_points, originals));
  PetscCall(QvModelSpread(migration, sizeof(PetscInt), layout->originals, *originals));
  return PetscSFDestroy(&migration);
}

PetscErrorCode QvModelSpread(PetscSF source, size_t size, const void *whole, void *local) {
  MPI_Datatype record;

  PetscCallMPI(MPI_Type_contiguous((int)size, MPI_SIGNED_CHAR, &record));
  PetscCallMPI(MPI_Type_commit(&record));
  PetscCall(PetscSFBcastBegin(source, record, whole, local, MPI_REPLACE));
  PetscCall(PetscSFBcastEnd(source, record, whole, local, MPI_REPLACE));
  PetscCallMPI(MPI_Type_free(&record));
  return 0;
}

static PetscErrorCode CreateSource(MPI_Comm comm, PetscInt num_whole, PetscInt num_local, const PetscInt originals[], PetscSF *source) {
  PetscSFNode *remotes;

  PetscCall(PetscMalloc1(num_local, &remotes));
  for (PetscInt i = 0; i < num_local; i++) remotes[i] = (PetscSFNode){.rank = 0, .index = originals[i]};
  PetscCall(PetscSFCreate(comm, source));
  return PetscSFSetGraph(*source, num_whole, num_local, NULL, PETSC_OWN_POINTER, remotes, PETSC_OWN_POINTER);
}

static PetscErrorCode ReadLinks(DM dm, QvPart *part) {
  PetscInt count = 0;

  for (PetscInt m = 0; m < part->num_members; m++) part->members[m].first_link = count, count += part->members[m].num_nodes;
  PetscCall(QvPoolNew(&part->pool, count, &part->links));
  for (PetscInt m = 0; m < part->num_members; m++) {
    const PetscInt *cone;

    PetscCall(DMPlexGetCone(dm, m, &cone));
    for (PetscInt a = 0; a < part->members[m].num_nodes; a++) QvMemberNodes(part, &part->members[m])[a] = cone[a] - part->num_members;
  }
  return 0;
}

static PetscErrorCode TakePart(QvModel model, const QvPart *whole, const PetscInt originals[]) {
  struct QvModelDetails *details = model->details;
  QvPart                *part    = &details->part;
  PetscInt               num_points, end;

  PetscCall(DMPlexGetChart(model->dm, NULL, &num_points));
  PetscCall(DMPlexGetDepthStratum(model->dm, 0, &part->num_members, &end));
  part->num_nodes = num_points - part->num_members;
  PetscCall(CreateSource(model->comm, whole->num_members, part->num_members, originals, &details->member_source));
  PetscCall(CreateSource(model->comm, whole->num_nodes, part->num_nodes, &originals[part->num_members], &details->node_source));
  PetscCall(QvPoolNew(&part->pool, part->num_members, &part->members));
  PetscCall(QvPoolNew(&part->pool, part->num_nodes, &part->nodes));
  PetscCall(QvPoolNew(&part->pool, 3 * part->num_nodes, &part->coordinates));
  PetscCall(QvModelSpread(details->member_source, sizeof(QvMember), whole->members, part->members));
  PetscCall(QvModelSpread(details->node_source, sizeof(QvNode), whole->nodes, part->nodes));
  PetscCall(QvModelSpread(details->node_source, 3 * sizeof(PetscReal), whole->coordinates, part->coordinates));
  PetscCall(ReadLinks(model->dm, part));
  return QvPartConnect(part);
}

PetscErrorCode QvModelDistribute(QvModel model, QvWhole *whole) {
  Layout    layout = {0};
  PetscInt *originals;
  int       num_ranks;

  PetscCallMPI(MPI_Comm_size(model->comm, &num_ranks));
  PetscCall(QvErrorShare(model->comm, LayOut(whole, num_ranks, &layout)));
  PetscCall(DMPlexCreate(model->comm, &model->dm));
  PetscCall(DMSetDimension(model->dm, 3));
  PetscCall(DMSetCoordinateDim(model->dm, 3));
  PetscCall(SetTopology(&whole->part, &layout, model->dm));
  PetscCall(SetCoordinates(&whole->part, &layout, model->dm));
  PetscCall(DMSetBasicAdjacency(model->dm, PETSC_FALSE, PETSC_TRUE));
  PetscCall(Migrate(model, &whole->part.pool, num_ranks, &layout, &originals));
  return TakePart(model, &whole->part, originals);
}
