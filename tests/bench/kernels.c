// Prints, as JSON, the flop rates of dgemm and of the elements' Jacobian on one core.
#include <stdlib.h>

#include "base/dense.h"
#include "model/fixture.h"
#include "structure/kernel.h"

enum { DENSE_SIZE = 1500, HARMONICS = 5, DENSE_REPEATS = 6, KERNEL_REPEATS = 200 };

static PetscErrorCode TimeDense(double *rate) {
  const size_t size = (size_t)DENSE_SIZE * DENSE_SIZE;
  PetscReal   *a;

  PetscCall(PetscCalloc1(2 * size, &a));
  *rate = 0;
  for (int i = 0; i < DENSE_REPEATS; i++) {
    const double start = MPI_Wtime();

    QvDenseMultiply("NN", DENSE_SIZE, DENSE_SIZE, DENSE_SIZE, 1, a, DENSE_SIZE, a, DENSE_SIZE, 1, &a[size], DENSE_SIZE);
    *rate = fmax(*rate, 2.0 * (double)size * DENSE_SIZE / (MPI_Wtime() - start));
  }
  return PetscFree(a);
}

static PetscErrorCode TimeKernel(const char *structure, double *rate) {
  Fixture  fixture;
  QvKernel kernel;
  QvLane  *rows;
  double   flops, bytes;

  PetscCall(Open(structure, STATIC, &fixture));
  PetscCall(QvKernelCreate(fixture.model, HARMONICS, 1, &kernel));
  QvKernelCost(fixture.model, HARMONICS, 1, &flops, &bytes);

  const size_t size = (size_t)fixture.model->num_local * kernel.width;
  PetscCall(QvLanesCreate(2 * size, &rows));
  PetscCall(PetscArrayzero(rows, 2 * size));
  QvKernelRun(&kernel, kernel.blocks, &(QvPass){.kind = QV_PASS_SETTLE}, rows, NULL);
  *rate = 0;
  for (int i = 0; i < KERNEL_REPEATS; i++) {
    const double start = MPI_Wtime();

    QvKernelRun(&kernel, kernel.blocks, &(QvPass){.kind = QV_PASS_TANGENT}, rows, &rows[size]);
    *rate = fmax(*rate, flops / (MPI_Wtime() - start));
  }
  free(rows);
  PetscCall(QvKernelDestroy(&kernel));
  return Close(&fixture);
}

#define HELD STEEL "supports: {group: xmin, fix: all}, loads: {group: xmax, force: [0, 0, 1]}, "

static PetscErrorCode Measure(void) {
  double dense = 0, plate = 0, solid = 0;

  PetscCall(TimeDense(&dense));
  PetscCall(TimeKernel(HELD "mesh: {rectangle: {size: [1, 1], cells: [64, 64]}}, sections: {type: plate, thickness: 0.01}", &plate));
  PetscCall(TimeKernel(HELD "mesh: {box: {size: [1, 0.1, 0.1], cells: [40, 4, 2], order: 2}}, sections: {type: solid}", &solid));
  printf("{\"dgemm\": %g, \"quad4\": %g, \"hex27\": %g}\n", dense, plate, solid);
  return 0;
}

int main(int argc, char **argv) { return RunTests(argc, argv, Measure); }
