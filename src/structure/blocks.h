/// @file
/// The preconditioner: a block-diagonal matrix whose blocks are real, symmetric and of the static size. All is collective.
///
/// Harmonic blocks are mean(K_T) - (k nu)^2 M, each for a cosine and a sine. With large rotations, the harmonics are coupled through the stiff
/// directions, and weighted instants are better: in the eigenvectors of the product with the motion's dominant time function, all the
/// truncated products are nearly diagonal. Each block is then K_T + nu^2 M, averaged with the square of one eigenvector as the weight.
#ifndef QUAVER_STRUCTURE_BLOCKS_H
#define QUAVER_STRUCTURE_BLOCKS_H

#include "structure/balance.h"

typedef struct QvBlocks_private *QvBlocks;

/// The `prepare` and `precondition` of QvOperator.
PetscErrorCode QvBlocksPrepare(void *context, PetscInt last_iterations);
PetscErrorCode QvBlocksApply(void *context, Vec x, Vec y);

PetscErrorCode QvBlocksDestroy(QvBlocks *handle);

#endif  // QUAVER_STRUCTURE_BLOCKS_H
