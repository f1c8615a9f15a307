/// Reading the probes.
#include "base/dense.h"
#include "model/details.h"

static PetscInt NumChannels(const QvProbeSpec *probe) { return probe->kind == QV_PROBE_MISES ? QV_STRESS_COMPONENTS : 1; }

static PetscErrorCode PrepareDofReading(QvPart *part, QvReading *reading) {
  const QvMember *member                                     = &part->members[reading->site.member];
  const PetscInt  component                                  = part->spec->probes[reading->site.probe].component;
  PetscReal       matrix[QV_NODE_DOFS * QV_MAX_ELEMENT_DOFS] = {0};

  PetscCall(QvPoolNew(&part->pool, QV_MAX_ELEMENT_DOFS, &reading->dofs));
  reading->num_dofs = QvMemberDofs(part, member, reading->dofs);
  PetscReal *row    = &matrix[component * reading->num_dofs];

  if (reading->site.node >= 0) {
    row[reading->site.node * QvMemberNodeDofs(part, member) + component] = 1;
  } else {
    QvCellGeometry cell;

    QvMemberGeometry(part, member, &cell);
    QvElementInterpolate(QvMemberType(part, member), &cell.geometry, reading->site.natural, matrix);
  }
  QvMemberTurnIn(part, member, 1, row);
  PetscCall(QvPoolNew(&part->pool, reading->num_dofs, &reading->factors));
  return PetscArraycpy(reading->factors, row, reading->num_dofs);
}

PetscErrorCode QvModelTakeProbes(QvModel model, const QvWhole *whole) {
  struct QvModelDetails *details = model->details;
  QvPart                *part    = &details->part;
  PetscInt               count   = whole->sites.count, *channels;
  QvSite                *sites;

  PetscCall(QvPoolNew(&part->pool, model->spec->num_probes, &channels));
  for (PetscInt p = 0; p < model->spec->num_probes; p++)
    channels[p] = model->num_channels, model->num_channels += NumChannels(&model->spec->probes[p]);
  PetscCallMPI(MPI_Bcast(&count, 1, MPIU_INT, 0, model->comm));
  PetscCall(QvPoolNew(&part->pool, count, &sites));
  PetscCall(QvPoolNew(&part->pool, count, &details->readings));
  PetscCall(PetscArraycpy(sites, whole->sites.items, whole->sites.count));
  PetscCallMPI(MPI_Bcast(sites, count * (int)sizeof(*sites), MPI_BYTE, 0, model->comm));
  for (PetscInt s = 0; s < count; s++) {
    PetscInt m = 0;

    while (m < part->num_members && part->members[m].index != sites[s].member) m++;
    if (m == part->num_members) continue;
    QvReading *reading = &details->readings[details->num_readings++];

    *reading             = (QvReading){.site = sites[s], .channel = channels[sites[s].probe]};
    reading->site.member = m;
    if (model->spec->probes[sites[s].probe].kind == QV_PROBE_DOF) PetscCall(PrepareDofReading(part, reading));
  }
  return 0;
}

static PetscErrorCode AddStress(QvModel model, const QvReading *reading, PetscInt num_harmonics, const PetscReal local[], PetscReal channels[]) {
  const QvProbeSpec   *probe  = &model->spec->probes[reading->site.probe];
  const QvStressPlaces places = {1, 1, reading->site.natural, probe->fibre};
  const PetscInt       terms  = 2 * num_harmonics + 1;
  PetscReal           *stress;

  PetscCall(PetscMalloc1(QV_STRESS_COMPONENTS * terms, &stress));
  PetscCall(QvModelElementStress(model, &model->details->part.members[reading->site.member], num_harmonics, local, &places, stress));
  QvDenseAdd(NumChannels(probe) * terms, reading->site.weight, &stress[probe->kind == QV_PROBE_MISES ? 0 : probe->component * terms], channels);
  return PetscFree(stress);
}

PetscErrorCode QvModelProbe(QvModel model, PetscInt num_harmonics, const PetscReal local[], PetscReal channels[]) {
  const PetscInt terms = 2 * num_harmonics + 1;

  PetscCall(PetscArrayzero(channels, model->num_channels * terms));
  for (PetscInt r = 0; r < model->details->num_readings; r++) {
    const QvReading *reading = &model->details->readings[r];
    PetscReal       *channel = &channels[reading->channel * terms];

    if (!reading->factors) PetscCall(AddStress(model, reading, num_harmonics, local, channel));
    for (PetscInt j = 0; j < reading->num_dofs; j++)
      if (reading->factors[j] != 0) QvDenseAdd(terms, reading->factors[j], &local[(size_t)reading->dofs[j] * terms], channel);
  }
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, channels, model->num_channels * terms, MPIU_REAL, MPI_SUM, model->comm));
  return 0;
}
