/// @file
/// A command of the program. Each has a file that defines its Command, a declaration here and an entry in the table of main.c.
#ifndef QUAVER_APPS_COMMAND_H
#define QUAVER_APPS_COMMAND_H

#include <quaver/arguments.h>
#include <quaver/result.h>

enum { STATUS_DONE, STATUS_OTHER, STATUS_INPUT, STATUS_FAILED, STATUS_STOPPED };

typedef struct {
  const char *name;    ///< Such as "--output"
  const char *letter;  ///< Such as "-o", or NULL
  const char *value;   ///< Its value's name in the help, or NULL for a switch
  const char *help;
  PetscBool   repeats;
} Flag;

typedef struct Command Command;

/// A command line, already checked against its command's flags and number of operands.
typedef struct {
  const Command *command;
  int            num_operands, num_flags, num_petsc;
  const char   **operands;
  const char   **flags, **values;  ///< Each flag as given, by its long name
  char         **petsc;            ///< The program's name and PETSc's options, as an argv
  int            status;           ///< The exit status, if the command returns no error
} Arguments;

struct Command {
  const char *name;
  const char *operand;   ///< Its name in the help, such as "OUT.h5"
  PetscBool   many;      ///< Takes more than one operand
  PetscBool   parallel;  ///< Runs on all ranks and takes PETSc's options; any other command runs on rank 0 alone
  const char *summary, *details, *example;
  const Flag *flags;  ///< Ends with {0}; may be NULL
  PetscErrorCode (*run)(Arguments *arguments);
};

extern const Command run_command, check_command, curve_command, events_command, modes_command, orbit_command, info_command, plot_command,
    export_command, init_command;

/// Keep a message for main() to print, and return QV_ERR_INPUT.
PetscErrorCode Refuse(const char *format, ...) PETSC_ATTRIBUTE_FORMAT(1, 2);

/// The message of the latest error, whether the program's or the library's.
const char *ErrorMessage(void);

/// Split the words after the command's name. The caller releases `arguments` with FreeArguments(), even after an error.
PetscErrorCode ParseArguments(const Command *command, int argc, char **argv, Arguments *arguments);
void           FreeArguments(Arguments *arguments);

/// The value of a flag, by its long name: "" for a switch, and NULL if it was not given.
const char *FlagText(const Arguments *arguments, const char *name);

/// A whole number from `lowest` to `highest`; `value` stays as it is without the flag.
PetscErrorCode FlagInteger(const Arguments *arguments, const char *name, PetscInt lowest, PetscInt highest, PetscInt *value);

enum { COLUMN_SIZE = 512, MOST_SAMPLES = 1000000 };

/// The two sides of --at COLUMN=VALUE, which must be given.
PetscErrorCode FlagCrossing(const Arguments *arguments, char column[COLUMN_SIZE], PetscReal *value);

/// Load the first operand as a case, with every --set applied. Collective.
PetscErrorCode LoadCase(const Arguments *arguments, QvCase *input);

/// Warn of PETSc's options that nothing has asked for.
PetscErrorCode WarnOfUnusedOptions(const Arguments *arguments);

/// The point that --at COLUMN=VALUE, which must be given, chooses with --index and --branch.
PetscErrorCode FlagLocation(const Arguments *arguments, QvResult result, QvLocation *location);

/// Say so if a result's run is still going, was stopped or has failed.
void NoteIfIncomplete(const char *path, QvResult result);

/// Open the first operand as a result, call `report` and close it.
PetscErrorCode WithResult(const Arguments *arguments, PetscErrorCode (*report)(const Arguments *arguments, QvResult result));

#endif  // QUAVER_APPS_COMMAND_H
