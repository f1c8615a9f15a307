/// @file
/// The mesh as a result keeps it. For one rank.
#ifndef QUAVER_STORE_GEOMETRY_H
#define QUAVER_STORE_GEOMETRY_H

#include "mesh/mesh.h"
#include "store/bulk.h"
#include "store/contents.h"

/// Of all that is kept of a mesh; never 0.
PetscErrorCode QvGeometryChecksum(const QvMesh *mesh, PetscInt64 *checksum);

PetscErrorCode QvGeometryWrite(const QvMesh *mesh, const QvFolder *folder, QvBulk *bulk, QvContents *contents);

/// The caller destroys the mesh, even after an error.
PetscErrorCode QvGeometryRead(const QvBulk *bulk, const QvContents *contents, QvMesh **mesh);

#endif  // QUAVER_STORE_GEOMETRY_H
