#include "context.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>

enum { CACHE_LINE = 64 };

struct Scratch {
  Scratch *below;
};

static void *push(Context *ctx, Scratch *block, size_t bytes) {
  if (block == NULL) {
    ctx->fail(bytes);
    __builtin_unreachable();
  }
  block->below = ctx->top;
  ctx->top = block;
  char *const start = (char *)(block + 1);
  return start + CACHE_LINE - (uintptr_t)start % CACHE_LINE;
}

void *scratch_raw(Context *ctx, size_t count, size_t size) {
  const size_t bytes = count * size;
  return push(ctx, malloc(sizeof(Scratch) + CACHE_LINE + bytes), bytes);
}

void *scratch_zeros(Context *ctx, size_t count, size_t size) {
  const size_t bytes = count * size;
  return push(ctx, calloc(1, sizeof(Scratch) + CACHE_LINE + bytes), bytes);
}

void *scratch_copy(Context *ctx, const void *from, size_t count, size_t size) {
  void *const copy = scratch_raw(ctx, count, size);
  /* The data of an empty R vector have no valid address. */
  return count > 0 ? memcpy(copy, from, count * size) : copy;
}

void scratch_release(Context *ctx, const Scratch *mark) {
  while (ctx->top != mark) {
    Scratch *const block = ctx->top;
    ctx->top = block->below;
    free(block);
  }
}
