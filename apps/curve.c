#include "command.h"

static PetscErrorCode Report(const Arguments *arguments, QvResult result) {
  PetscInt  branch = QV_ALL_BRANCHES, samples = 0;
  char      column[COLUMN_SIZE];
  PetscReal value;

  PetscCall(FlagInteger(arguments, "--branch", 0, PETSC_MAX_INT, &branch));
  PetscCall(FlagInteger(arguments, "--samples", 1, MOST_SAMPLES, &samples));
  if (!FlagText(arguments, "--at")) return QvResultWriteCurve(result, branch, samples, stdout);
  if (samples) return Refuse("--at gives a row for each crossing and --samples rows for each section; give only one");
  PetscCall(FlagCrossing(arguments, column, &value));
  PetscCall(QvResultWriteCrossings(result, column, value, branch, stdout));
  // A table without rows is an answer, but deserves its reason.
  if (QvResultLocate(result, column, value, branch, 0, &(QvLocation){0})) fprintf(stderr, "note: %s\n", ErrorMessage());
  return 0;
}

static PetscErrorCode Curve(Arguments *arguments) { return WithResult(arguments, Report); }

const Command curve_command = {
    .name    = "curve",
    .operand = "OUT.h5",
    .summary = "Print the response curve as CSV",
    .details = "Rows come in path order, branch by branch. Works on a run that is still going.",
    .example = "quaver curve plate.h5 --at omega=520",
    .flags =
        (const Flag[]){
            {"--at", NULL, "COLUMN=VALUE", "One row for every crossing of this value, solved on the series", PETSC_FALSE},
            {"--samples", NULL, "N", "Rows for each section; 20 by default", PETSC_FALSE},
            {"--branch", NULL, "K", "Only this branch, counted from 0", PETSC_FALSE},
            {0},
        },
    .run = Curve,
};
