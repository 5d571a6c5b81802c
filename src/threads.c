/* GNU OpenMP hangs in a forked child once the parent has started its threads,
 * for this package or any other. So a forked child gets one thread. */
#include "threads.h"

#if defined(_OPENMP) && !defined(_WIN32)
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <time.h>
#include <unistd.h>

static pid_t unforked_process;

/* Linux flags a process that has forked and not called exec. That reveals a
 * child which loads the library after the fork. */
static bool born_of_fork(void) {
  enum { FLAGS_FIELD = 7, FORKED_WITHOUT_EXEC = 0x40 };
  char line[512] = "";
  FILE *const file = fopen("/proc/self/stat", "r");
  if (file == NULL) {
    return false;
  }
  const char *field = fgets(line, sizeof line, file);
  (void)fclose(file);
  field = field ? strrchr(field, ')') : NULL;
  for (int i = 0; field && i < FLAGS_FIELD; i++) {
    field = strchr(field + 1, ' ');
  }
  return field && (strtoul(field, NULL, 10) & FORKED_WITHOUT_EXEC);
}

void threads_init(void) { unforked_process = born_of_fork() ? 0 : getpid(); }

/* Told by how often the process is made to give way. */
static bool machine_is_busy(void) {
  const double window = 0.05; /* seconds */
  const double pause = 2;
  const double often = 80; /* times a second */
  static double looked;
  static double busy_until;
  static long switches;
  struct timespec clock;
  struct rusage usage;
  clock_gettime(CLOCK_MONOTONIC, &clock);
  const double now = (double)clock.tv_sec + 1e-9 * (double)clock.tv_nsec;
  if (now > looked + window && getrusage(RUSAGE_SELF, &usage) == 0) {
    if ((double)(usage.ru_nivcsw - switches) > 4 + often * (now - looked)) {
      busy_until = now + pause;
    }
    looked = now;
    switches = usage.ru_nivcsw;
  }
  return now < busy_until;
}

#define FORKED (getpid() != unforked_process)
#define BUSY machine_is_busy()
#else
void threads_init(void) {}

#define FORKED false
#define BUSY false
#endif

#ifdef _OPENMP
#include <omp.h>

int threads_allowed(int wanted) {
  enum { DEFAULT_THREADS = 2 };
  if (FORKED) {
    return 1;
  }
  if (wanted == 0) {
    wanted = min_int(DEFAULT_THREADS, omp_get_max_threads());
  }
  return min_int(wanted, min_int(omp_get_num_procs(), omp_get_thread_limit()));
}
#else
int threads_allowed(int wanted) {
  (void)wanted;
  return 1;
}
#endif

int threads_now(int wanted) {
  return wanted == 0 && BUSY ? 1 : threads_allowed(wanted);
}

int threads_for(const Context *ctx, double work) {
  const double worth_a_thread = 4e5;
  /* Idle threads spin for a while: ours would slow those of a tuned BLAS. */
  return work < worth_a_thread || ctx->blas ? 1 : ctx->threads;
}

int threads_for_sparse(const Context *ctx, ptrdiff_t nonzeros) {
  enum { WORTH_A_THREAD = 10000 };
  return nonzeros < WORTH_A_THREAD ? 1 : ctx->threads;
}
