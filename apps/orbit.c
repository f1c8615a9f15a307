#include "command.h"

static PetscErrorCode Report(const Arguments *arguments, QvResult result) {
  PetscInt   samples = 0;
  QvLocation location;

  PetscCall(FlagInteger(arguments, "--samples", 1, MOST_SAMPLES, &samples));
  PetscCall(FlagLocation(arguments, result, &location));
  return QvResultWriteOrbit(result, location, samples, stdout);
}

static PetscErrorCode Orbit(Arguments *arguments) { return WithResult(arguments, Report); }

const Command orbit_command = {
    .name    = "orbit",
    .operand = "OUT.h5",
    .summary = "Print the probes over one period as CSV",
    .details = "The times are equally spaced from 0, and stop one step short of the period. An equilibrium has one row.",
    .example = "quaver orbit plate.h5 --at omega=520 --index 2",
    .flags =
        (const Flag[]){
            {"--at", NULL, "COLUMN=VALUE", "The point of the curve; required", PETSC_FALSE},
            {"--index", NULL, "I", "Which crossing of that value, counted from 0 in path order; 0 by default", PETSC_FALSE},
            {"--branch", NULL, "K", "Count only the crossings on this branch", PETSC_FALSE},
            {"--samples", NULL, "N", "Rows; by default 128, or 8 for each harmonic if that is more", PETSC_FALSE},
            {0},
        },
    .run = Orbit,
};
