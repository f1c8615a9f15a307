#include "base/log.h"

#include <stdarg.h>
#include <stdio.h>

void QvLogSay(const QvLog *log, QvMessageKind kind, const char *format, ...) {
  char    text[4096];
  va_list arguments;

  if (!log || !log->monitor) return;
  va_start(arguments, format);
  vsnprintf(text, sizeof(text), format, arguments);
  va_end(arguments);
  log->monitor(&(QvMessage){.kind = kind, .text = text, .progress = -1}, log->context);
}

QvTimer QvLogSwitch(QvLog *log, QvTimer timer) {
  const QvTimer previous = log->timer;
  const double  now      = MPI_Wtime();

  if (log->since != 0) log->seconds[previous] += now - log->since;
  log->since = now;
  if (previous != QV_TIME_STABILITY || timer == QV_TIME_OTHER) log->timer = timer;
  return previous;
}
