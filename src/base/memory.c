#include "base/memory.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

// The first line of a file, or nothing.
static void ReadLine(const char *path, int size, char line[]) {
  FILE *file = fopen(path, "r");

  if (!file || !fgets(line, size, file)) line[0] = 0;
  if (file) (void)fclose(file);
  line[strcspn(line, "\n")] = 0;
}

static double ReadLimit(const char *path) {
  char line[64];

  ReadLine(path, sizeof(line), line);
  const double bytes = (double)strtoull(line, NULL, 10);
  return bytes > 0 ? bytes : INFINITY;
}

// Containers and batch systems limit a job through its control group or one above it.
static double GroupLimit(void) {
  char   group[1024], path[1100];
  double limit = fmin(ReadLimit("/sys/fs/cgroup/memory.max"), ReadLimit("/sys/fs/cgroup/memory/memory.limit_in_bytes"));

  ReadLine("/proc/self/cgroup", sizeof(group), group);
  for (char *end = group + strlen(group); end && strncmp(group, "0::/", 4) == 0; end = strrchr(group, '/')) {
    *end = 0;
    snprintf(path, sizeof(path), "/sys/fs/cgroup%s/memory.max", group + 3);
    limit = fmin(limit, ReadLimit(path));
  }
  return limit;
}

PetscErrorCode QvMemoryAvailable(MPI_Comm comm, double *bytes) {
  MPI_Comm      machine;
  struct rlimit limit;
  int           ranks, neighbours;

  PetscCallMPI(MPI_Comm_size(comm, &ranks));
  PetscCallMPI(MPI_Comm_split_type(comm, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &machine));
  PetscCallMPI(MPI_Comm_size(machine, &neighbours));
  PetscCallMPI(MPI_Comm_free(&machine));
  *bytes = fmin((double)sysconf(_SC_PHYS_PAGES) * (double)sysconf(_SC_PAGESIZE), GroupLimit()) / neighbours;
  if (getrlimit(RLIMIT_AS, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY) *bytes = fmin(*bytes, (double)limit.rlim_cur);
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, bytes, 1, MPI_DOUBLE, MPI_MIN, comm));
  *bytes *= ranks;
  return 0;
}

PetscErrorCode QvMemoryRequire(MPI_Comm comm, double bytes, QvOrigin origin, const char *remedy) {
  double available = 0;

  PetscCall(QvMemoryAvailable(comm, &available));
  QvRequire(bytes <= available, origin,
            "this run needs %.*g GB of memory or more, and its ranks have %.3g GB; use %sfewer harmonics, a coarser mesh or more machines",
            (int)fmax(3, log10(bytes / 1e9 + 1) + 1), bytes / 1e9, available / 1e9, remedy);
  return 0;
}

// getrusage is the second choice: its figure starts from the size of the program that launched this one.
double QvMemoryPeak(void) {
  static const char key[] = "VmHWM:";
  FILE             *file  = fopen("/proc/self/status", "r");
  char              line[256];
  double            kibibytes = 0;
  struct rusage     usage;

  while (file && fgets(line, sizeof(line), file)) {
    if (strncmp(line, key, strlen(key)) == 0) kibibytes = (double)strtoull(line + strlen(key), NULL, 10);
  }
  if (file) (void)fclose(file);
  if (kibibytes == 0 && getrusage(RUSAGE_SELF, &usage) == 0) kibibytes = (double)usage.ru_maxrss;
  return 1024 * kibibytes;
}
