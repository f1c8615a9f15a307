/// @file
/// The values of an MSH file, which are alike in text and in binary. In text, a record is a line.
#ifndef QUAVER_MESH_GMSH_STREAM_H
#define QUAVER_MESH_GMSH_STREAM_H

#include "base/buffer.h"
#include "base/error.h"

typedef struct {
  const char *cursor, *end;  ///< A NUL follows the end
  QvOrigin    origin;        ///< Without a line in a binary file
  char        section[40];   ///< The name after $
  PetscBool   is_binary;     ///< Whether the values that come next are
  PetscBool   is_swapped;
  size_t      size_bytes;  ///< Of counts and numbers: 4 or 8
} QvGmshStream;

/// Move to the next section and read its name, which is empty at the end of the file.
PetscErrorCode QvGmshOpenSection(QvGmshStream *stream);
PetscErrorCode QvGmshCloseSection(QvGmshStream *stream);

/// Move to the line that closes this section.
PetscErrorCode QvGmshSkipSection(QvGmshStream *stream);

/// Require the end of a record, and go past it.
PetscErrorCode QvGmshEndRecord(QvGmshStream *stream);

/// Skip blank lines, in text.
void QvGmshSkipLines(QvGmshStream *stream);

PetscErrorCode QvGmshReadInt(QvGmshStream *stream, PetscInt64 *value);
PetscErrorCode QvGmshReadSize(QvGmshStream *stream, PetscInt64 *value);
PetscErrorCode QvGmshReadReals(QvGmshStream *stream, PetscInt count, PetscReal values[]);

/// A size that counts what follows, and is refused if the rest of the file cannot hold it.
PetscErrorCode QvGmshReadCount(QvGmshStream *stream, PetscInt64 *count);

#endif  // QUAVER_MESH_GMSH_STREAM_H
