#include "base/lane.h"

#include <stdlib.h>
#include <sys/mman.h>

enum { CACHE_LINE = 64, HUGE_PAGE = 1 << 21 };

PetscErrorCode QvLanesCreate(size_t count, QvLane **lanes) {
  const size_t bytes = count * sizeof(QvLane), unit = bytes > (size_t)4 * HUGE_PAGE ? HUGE_PAGE : CACHE_LINE, size = (bytes / unit + 1) * unit;

  *lanes = aligned_alloc(unit, size);
  PetscCheck(*lanes, PETSC_COMM_SELF, PETSC_ERR_MEM, "no memory for %zu bytes", size);
#ifdef MADV_HUGEPAGE
  // Large arrays are streamed again and again, and small pages would cost a fault and a table walk every 4 kB.
  if (unit == HUGE_PAGE) madvise(*lanes, size, MADV_HUGEPAGE);
#endif
  return 0;
}
