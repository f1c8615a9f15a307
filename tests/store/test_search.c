// Crossings and peaks on arcs of a circle, where their number and places are known.
#include "store/circle.h"
#include "store/search.h"
#include "support/expect.h"

enum { ARCS = 4 };

typedef struct {
  QvColumns       columns;
  Arc             arcs[ARCS];
  QvSectionRecord records[ARCS];
} Curve;

// Every arc but the first starts `slip` beyond the end of the one before.
static void Bend(const PetscReal angles[ARCS + 1], PetscReal slip, Curve *curve) {
  for (PetscInt s = 0; s < ARCS; s++) {
    MakeArc(angles[s] + (s ? slip : 0), angles[s + 1], s, &curve->arcs[s]);
    curve->records[s] = curve->arcs[s].record;
  }
}

static PetscErrorCode ExpectCrossings(const Curve *curve, PetscReal omega, PetscInt expected, PetscReal tolerance) {
  QvPlace *places;
  PetscInt count;

  PetscCall(QvSearchCrossings(&curve->columns, QV_COLUMN_OMEGA, omega, ARCS, curve->records, -1, &count, &places));
  PetscCheck(count == expected, PETSC_COMM_SELF, PETSC_ERR_PLIB, "%d crossings of %.17g, expected %d", (int)count, omega, (int)expected);
  for (PetscInt i = 0; i < count; i++) {
    const QvSectionRecord *record = &curve->records[places[i].section];

    EXPECT_NEAR(QvRecordScalar(record, places[i].a, record->omega, NULL), omega, tolerance);
    EXPECT(!i || places[i].section + places[i].a > places[i - 1].section + places[i - 1].a);
  }
  return PetscFree(places);
}

static PetscErrorCode TestFolds(Curve *curve) {
  const PetscReal joints[] = {-0.7, -1e-3, -1e-5, 0, 1e-5, 1e-3};

  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(joints); i++) {
    Bend((PetscReal[]){-1, joints[i], 1.3, 2.5, 4}, 0, curve);
    PetscCall(ExpectCrossings(curve, 3 - 1e-11, 2, 1e-14));
    PetscCall(ExpectCrossings(curve, 3, 1, 1e-12));
    PetscCall(ExpectCrossings(curve, 3 + 1e-11, 0, 0));
    PetscCall(ExpectCrossings(curve, 1 + 1e-11, 2, 1e-14));
  }
  return 0;
}

static PetscErrorCode TestJointsAndEnds(Curve *curve) {
  const PetscReal angles[] = {-1, 0.4, 1.3, 2.5, 4};

  for (int slip = -1; slip <= 1; slip++) {
    Bend(angles, 1e-6 * slip, curve);
    for (int i = -6; i <= 6; i++) PetscCall(ExpectCrossings(curve, 2 + cos(1.3 + 2.5e-7 * i), 1, slip > 0 ? 1e-6 : 1e-12));
  }
  PetscCall(ExpectCrossings(curve, 2 + cos(-1) - 1e-11, 2, 2e-11));
  PetscCall(ExpectCrossings(curve, 2 + cos(4) + 1e-11, 2, 2e-11));
  PetscCall(ExpectCrossings(curve, 2 + cos(4) + 1e-8, 1, 1e-14));
  Bend((PetscReal[]){1, 2.5, 4, 5.5, 1 + 2 * PETSC_PI}, 0, curve);
  return ExpectCrossings(curve, 2 + cos(1), 2, 1e-14);
}

static PetscErrorCode TestJumpsAndPeak(Curve *curve) {
  QvPlace  *places, place;
  PetscInt  column, count;
  PetscReal value;

  Bend((PetscReal[]){-1, 0.4, 1.3, 2.5, 4}, 0, curve);
  PetscCall(QvColumnsFind(&curve->columns, "u_max", (QvOrigin){0}, &column));
  PetscCall(QvSearchPeak(&curve->columns, column, 1, ARCS, curve->records, -1, &place, &value));
  EXPECT_NEAR(value, 3.5, 1e-14);
  EXPECT(place.section == 2);
  EXPECT_NEAR(ArcAngle(1.3, 2.5, place.a), PETSC_PI / 2, 1e-7);
  // The phase turns through 180 degrees, and so jumps over 0 without meeting it.
  for (PetscInt j = 0; j < ARC_NODES; j++) curve->arcs[0].channels[j][1] = -1, curve->arcs[0].channels[j][2] = curve->arcs[0].coefficients[j][1];
  PetscCall(QvColumnsFind(&curve->columns, "u_phase1", (QvOrigin){0}, &column));
  PetscCall(QvSearchCrossings(&curve->columns, column, 0, 1, curve->records, 0, &count, &places));
  EXPECT(count == 0);
  EXPECT_REFUSED(QvSearchCrossings(&curve->columns, QV_COLUMN_SECTION, 1, ARCS, curve->records, -1, &count, &places), "jumps");
  return 0;
}

static PetscErrorCode Tests(void) {
  Curve curve;

  PetscCall(QvColumnsCreate(&circle_layout, 2, &curve.columns));
  PetscCall(TestFolds(&curve));
  PetscCall(TestJointsAndEnds(&curve));
  PetscCall(TestJumpsAndPeak(&curve));
  return QvColumnsDestroy(&curve.columns);
}

int main(int argc, char **argv) { return RunTests(argc, argv, Tests); }
