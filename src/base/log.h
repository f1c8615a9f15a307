/// @file
/// A run's voice and its accounts of work, shared by all its parts.
#ifndef QUAVER_BASE_LOG_H
#define QUAVER_BASE_LOG_H

#include <quaver/run.h>

typedef enum {
  QV_TIME_OTHER,
  QV_TIME_ASSEMBLE,
  QV_TIME_FACTOR,
  QV_TIME_SOLVE,
  QV_TIME_SERIES,
  QV_TIME_STABILITY,
  QV_TIME_OUTPUT,
  QV_NUM_TIMES
} QvTimer;

/// Start from {.monitor, .context}.
typedef struct {
  QvMonitor monitor;  ///< NULL off rank 0
  void     *context;
  PetscInt  factorizations, solves, iterations;
  double    factor_flops;  ///< Of all factorisations, over all ranks
  double    seconds[QV_NUM_TIMES];
  QvTimer   timer;  ///< The account that time now goes to
  double    since;
} QvLog;

/// Send a line to the monitor, if this rank has one. `log` may be NULL.
void QvLogSay(const QvLog *log, QvMessageKind kind, const char *format, ...) PETSC_ATTRIBUTE_FORMAT(3, 4);

/// Charge the time from now on to `timer`, and return the previous one for the caller to switch back to.
/// The stability account keeps the time of whatever it calls, until a switch to QV_TIME_OTHER.
QvTimer QvLogSwitch(QvLog *log, QvTimer timer);

#endif  // QUAVER_BASE_LOG_H
