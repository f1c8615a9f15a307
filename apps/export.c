#include <quaver/export.h>

#include "blas.h"
#include "command.h"

static PetscErrorCode Export(const Arguments *arguments, QvResult result) {
  const char    *path      = FlagText(arguments, "--output");
  const PetscInt num_modes = QvResultNumModes(result);
  PetscInt       mode = 0, frames = 0;
  QvLocation     location;

  if (!path) return Refuse("export needs -o FILE.xdmf");
  PetscCall(FlagInteger(arguments, "--samples", 1, 10000, &frames));
  PetscCall(FlagInteger(arguments, "--mode", 1, PETSC_MAX_INT, &mode));
  if (mode && (FlagText(arguments, "--at") || FlagText(arguments, "--index") || FlagText(arguments, "--branch")))
    return Refuse("--mode chooses a mode shape, and --at, --index and --branch a point of a curve; give one or the other");
  if (mode && !num_modes) return Refuse("%s holds no modes; --mode needs the result of an analysis with 'type: modes'", arguments->operands[0]);
  if (mode > num_modes || (!mode && num_modes && !QvResultNumBranches(result)))
    return Refuse("%s holds modes 1 to %d; choose one of them with --mode", arguments->operands[0], (int)num_modes);
  if (mode) return QvExportMode(result, mode - 1, frames, path);
  PetscCall(FlagLocation(arguments, result, &location));
  PetscCall(ReserveBlasBuffer());  // For the stress
  return QvExportOrbit(result, location, frames, path);
}

static PetscErrorCode Run(Arguments *arguments) { return WithResult(arguments, Export); }

const Command export_command = {
    .name    = "export",
    .operand = "OUT.h5",
    .summary = "Write one period of a structure's fields, or a mode shape, for ParaView",
    .details =
        "Displacement, velocity and stress go into FILE.xdmf and FILE.xdmf.h5; keep the two together.\n"
        "Open it with ParaView's 'XDMF Reader': after its Xdmf3 readers, ParaView misnames the components of stress.",
    .example = "quaver export plate.h5 --at omega=500 -o plate.xdmf",
    .flags   = (const Flag[]){{.name = "--output", .letter = "-o", .value = "FILE.xdmf", .help = "The file to write; an existing one is replaced"},
                              {.name = "--at", .value = "COLUMN=VALUE", .help = "The point of the curve"},
                              {.name = "--index", .value = "I", .help = "Which crossing of that value, from 0 (default 0)"},
                              {.name = "--branch", .value = "K", .help = "Count the crossings on this branch only"},
                              {.name = "--mode", .value = "K", .help = "In place of --at: a mode of a modes analysis, from 1"},
                              {.name = "--samples", .value = "N", .help = "Frames in the period (default 32)"},
                              {0}},
    .run     = Run,
};
