#include <string.h>

#include "blas.h"
#include "command.h"

PetscErrorCode LoadCase(const Arguments *arguments, QvCase *input) {
  const char   **settings;
  PetscInt       count = 0;
  PetscErrorCode code;

  PetscCall(ReserveBlasBuffer());
  PetscCall(PetscMalloc1(arguments->num_flags, &settings));
  for (int i = 0; i < arguments->num_flags; i++) {
    if (!strcmp(arguments->flags[i], "--set")) settings[count++] = arguments->values[i];
  }
  code = QvCaseLoad(PETSC_COMM_WORLD, arguments->operands[0], count, settings, input);
  PetscCall(PetscFree(settings));
  return code;
}

PetscErrorCode WarnOfUnusedOptions(const Arguments *arguments) {
  static const char *const read_at_the_end[] = {"-options_left", "-options_view", "-objects_dump", "-citations", "-mpidump", "-get_total_flops"};

  for (int i = 1; i < arguments->num_petsc && !PetscGlobalRank; i++) {
    const char *word = arguments->petsc[i];
    PetscBool   is_key, is_used;

    PetscCall(PetscOptionsValidKey(word, &is_key));
    if (!is_key) continue;
    PetscCall(PetscOptionsUsed(NULL, word + 1, &is_used));
    for (size_t j = 0; j < PETSC_STATIC_ARRAY_LENGTH(read_at_the_end); j++) is_used = is_used || !strcmp(word, read_at_the_end[j]);
    if (!is_used && strncmp(word, "-options_file", strlen("-options_file")) != 0)
      fprintf(stderr, "warning: the PETSc option %s had no effect\n", word);
  }
  return 0;
}

PetscErrorCode FlagLocation(const Arguments *arguments, QvResult result, QvLocation *location) {
  PetscInt    index = 0, branch = QV_ALL_BRANCHES, count;
  char        column[COLUMN_SIZE];
  QvLocation *locations;
  PetscReal   value;

  PetscCall(FlagCrossing(arguments, column, &value));
  PetscCall(FlagInteger(arguments, "--index", 0, PETSC_MAX_INT, &index));
  PetscCall(FlagInteger(arguments, "--branch", 0, PETSC_MAX_INT, &branch));
  PetscCall(QvResultLocate(result, column, value, branch, index, location));
  if (FlagText(arguments, "--index")) return 0;
  PetscCall(QvResultFind(result, column, value, branch, &count, &locations));
  if (count > 1)
    fprintf(stderr, "note: this is the first of %" PetscInt_FMT " crossings; --index 0 to %" PetscInt_FMT " chooses one\n", count, count - 1);
  return PetscFree(locations);
}

void NoteIfIncomplete(const char *path, QvResult result) {
  if (QvResultStatus(result) != QV_STATUS_COMPLETE) fprintf(stderr, "note: %s is not complete: %s\n", path, QvResultReason(result));
}

PetscErrorCode WithResult(const Arguments *arguments, PetscErrorCode (*report)(const Arguments *arguments, QvResult result)) {
  PetscErrorCode code;
  QvResult       result;

  PetscCall(QvResultOpen(arguments->operands[0], &result));
  code = report(arguments, result);
  if (!code && arguments->command != &info_command) NoteIfIncomplete(arguments->operands[0], result);
  PetscCall(QvResultClose(&result));
  return code;
}
