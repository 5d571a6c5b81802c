#include "kernel.h"

#include <string.h>

#define ZIP_2(a, b, i) (a)[i], (b)[i]
#define ZIP_4(a, b, i) ZIP_2(a, b, i), ZIP_2(a, b, (i) + 1)
#define ZIP_8(a, b, i) ZIP_4(a, b, i), ZIP_4(a, b, (i) + 2)

#define LABEL "portable"
#define NAME(x) x##_portable
#define TARGET
#define LANES 2
#define ZIP ZIP_2
#define STRIP 4
#define VECTORS 2
#define DOT_COLUMNS 2
#include "kernel_loops.h"

/* GCC on Windows misaligns AVX registers on the stack (GCC bug 54412). */
#if defined(__x86_64__) && !(defined(_WIN32) && !defined(__clang__))
#define HAVE_AVX

#define LABEL "avx2"
#define NAME(x) x##_avx2
#define TARGET __attribute__((target("avx2,fma")))
#define LANES 4
#define ZIP ZIP_4
#define STRIP 4
#define VECTORS 3
#define DOT_COLUMNS 2
#include "kernel_loops.h"

#define LABEL "avx512"
#define NAME(x) x##_avx512
#define TARGET __attribute__((target("avx512f,fma")))
#define LANES 8
#define ZIP ZIP_8
#define STRIP 8
#define VECTORS 3
#define DOT_COLUMNS 4
#include "kernel_loops.h"
#endif

const Kernel *kernel_available(int rank) {
  const Kernel *usable[3];
  int count = 0;
#ifdef HAVE_AVX
  if (__builtin_cpu_supports("avx512f")) {
    usable[count++] = &kernel_avx512;
  }
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) {
    usable[count++] = &kernel_avx2;
  }
#endif
  usable[count++] = &kernel_portable;
  return rank < count ? usable[rank] : NULL;
}
