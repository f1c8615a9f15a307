#include "structure/cost.h"

#include "base/memory.h"

// Of one core. They are fixed, so that the same case takes the same way on every run; only their ratios matter.
static const double large_flop_rate = 25e9, small_flop_rate = 12e9, byte_rate = 7e9, seconds_per_entry = 2.5e-8, seconds_per_node = 4e-7;

static const double process_bytes = 45e6;

static PetscErrorCode FindOrdering(QvStructure *structure) {
  Mat pattern;

  if (structure->ordering.num_rows > 0) return 0;
  PetscCall(QvModelCreateMatrix(structure->model, &pattern));
  PetscCall(QvOrderingCreate(pattern, (QvNodes){structure->model->num_owned_nodes, structure->model->node_sizes}, &structure->ordering));
  return MatDestroy(&pattern);
}

static PetscErrorCode SumKernelCost(const QvStructure *structure, PetscInt order, double cost[2]) {
  QvKernelCost(structure->model, structure->problem.num_harmonics, order, &cost[0], &cost[1]);
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, cost, 2, MPI_DOUBLE, MPI_SUM, structure->problem.comm));
  return 0;
}

PetscErrorCode QvCostCheck(QvStructure *structure, PetscInt order) {
  double kernel[2];

  PetscCall(SumKernelCost(structure, order, kernel));
  return QvMemoryRequire(structure->problem.comm, kernel[1], structure->analysis.origin, "");
}

PetscErrorCode QvCostPredict(void *context, QvCost *direct, QvCost *iterative) {
  QvStructure      *structure = context;
  const QvOrdering *pattern   = &structure->ordering;
  const double      t = structure->terms, unknowns = t * structure->model->num_global, real = sizeof(PetscReal);
  // Solids are the models that may need weighted instants, which are twice as many blocks.
  const double blocks = structure->model->num_field_components == 3 ? t : (t + 1) / 2;
  double       kernel[2];
  int          ranks;

  PetscCall(FindOrdering(structure));
  PetscCallMPI(MPI_Comm_size(structure->problem.comm, &ranks));
  PetscCall(SumKernelCost(structure, structure->analysis.order, kernel));

  const double common = ranks * process_bytes + kernel[1] + real * unknowns * (structure->analysis.order + 30) + 30 * pattern->nonzeros;
  *direct             = (QvCost){.setup_seconds = 2 * pattern->flops * t * t * t / large_flop_rate + seconds_per_entry * pattern->nonzeros * t * t,
                                 .solve_seconds = 2 * real * pattern->entries * t * t / byte_rate + seconds_per_node * pattern->num_nodes,
                                 .bytes         = common + t * t * (2.3 * real * pattern->entries + 36 * pattern->nonzeros)};
  *iterative          = (QvCost){.setup_seconds = blocks * (pattern->flops / small_flop_rate + seconds_per_entry * pattern->nonzeros),
                                 .solve_seconds = blocks * (2 * real * pattern->entries / byte_rate + seconds_per_node * pattern->num_nodes) +
                                                  kernel[0] / small_flop_rate + 100 * real * unknowns / byte_rate + 1e-4,
                                 .bytes = common + blocks * (1.4 * real * pattern->entries + 14 * pattern->nonzeros)};
  return 0;
}
