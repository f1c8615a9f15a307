/// @file
/// A fill-reducing order of a distributed matrix: METIS's nested dissection of its node graph, found on rank 0.
#ifndef QUAVER_LINEAR_ORDERING_H
#define QUAVER_LINEAR_ORDERING_H

#include "linear/operator.h"

typedef struct {
  PetscInt  num_rows, num_nodes;  ///< Block rows and nodes of the whole matrix
  PetscInt *starts;               ///< On rank 0, [node + 1]: its first block row
  PetscInt *nodes;                ///< On rank 0: the nodes in the order of their elimination
} QvOrdering;

/// Only the pattern of `matrix` is read, which all rows of a node must share. Collective.
PetscErrorCode QvOrderingCreate(Mat matrix, QvNodes nodes, QvOrdering *ordering);
PetscErrorCode QvOrderingDestroy(QvOrdering *ordering);

#endif  // QUAVER_LINEAR_ORDERING_H
