/// Finding the elements that probes read.
#include "model/whole.h"

/// The most that a probe may lie off an element: within its section, or between a curved boundary and the facets that stand for it.
static PetscReal Reach(const QvSectionSpec *section, PetscReal cell_size) {
  if (section->type == QV_SECTION_SOLID) return 2e-3 * cell_size;
  if (section->type == QV_SECTION_BEAM)
    return hypot(section->width / 2 + fabs(section->offset[0]), section->height / 2 + fabs(section->offset[1])) + 2e-3 * cell_size;
  return section->thickness / 2 + fabs(section->surface_offset) + (section->type == QV_SECTION_SHELL ? 3e-2 : 2e-3) * cell_size;
}

/// The distance from a position to an element, or infinity beyond its reach.
static PetscReal Locate(const QvPart *part, const QvMember *member, const PetscReal position[3], PetscReal natural[3]) {
  PetscReal       box[2][3];
  const PetscReal size  = QvPartBounds(part, member->num_nodes, QvMemberNodes(part, member), box);
  const PetscReal reach = Reach(&part->spec->sections[member->source], size);
  QvCellGeometry  cell;

  // A curved cell can bulge out of its nodes' box.
  for (PetscInt c = 0; c < 3; c++)
    if (PetscMax(box[0][c] - position[c], position[c] - box[1][c]) > reach + size / 4) return INFINITY;
  QvMemberGeometry(part, member, &cell);
  const PetscReal distance = QvCellLocate(member->kind, cell.coordinates[0], position, natural);

  return distance <= reach ? distance : INFINITY;
}

static PetscErrorCode AddSitesAtPoint(QvWhole *whole, PetscInt p) {
  const QvPart      *part  = &whole->part;
  const QvProbeSpec *probe = &part->spec->probes[p];
  const PetscInt     first = whole->sites.count;
  const PetscReal    tie   = 1e-9 * whole->size;
  PetscReal          least = INFINITY;

  for (PetscInt m = 0; m < part->num_members && part->members[m].role == QV_MEMBER_ELEMENT; m++) {
    QvSite          site     = {.probe = p, .member = m, .node = -1};
    const PetscReal distance = Locate(part, &part->members[m], probe->where.position, site.natural);

    if (isinf(distance) || distance > least + tie) continue;
    if (distance < least - tie) whole->sites.count = first, least = distance;
    QvArrayPush(&whole->sites, site);
  }
  QvRequire(whole->sites.count > first, probe->where.origin, "probe '%s' at " QV_XYZ_FORMAT " is off the mesh; the nearest node is %s", probe->name,
            QV_XYZ(probe->where.position), QvWholeNodeName(whole, QvWholeNearestNode(whole, probe->where.position, PETSC_FALSE)).text);
  if (least > 1e-6 * whole->size)
    QvWholeSay(whole, QV_MESSAGE_NOTE, probe->where.origin, "probe '%s' is %.3g off the mesh's cells and reads their nearest point%s", probe->name,
               least, probe->kind == QV_PROBE_DOF ? "" : "; 'fibre' chooses the place in a section");
  return 0;
}

static PetscErrorCode AddSitesAtNode(QvWhole *whole, PetscInt p, PetscInt n) {
  const QvPart   *part   = &whole->part;
  const PetscBool is_dof = part->spec->probes[p].kind == QV_PROBE_DOF;

  for (PetscInt i = part->around_starts[n]; i < part->around_starts[n + 1]; i++) {
    const QvMember *member = &part->members[part->around[i]];
    QvSite          site   = {.probe = p, .member = member->index};

    if (!is_dof && member->role != QV_MEMBER_ELEMENT) continue;
    while (QvMemberNodes(part, member)[site.node] != n) site.node++;
    if (!is_dof) QvCellNode(member->kind, site.node, site.natural);
    QvArrayPush(&whole->sites, site);
  }
  return 0;
}

static PetscBool CanRead(const QvPart *part, const QvProbeSpec *probe, const QvSite *site) {
  const QvMember *member = &part->members[site->member];

  return probe->kind != QV_PROBE_DOF || probe->component < QvMemberNodeDofs(part, member);
}

/// Stress jumps between sections, so a probe where they meet takes the mean over the cells of the one that the case lists first.
static PetscErrorCode WeighSites(QvWhole *whole, const QvProbeSpec *probe, PetscInt first) {
  const QvPart *part   = &whole->part;
  QvSite       *sites  = whole->sites.items;
  PetscInt      source = PETSC_MAX_INT, kept = first;
  PetscBool     is_mixed = PETSC_FALSE;

  for (PetscInt i = first; i < whole->sites.count; i++)
    if (CanRead(part, probe, &sites[i])) source = PetscMin(source, part->members[sites[i].member].source);
  for (PetscInt i = first; i < whole->sites.count; i++) {
    if (part->members[sites[i].member].source != source) is_mixed = PETSC_TRUE;
    else if (CanRead(part, probe, &sites[i])) sites[kept++] = sites[i];
  }
  QvRequire(
      kept > first, probe->where.origin, "probe '%s' reads %s", probe->name,
      probe->kind == QV_PROBE_DOF ? "a rotation, but only beams, plates and shells have those" : "a stress at a node that belongs to no element");
  if (is_mixed && probe->kind != QV_PROBE_DOF)
    QvWholeSay(whole, QV_MESSAGE_NOTE, probe->where.origin, "sections meet at probe '%s'; it reads the stress of group '%s'", probe->name,
               part->spec->sections[source].group);
  if (probe->kind != QV_PROBE_DOF && part->spec->sections[source].type == QV_SECTION_BEAM &&
      part->spec->sections[source].profile == QV_PROFILE_GENERAL)
    QvWholeSay(whole, QV_MESSAGE_WARNING, probe->where.origin, "probe '%s' reads only the axial stress, since its beam has no rectangle or circle",
               probe->name);
  whole->sites.count = probe->kind == QV_PROBE_DOF ? first + 1 : kept;
  for (PetscInt i = first; i < whole->sites.count; i++) sites[i].weight = 1.0 / (whole->sites.count - first);
  return 0;
}

static PetscErrorCode LocateProbe(QvWhole *whole, PetscInt p) {
  const QvProbeSpec *probe = &whole->part.spec->probes[p];
  const PetscInt     first = whole->sites.count;

  if (probe->where.kind == QV_WHERE_POSITION) {
    const PetscInt nearest = QvWholeNearestNode(whole, probe->where.position, PETSC_FALSE);

    if (QvDistance(probe->where.position, &whole->part.coordinates[3 * nearest]) > 1e-7 * whole->size) PetscCall(AddSitesAtPoint(whole, p));
    else PetscCall(AddSitesAtNode(whole, p, nearest));
  } else {
    PetscCall(QvWholeSelect(whole, &probe->where, PETSC_FALSE));
    QvRequire(whole->selection.count == 1, probe->where.origin, "probe '%s' needs one node, but its group has %d; use 'at' or 'node'", probe->name,
              (int)whole->selection.count);
    PetscCall(AddSitesAtNode(whole, p, whole->selection.items[0]));
  }
  return WeighSites(whole, probe, first);
}

PetscErrorCode QvWholeLocateProbes(QvWhole *whole) {
  for (PetscInt p = 0; p < whole->part.spec->num_probes; p++) PetscCall(LocateProbe(whole, p));
  return 0;
}
