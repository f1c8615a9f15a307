/// @file
/// The texts of --help, from which the man page and the shell's completion are also made.
#ifndef QUAVER_APPS_HELP_H
#define QUAVER_APPS_HELP_H

#include "command.h"

void PrintOverview(int count, const Command *const commands[]);
void PrintHelp(const Command *command);

#endif  // QUAVER_APPS_HELP_H
