#include "command.h"

static PetscErrorCode Report(const Arguments *arguments, QvResult result) {
  (void)arguments;
  return QvResultWriteModes(result, stdout);
}

static PetscErrorCode Modes(Arguments *arguments) { return WithResult(arguments, Report); }

const Command modes_command = {
    .name    = "modes",
    .operand = "OUT.h5",
    .summary = "Print the natural frequencies as CSV",
    .details = "For a result of a modes analysis: each mode's number, omega in rad/s and frequency in Hz.",
    .example = "quaver modes plate.h5",
    .run     = Modes,
};
