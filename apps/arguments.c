#include <ctype.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include "command.h"

enum { MOST_FLAGS = 32 };

static char refusal[2048];

PetscErrorCode Refuse(const char *format, ...) {
  va_list values;

  va_start(values, format);
  vsnprintf(refusal, sizeof(refusal), format, values);
  va_end(values);
  return QV_ERR_INPUT;
}

const char *ErrorMessage(void) { return *refusal ? refusal : QvErrorMessage(); }

static PetscBool IsNamed(const char *word, size_t length, const char *name) { return name && strlen(name) == length && !strncmp(word, name, length); }

// With one dash too few, a flag is still ours rather than PETSc's.
static const Flag *FindFlag(const Command *command, const char *word) {
  const size_t length = strcspn(word, "=");

  for (const Flag *flag = command->flags; flag && flag->name; flag++) {
    if (IsNamed(word, length, flag->name) || IsNamed(word, length, flag->letter) || IsNamed(word, length, flag->name + 1)) return flag;
  }
  return NULL;
}

static PetscErrorCode RefuseFlag(const Command *command, const char *word) {
  const char *names[MOST_FLAGS] = {"--help"};
  PetscInt    count             = 1;
  char        name[COLUMN_SIZE];

  for (const Flag *flag = command->flags; flag && flag->name && count < MOST_FLAGS; flag++) names[count++] = flag->name;
  snprintf(name, sizeof(name), "%.*s", (int)strcspn(word, "="), word);
  return Refuse("'quaver %s' has no option '%s'; %s", command->name, name, QvArgumentSuggest(name, count, names));
}

// `words` ends with NULL. Sets `taken` to the number of words used.
static PetscErrorCode TakeFlag(const Flag *flag, char **words, Arguments *arguments, int *taken) {
  const char *value = strchr(words[0], '=');

  if (value && !flag->value) return Refuse("%s takes no value", flag->name);
  if (!flag->repeats && FlagText(arguments, flag->name)) return Refuse("%s is given twice; give it once", flag->name);
  if (value) value++;
  else if (flag->value && words[1] && strncmp(words[1], "--", 2) != 0) value = words[(*taken)++];
  if (flag->value && !value) return Refuse("%s needs a value: %s %s", words[0], flag->name, flag->value);
  arguments->flags[arguments->num_flags]    = flag->name;
  arguments->values[arguments->num_flags++] = value ? value : "";
  return 0;
}

static PetscBool IsOption(const char *word) { return word[0] == '-' && (word[1] == '-' || isalpha((unsigned char)word[1])); }

// PETSc's options may or may not have a value, so only its ending tells the case file from one.
static PetscBool IsCaseFile(const char *word) {
  const char *ending = strrchr(word, '.');

  return ending && (!strcmp(ending, ".yaml") || !strcmp(ending, ".yml") || !strcmp(ending, ".json"));
}

static void TakePetscOption(char **words, Arguments *arguments, int *taken) {
  arguments->petsc[arguments->num_petsc++] = words[0];
  if (words[1] && !IsOption(words[1]) && (arguments->num_operands || !IsCaseFile(words[1])))
    arguments->petsc[arguments->num_petsc++] = words[(*taken)++];
}

PetscErrorCode ParseArguments(const Command *command, int argc, char **argv, Arguments *arguments) {
  const size_t room          = (size_t)argc + 1;
  PetscBool    only_operands = PETSC_FALSE;

  *arguments = (Arguments){.command = command, .num_petsc = 1, .operands = calloc(3 * room, sizeof(char *)), .petsc = calloc(room, sizeof(char *))};
  if (!arguments->operands || !arguments->petsc) return Refuse("there is no memory for the command line");
  arguments->flags    = &arguments->operands[room];
  arguments->values   = &arguments->operands[2 * room];
  arguments->petsc[0] = argv[0];
  for (int i = 2, taken; i < argc; i += taken) {
    const Flag    *flag = FindFlag(command, argv[i]);
    PetscErrorCode code = 0;

    taken = 1;
    if (only_operands || !IsOption(argv[i])) arguments->operands[arguments->num_operands++] = argv[i];
    else if (!strcmp(argv[i], "--")) only_operands = PETSC_TRUE;
    else if (flag) code = TakeFlag(flag, &argv[i], arguments, &taken);
    else if (command->parallel && argv[i][1] != '-') TakePetscOption(&argv[i], arguments, &taken);
    else code = RefuseFlag(command, argv[i]);
    if (code) return code;
  }
  if (!arguments->num_operands) return Refuse("'quaver %s' needs %s; see 'quaver %s --help'", command->name, command->operand, command->name);
  if (arguments->num_operands > 1 && !command->many) {
    return Refuse("'quaver %s' takes one %s, but '%s' follows '%s'; see 'quaver %s --help'", command->name, command->operand, arguments->operands[1],
                  arguments->operands[0], command->name);
  }
  return 0;
}

void FreeArguments(Arguments *arguments) {
  free(arguments->operands);
  free(arguments->petsc);
}

const char *FlagText(const Arguments *arguments, const char *name) {
  for (int i = 0; i < arguments->num_flags; i++) {
    if (!strcmp(arguments->flags[i], name)) return arguments->values[i];
  }
  return NULL;
}

PetscErrorCode FlagInteger(const Arguments *arguments, const char *name, PetscInt lowest, PetscInt highest, PetscInt *value) {
  const char *text = FlagText(arguments, name);
  char       *end;
  long long   number;

  if (!text) return 0;
  number = strtoll(text, &end, 10);
  if (end == text || *end || number < lowest || number > highest) {
    return Refuse("%s needs a whole number from %" PetscInt_FMT " to %" PetscInt_FMT ", not '%s'", name, lowest, highest, text);
  }
  *value = (PetscInt)number;
  return 0;
}

PetscErrorCode FlagCrossing(const Arguments *arguments, char column[COLUMN_SIZE], PetscReal *value) {
  const char *text = FlagText(arguments, "--at"), *equals = text ? strrchr(text, '=') : NULL, *end = equals;

  if (!text) return Refuse("'quaver %s' needs --at COLUMN=VALUE to choose a point, such as --at omega=500", arguments->command->name);
  if (!equals || equals == text) return Refuse("--at needs COLUMN=VALUE, such as omega=500, not '%s'", text);
  while (end > text && end[-1] == ' ') end--;
  snprintf(column, COLUMN_SIZE, "%.*s", (int)(end - text), text);
  return QvArgumentReal(equals + 1 + strspn(equals + 1, " "), "the value of --at", value);
}
