/// @file
/// The end of a report that goes to the caller's stream.
#ifndef QUAVER_REPORT_STREAM_H
#define QUAVER_REPORT_STREAM_H

#include <errno.h>
#include <stdio.h>
#include <string.h>

#include "base/error.h"

/// Flush the stream, and fail if anything written to it was lost.
static inline PetscErrorCode QvStreamFinish(FILE *stream) {
  if (!fflush(stream) && !ferror(stream)) return 0;
  QvFail(QV_ERR_SYSTEM, "the output is incomplete: %s", errno == EPIPE ? "the pipe was closed by its reader" : strerror(errno));
}

#endif  // QUAVER_REPORT_STREAM_H
