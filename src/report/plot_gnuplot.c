#include <errno.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include "report/plot_figure.h"

extern char **environ;

enum { NUM_STREAMS = 3 };

static PetscErrorCode ReadBack(FILE *stream, QvBuffer *bytes) {
  char   block[4096];
  size_t length;

  rewind(stream);
  while ((length = fread(block, 1, sizeof(block), stream)) > 0) PetscCall(QvBufferAppend(bytes, block, length));
  return 0;
}

// gnuplot echoes the faulty command before its last line, which has the cause.
static PetscErrorCode ReportFailure(FILE *errors) {
  char line[400], cause[400] = "it gave no reason\n";

  rewind(errors);
  while (fgets(line, sizeof(line), errors)) {
    if (line[strspn(line, " \t\n")]) memcpy(cause, line, sizeof(line));
  }
  QvFail(QV_ERR_SYSTEM, "gnuplot failed: %.*s; Quaver needs gnuplot 5.4 with its cairo terminals", (int)strcspn(cause, "\n"), cause);
}

static PetscErrorCode Run(const QvBuffer *script, FILE *streams[NUM_STREAMS], QvBuffer *output) {
  // The user's own start-up file could print into the picture.
  char *const                arguments[] = {"gnuplot", "--default-settings", NULL};
  posix_spawn_file_actions_t actions;
  pid_t                      child;
  int                        error, status = 0;

  if (!streams[0] || !streams[1] || !streams[2] || fwrite(script->text, 1, script->length, streams[0]) != script->length || fflush(streams[0]))
    QvFail(QV_ERR_SYSTEM, "cannot write gnuplot's temporary files: %s", strerror(errno));
  rewind(streams[0]);
  posix_spawn_file_actions_init(&actions);
  for (int i = 0; i < NUM_STREAMS; i++) posix_spawn_file_actions_adddup2(&actions, fileno(streams[i]), i);
  error = posix_spawnp(&child, arguments[0], &actions, NULL, arguments, environ);
  posix_spawn_file_actions_destroy(&actions);
  if (error)
    QvFail(QV_ERR_SYSTEM, "cannot start gnuplot: %s; install it (gnuplot-nox on Debian), or write a .gp script to draw elsewhere", strerror(error));
  while (waitpid(child, &status, 0) < 0 && errno == EINTR) continue;
  if (!WIFEXITED(status) || WEXITSTATUS(status)) return ReportFailure(streams[2]);
  PetscCall(ReadBack(streams[1], output));
  return output->length ? 0 : ReportFailure(streams[2]);
}

// Files in place of pipes: neither side can block on the other, and no name of the user's reaches gnuplot.
PetscErrorCode QvGnuplotRun(const QvBuffer *script, QvBuffer *output) {
  FILE                *streams[NUM_STREAMS] = {tmpfile(), tmpfile(), tmpfile()};
  const PetscErrorCode code                 = Run(script, streams, output);

  for (int i = 0; i < NUM_STREAMS; i++) {
    if (streams[i]) fclose(streams[i]);
  }
  return code;
}
