/// @file
/// Gmsh's MSH files of version 2.2 and 4.1, as text or binary in either byte order.
#ifndef QUAVER_MESH_GMSH_H
#define QUAVER_MESH_GMSH_H

#include "base/log.h"
#include "mesh/draft.h"

/// Whether the bytes of a file are binary MSH, which must not be decoded as text.
PetscBool QvGmshIsBinary(const QvBuffer *bytes);

/// Read decoded text, or the bytes of a binary file.
PetscErrorCode QvGmshRead(const QvBuffer *contents, const QvLog *log, QvDraft *draft);

#endif  // QUAVER_MESH_GMSH_H
