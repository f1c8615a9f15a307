#include "command.h"

static PetscErrorCode Report(const Arguments *arguments, QvResult result) {
  (void)arguments;
  return QvResultWriteInfo(result, stdout);
}

static PetscErrorCode Info(Arguments *arguments) { return WithResult(arguments, Report); }

const Command info_command = {
    .name    = "info",
    .operand = "OUT.h5",
    .summary = "Print a result's status, sizes and costs as JSON",
    .details = "Counts and times are summed over a run and its resumptions. Works on a run that is still going.",
    .example = "quaver info plate.h5",
    .run     = Info,
};
