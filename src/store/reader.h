/// @file
/// Reading a result on one rank, also while its run goes on: a reader sees the state at which it was opened.
#ifndef QUAVER_STORE_READER_H
#define QUAVER_STORE_READER_H

#include "mesh/mesh.h"
#include "store/contents.h"

typedef struct QvReader_private *QvReader;

/// A missing, damaged, foreign or newer file is refused by name.
PetscErrorCode QvReaderOpen(const char *path, QvReader *reader);
PetscErrorCode QvReaderClose(QvReader *reader);

const QvContents *QvReaderContents(QvReader reader);

/// The mesh with its groups, for QvMeshDestroy(); NULL for a system of equations.
PetscErrorCode QvReaderMesh(QvReader reader, QvMesh **mesh);

/// The whole field [row][component][2H + 1] at `a` of contents->sections[section], with that section's H.
PetscErrorCode QvReaderField(QvReader reader, PetscInt section, PetscReal a, PetscReal field[]);

/// The shape [row][component] of a mode, counted from 0.
PetscErrorCode QvReaderMode(QvReader reader, PetscInt mode, PetscReal shape[]);

#endif  // QUAVER_STORE_READER_H
