/// The motions that strain nothing, from geometry alone: rounding in a slender body's stiffness matrix would blur them.
/// Joints, supports and springs each put a linear condition on the bodies' rigid motions, and the free motions are those that meet them all.
#include "base/dense.h"
#include "model/whole.h"

enum { MAX_BODIES = 150, MAX_MOTIONS = 120 };

/// A condition on up to four bodies of a cluster: sum value amounts[column] = 0.
typedef struct {
  PetscInt  cluster, count, columns[4 * QV_NODE_DOFS];
  PetscReal values[4 * QV_NODE_DOFS];
} Condition;

/// Add direction . (the body's displacement and rotation at a node); the rotation's part is taken per size of the cluster.
static void AddTerm(const QvWhole *whole, const QvBody *body, PetscInt n, const PetscReal along[3], const PetscReal about[3], Condition *condition) {
  const QvCluster *cluster = &whole->clusters[body->cluster];
  PetscReal        arm[3], moment[3];

  QvSubtract3(&whole->part.coordinates[3 * n], cluster->centre, arm);
  QvCross3(arm, along, moment);
  condition->cluster = body->cluster;
  for (PetscInt c = 0; c < QV_NODE_DOFS; c++) {
    condition->columns[condition->count]  = QV_NODE_DOFS * body->slot + c;
    condition->values[condition->count++] = c < 3 ? along[c] : moment[c - 3] / cluster->size + about[c - 3];
  }
}

/// Add sign direction . (the node's own displacement and rotation).
static void AddNodeTerm(const QvWhole *whole, PetscInt n, PetscReal sign, const PetscReal direction[QV_NODE_DOFS], Condition *condition) {
  static const PetscReal none[3] = {0};
  PetscReal              scaled[QV_NODE_DOFS];

  for (PetscInt c = 0; c < QV_NODE_DOFS; c++) scaled[c] = sign * direction[c];
  AddTerm(whole, QvWholeNodeBody(whole, n, PETSC_FALSE), n, scaled, none, condition);
  AddTerm(whole, QvWholeNodeBody(whole, n, PETSC_TRUE), n, none, &scaled[3], condition);
}

static void Impose(const QvWhole *whole, const Condition *condition) {
  const QvCluster *cluster = &whole->clusters[condition->cluster];

  for (PetscInt i = 0; cluster->restraint && i < condition->count; i++)
    for (PetscInt j = 0; j < condition->count; j++)
      cluster->restraint[condition->columns[i] * QV_NODE_DOFS * cluster->num_bodies + condition->columns[j]] +=
          condition->values[i] * condition->values[j];
}

/// A node's dof as a direction in the global axes; 0 for the rotation about a smooth node's normal.
static void DofDirection(const QvNode *node, PetscInt dof, PetscReal direction[QV_NODE_DOFS]) {
  for (PetscInt c = 0; c < QV_NODE_DOFS; c++) direction[c] = c == dof;
  QvNodeTurnOut(node, 1, &direction[3]);
}

static void ImposeJoint(const QvWhole *whole, PetscInt n, const QvMember *member) {
  const QvBody  *body      = &whole->bodies[member->index];
  const PetscInt node_dofs = QvMemberNodeDofs(&whole->part, member);

  if (body->slot == QvWholeNodeBody(whole, n, PETSC_FALSE)->slot && body->slot == QvWholeNodeBody(whole, n, PETSC_TRUE)->slot) return;
  for (PetscInt dof = 0; dof < node_dofs; dof++) {
    Condition condition = {0};
    PetscReal direction[QV_NODE_DOFS];

    DofDirection(&whole->part.nodes[n], dof, direction);
    AddTerm(whole, body, n, direction, &direction[3], &condition);
    AddNodeTerm(whole, n, -1, direction, &condition);
    Impose(whole, &condition);
  }
}

static void ImposeAtNode(const QvWhole *whole, PetscInt n) {
  const QvPart *part        = &whole->part;
  const QvNode *node        = &part->nodes[n];
  PetscBool     has_element = PETSC_FALSE;

  for (PetscInt i = part->around_starts[n]; i < part->around_starts[n + 1]; i++) {
    if (part->members[part->around[i]].role != QV_MEMBER_ELEMENT) continue;
    ImposeJoint(whole, n, &part->members[part->around[i]]);
    has_element = PETSC_TRUE;
  }
  for (PetscInt dof = 0; dof < QV_NODE_DOFS; dof++) {
    // A lone node without rotations is a body that must not turn.
    if (!node->fixed[dof] && (dof < node->num_dofs || has_element)) continue;
    Condition condition = {0};
    PetscReal direction[QV_NODE_DOFS];

    DofDirection(node, dof, direction);
    AddNodeTerm(whole, n, 1, direction, &condition);
    Impose(whole, &condition);
  }
}

static void ImposeSpring(const QvWhole *whole, const QvMember *member) {
  const QvConnectorSpec *spring    = &whole->part.spec->connectors[member->source];
  const PetscInt        *nodes     = QvMemberNodes(&whole->part, member);
  Condition              condition = {0};
  PetscReal              direction[QV_NODE_DOFS];

  // A spring without a linear term leaves a mode at zero frequency, but it does decide a forced body's mean position.
  if (spring->is_dashpot || (whole->analysis->type == QV_MODES ? spring->coefficients[0] : QvNorm3(spring->coefficients)) == 0) return;
  QvConnectorDirection(&whole->part, member, direction);
  for (PetscInt c = 3; c < QV_NODE_DOFS; c++) direction[c] /= whole->clusters[QvWholeNodeBody(whole, nodes[0], PETSC_FALSE)->cluster].size;
  const PetscReal length = hypot(QvNorm3(direction), QvNorm3(&direction[3]));

  for (PetscInt a = 0; a < member->num_nodes; a++) AddNodeTerm(whole, nodes[a], (a ? -1 : 1) / length, direction, &condition);
  Impose(whole, &condition);
}

/// Overwrite the first rows of a Gram matrix with a basis of its null space.
static PetscErrorCode FindNullSpace(QvPool *pool, PetscInt size, PetscReal matrix[], PetscInt *count) {
  PetscReal *scales, *values;

  PetscCall(QvPoolNew(pool, size, &scales));
  PetscCall(QvPoolNew(pool, size, &values));
  // A thousand supports in one direction must not drown a single one in another.
  for (PetscInt i = 0; i < size; i++) scales[i] = 1 / sqrt(PetscMax(1, matrix[i * size + i]));
  for (PetscInt i = 0; i < size * size; i++) matrix[i] *= scales[i / size] * scales[i % size];
  PetscCall(QvDenseSymmetricEigen(size, matrix, values));
  for (*count = 0; *count < size && values[*count] < 1e-13; (*count)++) {
    PetscReal *row = &matrix[*count * size];

    for (PetscInt i = 0; i < size; i++) row[i] *= scales[i];
    const PetscReal length = sqrt(QvDenseDot(size, row, row));

    for (PetscInt i = 0; i < size; i++) row[i] /= length;
  }
  return 0;
}

/// One step of Gauss-Jordan elimination in a column, if a row from `done` on has a large enough entry there.
static PetscBool Eliminate(PetscInt count, PetscInt size, PetscReal rows[], PetscInt done, PetscInt column, PetscReal threshold) {
  PetscInt best = done;

  for (PetscInt r = done; r < count; r++)
    if (fabs(rows[r * size + column]) > fabs(rows[best * size + column])) best = r;
  const PetscReal pivot = rows[best * size + column];

  if (fabs(pivot) <= threshold) return PETSC_FALSE;
  for (PetscInt i = 0; i < size; i++) {
    const PetscReal value = rows[best * size + i] / pivot;

    rows[best * size + i] = rows[done * size + i];
    rows[done * size + i] = value;
  }
  for (PetscInt r = 0; r < count; r++)
    if (r != done) QvDenseAdd(size, -rows[r * size + column], &rows[done * size], &rows[r * size]);
  return PETSC_TRUE;
}

/// Make the basis one that can be named: rotations about the axes first, which leaves pure translations last; both from z down to x.
static void Simplify(PetscInt count, PetscInt size, PetscReal rows[]) {
  static const PetscReal thresholds[4] = {1e-2, 1e-6, 1e-2, 0};
  PetscInt               done          = 0;

  for (PetscInt pass = 0; pass < 4; pass++)
    for (PetscInt column = size - 1; column >= 0 && done < count; column--)
      if ((column % QV_NODE_DOFS >= 3) == (pass < 2)) done += Eliminate(count, size, rows, done, column, thresholds[pass]);
  for (PetscInt i = 0; i < count * size; i++)
    if (fabs(rows[i]) < 1e-12) rows[i] = 0;
}

static void NameDirection(const PetscReal vector[3], char text[64]) {
  const PetscReal length = QvNorm3(vector);

  snprintf(text, 64, "(%.3g, %.3g, %.3g)", vector[0] / length, vector[1] / length, vector[2] / length);
  for (PetscInt c = 0; c < 3; c++)
    if (fabs(vector[c]) > (1 - 1e-9) * length) snprintf(text, 64, "%c", 'x' + c);
}

/// Name a motion after the body that moves most.
static void NameMotion(const QvWhole *whole, QvFreeMotion *motion) {
  const QvCluster *cluster = &whole->clusters[motion->cluster];
  const PetscReal *amounts = motion->amounts;
  PetscInt         node    = cluster->node;
  char             axis[64];
  int              length;

  for (PetscInt n = 0; cluster->num_bodies > 1 && n < whole->part.num_nodes; n++) {
    const QvBody *body = QvWholeNodeBody(whole, n, PETSC_FALSE);

    if (!whole->part.nodes[n].num_dofs || body->cluster != motion->cluster) continue;
    const PetscReal *other = &motion->amounts[QV_NODE_DOFS * body->slot];

    if (QvDenseDot(QV_NODE_DOFS, other, other) > 1.001 * QvDenseDot(QV_NODE_DOFS, amounts, amounts)) amounts = other, node = n;
  }
  const PetscReal turn = QvNorm3(&amounts[3]);

  NameDirection(turn > 1e-6 ? &amounts[3] : amounts, axis);
  if (turn > 1e-6) {
    PetscReal point[3];

    QvCross3(&amounts[3], amounts, point);
    for (PetscInt c = 0; c < 3; c++) {
      point[c] = cluster->centre[c] + cluster->size * point[c] / (turn * turn);
      if (fabs(point[c]) < 1e-7 * cluster->size) point[c] = 0;
    }
    length = snprintf(motion->name, sizeof(motion->name), "rotation about %s through " QV_XYZ_FORMAT, axis, QV_XYZ(point));
  } else {
    length = snprintf(motion->name, sizeof(motion->name), "translation along %s", axis);
  }
  if (whole->num_clusters > 1 || cluster->num_bodies > 1)
    snprintf(&motion->name[length], sizeof(motion->name) - (size_t)length, " of the piece with node %lld",
             (long long)whole->mesh->node_numbers[node]);
}

static PetscErrorCode AddMotions(QvWhole *whole, PetscInt k) {
  const QvCluster *cluster = &whole->clusters[k];
  const PetscInt   size    = QV_NODE_DOFS * cluster->num_bodies;
  PetscInt         count   = 0;

  PetscCall(FindNullSpace(&whole->part.pool, size, cluster->restraint, &count));
  Simplify(count, size, cluster->restraint);
  for (PetscInt i = count - 1; i >= 0; i--) {
    QvFreeMotion motion = {.cluster = k, .amounts = &cluster->restraint[i * size]};

    NameMotion(whole, &motion);
    QvRequire(whole->motions.count < MAX_MOTIONS, whole->part.spec->origin,
              "the model is a mechanism with more than %d free motions, such as the %s; merge the mesh's nodes, or add supports", MAX_MOTIONS,
              motion.name);
    QvArrayPush(&whole->motions, motion);
  }
  return 0;
}

/// A node at which a motion turns two elements against each other, or -1.
static PetscInt FindHinge(const QvWhole *whole, const QvFreeMotion *motion) {
  const QvPart *part = &whole->part;

  for (PetscInt m = 0; whole->clusters[motion->cluster].num_bodies > 1 && m < part->num_members; m++) {
    if (part->members[m].role != QV_MEMBER_ELEMENT || whole->bodies[m].cluster != motion->cluster) continue;
    for (PetscInt a = 0; a < part->members[m].num_nodes; a++) {
      const PetscInt n = QvMemberNodes(part, &part->members[m])[a], other = QvWholeNodeBody(whole, n, PETSC_FALSE)->slot;

      if (QvDistance(&motion->amounts[QV_NODE_DOFS * whole->bodies[m].slot + 3], &motion->amounts[QV_NODE_DOFS * other + 3]) > 1e-6) return n;
    }
  }
  return -1;
}

static PetscErrorCode CheckHinges(const QvWhole *whole) {
  static const char format[] = "the model is a mechanism: it is hinged at %s, which allows the %s; let the parts share more nodes, or add a support";
  const QvOrigin    origin   = whole->part.spec->origin;

  for (PetscInt i = 0; i < whole->motions.count; i++) {
    const QvFreeMotion *motion = &whole->motions.items[i];
    const PetscInt      hinge  = FindHinge(whole, motion);

    if (hinge < 0) continue;
    QvRequire(whole->analysis->type == QV_MODES, origin, format, QvWholeNodeName(whole, hinge).text, motion->name);
    QvWholeSay(whole, QV_MESSAGE_WARNING, origin, format, QvWholeNodeName(whole, hinge).text, motion->name);
    break;
  }
  return 0;
}

PetscErrorCode QvWholeFindMotions(QvWhole *whole) {
  QvPart *part = &whole->part;

  for (PetscInt k = 0; k < whole->num_clusters; k++) {
    QvCluster *cluster = &whole->clusters[k];

    if (cluster->num_bodies > MAX_BODIES) whole->may_hide_mechanism = whole->analysis->type != QV_MODES;
    else PetscCall(QvPoolNew(&part->pool, PetscSqr(QV_NODE_DOFS * cluster->num_bodies), &cluster->restraint));
  }
  for (PetscInt n = 0; n < part->num_nodes; n++)
    if (part->nodes[n].num_dofs) ImposeAtNode(whole, n);
  for (PetscInt m = 0; m < part->num_members; m++) {
    const QvMember *member = &part->members[m];

    if (member->role == QV_MEMBER_CONNECTOR) ImposeSpring(whole, member);
    if ((member->kind == QV_HEX20 || member->kind == QV_WEDGE6) && QvMemberType(part, member)->section->reduced)
      whole->may_hide_mechanism = PETSC_TRUE;
  }
  for (PetscInt k = 0; k < whole->num_clusters; k++)
    if (whole->clusters[k].restraint) PetscCall(AddMotions(whole, k));
  return CheckHinges(whole);
}

void QvWholeEvaluateMotion(const QvWhole *whole, const QvFreeMotion *motion, PetscReal values[]) {
  for (PetscInt n = 0; n < whole->part.num_nodes; n++) {
    const QvNode   *node  = &whole->part.nodes[n];
    const PetscBool moves = node->num_dofs && QvWholeNodeBody(whole, n, PETSC_FALSE)->cluster == motion->cluster;

    for (PetscInt dof = 0; dof < QV_NODE_DOFS; dof++) {
      PetscReal *value = &values[(size_t)n * QV_NODE_DOFS + dof], direction[QV_NODE_DOFS];
      Condition  terms = {0};

      *value = 0;
      if (!moves || dof >= node->num_dofs || node->fixed[dof]) continue;
      DofDirection(node, dof, direction);
      AddNodeTerm(whole, n, dof < 3 ? 1 : 1 / whole->clusters[motion->cluster].size, direction, &terms);
      for (PetscInt i = 0; i < terms.count; i++) *value += terms.values[i] * motion->amounts[terms.columns[i]];
    }
  }
}
