/// @file
/// Files as people save them. Every reader gets its text from here. Nothing is collective.
#ifndef QUAVER_BASE_TEXT_H
#define QUAVER_BASE_TEXT_H

#include "base/buffer.h"
#include "base/error.h"

/// Read a whole file, unpacked if gzip made it, of at most `limit` bytes into an empty buffer, which the caller frees even after an error.
/// `what`, such as "the mesh", and `origin`, the place that names the file, go into messages.
PetscErrorCode QvFileRead(const char *path, const char *what, QvOrigin origin, size_t limit, QvBuffer *bytes);

/// Turn UTF-8, UTF-16, UTF-32 or Windows-1252 (which covers Latin-1) into UTF-8 with LF line ends, plain spaces, and no byte-order marks.
/// Binary data is refused.
PetscErrorCode QvTextDecode(const char *path, QvBuffer *text);

/// The characters in the first `bytes` of UTF-8 text, which is what columns count.
PetscInt QvTextWidth(const char *text, size_t bytes);

/// The path of the file `name`, written in the file `parent`. Where there is no such file, backslashes and another letter case are tried.
PetscErrorCode QvPathResolve(QvPool *pool, const char *parent, const char *name, const char **path);

#endif  // QUAVER_BASE_TEXT_H
