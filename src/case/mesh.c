// Getting a structure's mesh.
#include "case/read.h"

static PetscErrorCode Read(QvCase input, QvDraft *draft, QvMesh **mesh) {
  QvRequire(!input->source.path, input->source.origin, "mesh files cannot be read yet");
  PetscCall(QvGridGenerate(&input->source.grid, draft));
  return QvDraftFinish(draft, mesh);
}

PetscErrorCode QvCaseReadMesh(QvCase input, const QvLog *log, QvMesh **mesh) {
  QvDraft        draft = {.path = input->source.path ? input->source.path : "the grid"};
  PetscMPIInt    rank;
  PetscErrorCode code;

  (void)log;
  *mesh = NULL;
  PetscCallMPI(MPI_Comm_rank(input->comm, &rank));
  code = QvErrorShare(input->comm, rank ? 0 : Read(input, &draft, mesh));
  PetscCall(QvDraftFree(&draft));
  return code;
}
