/// @file
/// The mesh as a result keeps it. For one rank.
#ifndef QUAVER_STORE_GEOMETRY_H
#define QUAVER_STORE_GEOMETRY_H

#include "mesh/mesh.h"
#include "store/bulk.h"
#include "store/contents.h"

/// Also sets the contents' mesh_checksum, which is never 0.
PetscErrorCode QvGeometryWrite(const QvMesh *mesh, const QvFolder *folder, QvBulk *bulk, QvContents *contents);

/// The caller destroys the mesh, even after an error.
PetscErrorCode QvGeometryRead(const QvBulk *bulk, const QvContents *contents, QvMesh **mesh);

/// Whether a mesh is the one that a result keeps.
PetscErrorCode QvGeometryCompare(const QvMesh *mesh, const QvBulk *bulk, const QvContents *contents, PetscBool *is_same);

#endif  // QUAVER_STORE_GEOMETRY_H
