/// @file
/// A made-up branch that is known exactly: omega = 2 + cos(angle) and an amplitude 2 + sin(angle), in arcs that are rational in a.
#ifndef QUAVER_TESTS_CIRCLE_H
#define QUAVER_TESTS_CIRCLE_H

#include "store/record.h"

enum { ARC_NODES = 7, ARC_TERMS = 5, ARC_RANK = 2 };

typedef struct {
  QvSectionRecord record;
  PetscReal       denominator[ARC_NODES], omega[ARC_NODES], residual[ARC_NODES], channels[ARC_NODES][ARC_TERMS], coefficients[ARC_NODES][ARC_RANK];
} Arc;

static const char *const circle_probes[] = {"u"};
static const QvLayout    circle_layout   = {.parameter = "omega", .num_probes = 1, .num_channels = 1, .probe_names = circle_probes};

/// The tangent of half the angle from the start is linear in a.
static inline PetscReal ArcAngle(PetscReal from, PetscReal to, PetscReal a) { return from + 2 * atan(a * tan((to - from) / 2)); }

/// u = 0.5 + amplitude cos(phase - 1), with H = 2. The field is its first vector plus sin(angle) times its second.
static inline void MakeArc(PetscReal from, PetscReal to, PetscInt number, Arc *arc) {
  *arc        = (Arc){0};
  arc->record = (QvSectionRecord){.number             = number,
                                  .num_harmonics      = 2,
                                  .subharmonic        = 1,
                                  .num_nodes          = ARC_NODES,
                                  .denominator        = arc->denominator,
                                  .omega              = arc->omega,
                                  .parameter          = arc->omega,
                                  .residual           = arc->residual,
                                  .channels           = arc->channels[0],
                                  .field_rank         = ARC_RANK,
                                  .field_coefficients = arc->coefficients[0],
                                  .state              = {[QV_RECORD_STATE - 1] = to}};
  for (PetscInt j = 0; j < ARC_NODES; j++) {
    const PetscReal a = QvRecordNode(ARC_NODES, j), angle = ArcAngle(from, to, a);

    arc->denominator[j]     = 1 + PetscSqr(a * tan((to - from) / 2));
    arc->omega[j]           = 2 + cos(angle);
    arc->channels[j][0]     = 0.5;
    arc->channels[j][1]     = (2 + sin(angle)) * cos(1);
    arc->channels[j][2]     = (2 + sin(angle)) * sin(1);
    arc->coefficients[j][0] = 1;
    arc->coefficients[j][1] = sin(angle);
  }
}

#endif  // QUAVER_TESTS_CIRCLE_H
