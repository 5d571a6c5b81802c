#include "pages.h"

#include <stdint.h>
#include <string.h>

#ifdef __linux__
#include <sys/mman.h>
#endif

/* The whole huge pages in some memory: where they begin, and their bytes. */
typedef struct {
  size_t lead, bytes;
} Inner;

static Inner inner_of(const void *start, size_t bytes) {
  const size_t page = (size_t)2 << 20;
  const size_t lead = page - (uintptr_t)start % page;
  return bytes < lead + page ? (Inner){0}
                             : (Inner){lead, (bytes - lead) / page * page};
}

void pages_enlarge(void *start, size_t bytes) {
  const Inner inner = inner_of(start, bytes);
  if (inner.bytes > 0) {
#ifdef MADV_HUGEPAGE
    (void)madvise((char *)start + inner.lead, inner.bytes, MADV_HUGEPAGE);
#endif
  }
}

void pages_clear(void *start, size_t bytes) {
  size_t done = 0;
#ifdef MADV_NOHUGEPAGE
  const Inner inner = inner_of(start, bytes);
  char *const first = (char *)start + inner.lead;
  /* On Linux, pages of the heap that are given back return as zeros. */
  if (inner.bytes > 0 && madvise(first, inner.bytes, MADV_DONTNEED) == 0) {
    (void)madvise(first, inner.bytes, MADV_NOHUGEPAGE);
    memset(start, 0, inner.lead);
    done = inner.lead + inner.bytes;
  }
#endif
  memset((char *)start + done, 0, bytes - done);
}
