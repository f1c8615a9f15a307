/// @file
/// What a case holds. Every rank has the same copy.
#ifndef QUAVER_CASE_CASE_H
#define QUAVER_CASE_CASE_H

#include <quaver/case.h>

#include "base/log.h"
#include "mesh/mesh.h"
#include "spec/analysis.h"
#include "spec/structure.h"
#include "spec/system.h"

struct QvCase_private {
  MPI_Comm         comm;
  const char      *path;
  const char      *text;  ///< YAML of the case as it is run: settings applied, and after QvCaseReadMesh() with a deck's model merged in
  QvAnalysisSpec   analysis;
  QvStructureSpec *structure;  ///< One of these two is NULL
  QvSystemSpec    *system;
};

/// Read or generate a structure's mesh on rank 0; other ranks get NULL. A deck's materials, sections and supports join the case. Collective.
PetscErrorCode QvCaseReadMesh(QvCase input, const QvLog *log, QvMesh **mesh);

#endif  // QUAVER_CASE_CASE_H
