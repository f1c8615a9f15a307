#include "help.h"

void PrintOverview(int count, const Command *const commands[]) {
  puts("Usage: quaver COMMAND [ARGUMENTS]\n\nQuaver finds the periodic response of nonlinear structures and systems.\n\nCommands:");
  for (int i = 0; i < count; i++) printf("  %-8s  %s\n", commands[i]->name, commands[i]->summary);
  puts("\nOptions:\n  -h, --help  Show this help; 'quaver COMMAND --help' shows a command's\n  --version   Show the version");
  puts("\nExit status: 0 done; 2 bad input; 3 the solver could not go on; 4 stopped, and can be resumed; 1 anything else.");
  puts("\nExample:\n  quaver init beam > beam.yaml && quaver run beam.yaml && quaver plot beam.h5");
}

static void PrintFlag(const Flag *flag) {
  char usage[64];

  snprintf(usage, sizeof(usage), "%s%s%s %s", flag->letter ? flag->letter : "", flag->letter ? ", " : "", flag->name, flag->value ? flag->value : "");
  printf("  %-22s  %s\n", usage, flag->help);
}

void PrintHelp(const Command *command) {
  printf("Usage: quaver %s %s%s%s\n\n%s.\n", command->name, command->operand, command->many ? "..." : "", command->flags ? " [OPTIONS]" : "",
         command->summary);
  if (command->details) puts(command->details);
  puts("\nOptions:");
  for (const Flag *flag = command->flags; flag && flag->name; flag++) PrintFlag(flag);
  PrintFlag(&(Flag){.name = "--help", .letter = "-h", .help = "Show this help"});
  printf("\nExample:\n  %s\n", command->example);
}
