/* What every computation needs from its caller: scratch memory, a kernel, a
 * thread budget, and a way out.
 *
 * `poll` and `fail` may jump out of the core. That is safe because the core
 * owns nothing: all its memory is on the scratch stack, which the caller
 * releases. Neither may be called inside a parallel region. */
#ifndef ADIHT_CONTEXT_H
#define ADIHT_CONTEXT_H

#include <stdbool.h>
#include <stddef.h>

#include "kernel.h"

typedef struct Scratch Scratch;

typedef struct {
  const Kernel *kernel;
  bool blas; /* large products go through dsyrk instead of the kernel */
  int threads;
  void (*poll)(void);         /* leaves if the user has interrupted */
  void (*fail)(size_t bytes); /* leaves, reporting a failed allocation */
  Scratch *top;               /* the latest allocation; doubles as a mark */
} Context;

#define NEVER_NULL __attribute__((returns_nonnull))

/* Uninitialised memory, aligned to a cache line. */
NEVER_NULL void *scratch_raw(Context *ctx, size_t count, size_t size);

/* The same, filled with zeros. */
NEVER_NULL void *scratch_zeros(Context *ctx, size_t count, size_t size);

NEVER_NULL void *scratch_copy(Context *ctx, const void *from, size_t count,
                              size_t size);

/* Frees all that was allocated since `ctx->top` was `mark`. */
void scratch_release(Context *ctx, const Scratch *mark);

#define UNSET(ctx, type, count)                                                \
  ((type *)scratch_raw(ctx, (size_t)(count), sizeof(type)))

#define NEW(ctx, type, count)                                                  \
  ((type *)scratch_zeros(ctx, (size_t)(count), sizeof(type)))

#define COPY(ctx, type, from, count)                                           \
  ((type *)scratch_copy(ctx, from, (size_t)(count), sizeof(type)))

/* Where column `j` starts in a column-major matrix with `rows` rows. */
static inline ptrdiff_t column_at(int j, int rows) {
  return (ptrdiff_t)j * rows;
}

static inline int min_int(int a, int b) { return a < b ? a : b; }
static inline int max_int(int a, int b) { return a > b ? a : b; }

/* Orders doubles for qsort(), the largest first. */
static inline int descending(const void *a, const void *b) {
  const double x = *(const double *)a;
  const double y = *(const double *)b;
  return (x < y) - (x > y);
}

#endif
