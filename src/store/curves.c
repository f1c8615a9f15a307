#include "store/curves.h"

PetscErrorCode QvCurvesClear(QvCurves *curves) {
  for (PetscInt s = 0; s < curves->samples.count; s++) PetscCall(PetscFree(curves->samples.items[s]));
  PetscCall(PetscFree(curves->samples.items));
  PetscCall(QvColumnsDestroy(&curves->columns));
  *curves = (QvCurves){0};
  return 0;
}

static PetscErrorCode SampleSection(QvCurves *curves, const QvSectionRecord *record) {
  const PetscInt count = curves->columns.count;
  PetscReal     *samples, *row;

  PetscCall(QvArrayReserve(&curves->samples, 1));
  PetscCall(PetscMalloc1((size_t)count * (QV_DEFAULT_SAMPLES + 1), &samples));
  row = &samples[(size_t)count * QV_DEFAULT_SAMPLES];
  for (PetscInt i = 0; i < QV_DEFAULT_SAMPLES; i++) {
    PetscCall(QvColumnsEvaluate(&curves->columns, record, QvSamplePlace(record, QV_DEFAULT_SAMPLES, i), 0, count, row));
    for (PetscInt c = 0; c < count; c++) samples[(size_t)c * QV_DEFAULT_SAMPLES + i] = row[c];
  }
  QvArrayPush(&curves->samples, samples);
  return 0;
}

PetscErrorCode QvCurvesUpdate(QvCurves *curves, const QvContents *contents) {
  const PetscInt harmonics = QvContentsHarmonics(contents);

  if (!curves->samples.count || harmonics > curves->num_harmonics) {
    PetscCall(QvCurvesClear(curves));
    PetscCall(QvColumnsCreate(&contents->layout, harmonics, &curves->columns));
    curves->num_harmonics = harmonics;
  }
  while (curves->samples.count < contents->num_sections) PetscCall(SampleSection(curves, &contents->sections[curves->samples.count]));
  return 0;
}

// A slash in a probe's name would make a group, so it is written as in a URL.
static PetscErrorCode NameDataset(PetscInt branch, const char *column, QvBuffer *name) {
  name->length = 0;
  PetscCall(QvBufferPrint(name, "branches/%" PetscInt_FMT "/curve/", branch));
  for (; *column; column++) PetscCall(*column == '/' ? QvBufferPrint(name, "%%2F") : QvBufferAppend(name, column, 1));
  return 0;
}

static PetscErrorCode WriteBranch(const QvCurves *curves, const QvContents *contents, PetscInt branch, PetscReal values[], QvBuffer *name,
                                  QvArchive *archive) {
  for (PetscInt c = 0; c < curves->columns.count; c++) {
    QvArray array = {.kind = QV_REALS, .data = values};

    for (PetscInt s = 0; s < contents->num_sections; s++) {
      if (contents->sections[s].branch != branch) continue;
      PetscCall(PetscArraycpy(&values[array.count], &curves->samples.items[s][(size_t)c * QV_DEFAULT_SAMPLES], QV_DEFAULT_SAMPLES));
      array.count += QV_DEFAULT_SAMPLES;
    }
    if (!array.count) break;
    PetscCall(NameDataset(branch, curves->columns.list[c].name, name));
    PetscCall(QvArchiveArray(archive, name->text, &array));
  }
  return 0;
}

PetscErrorCode QvCurvesWrite(const QvCurves *curves, const QvContents *contents, QvArchive *archive) {
  PetscErrorCode code = 0;
  QvBuffer       name = {0};
  PetscReal     *values;

  PetscCall(PetscMalloc1((size_t)contents->num_sections * QV_DEFAULT_SAMPLES, &values));
  for (PetscInt b = 0; b < contents->num_branches && !code; b++) code = WriteBranch(curves, contents, b, values, &name, archive);
  PetscCall(QvBufferFree(&name));
  PetscCall(PetscFree(values));
  return code;
}
