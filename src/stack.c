#include "stack.h"

#include "product.h"
#include "threads.h"

Columns columns_all(Context *ctx, int count) {
  int *const index = UNSET(ctx, int, count);
  for (int j = 0; j < count; j++) {
    index[j] = j;
  }
  return (Columns){count, index};
}

Columns columns_nonzero(Context *ctx, int d, const double *beta) {
  int *const index = scratch_raw(ctx, (size_t)d, sizeof(int));
  int count = 0;
  for (int j = next_nonzero(beta, 0, d); j < d;
       j = next_nonzero(beta, j + 1, d)) {
    index[count++] = j;
  }
  return (Columns){count, index};
}

void stack_predict(const Context *ctx, Stack stack, Columns columns,
                   const double *beta, double *eta) {
  for (int b = 0, at = 0; b < stack.blocks; at += stack.block[b++].n) {
    const Block *const z = &stack.block[b];
    z->methods->predict(ctx, z, columns, beta, eta + at);
  }
}

/* The entries of some columns. A few may have most of a sparse block's. */
static inline double entries_among(Stack stack, Columns columns) {
  enum { FEW = 4096 };
  double entries = 0;
  for (const Block *z = stack.block; z < stack.block + stack.blocks; z++) {
    const bool counted = z->start && columns.count <= FEW;
    entries += counted ? 0 : z->depth * columns.count;
    for (int k = 0; counted && k < columns.count; k++) {
      entries += block_entries(z, columns.index[k]);
    }
  }
  return entries;
}

void stack_sums(const Context *ctx, Stack stack, Columns columns, int count,
                const Weighting *by) {
  enum { GROUP = 16 }; /* columns, which stay in cache for every weighting */
  OMP(omp parallel num_threads(
      threads_for(ctx, entries_among(stack, columns) * count)))
  for (int b = 0, at = 0; b < stack.blocks; at += stack.block[b++].n) {
    const Block *const z = &stack.block[b];
    const int group = z->coded ? max_int(columns.count, 1) : GROUP;
    OMP(omp for schedule(dynamic, 1 + columns.count / (32 * GROUP)))
    for (int first = 0; first < columns.count; first += group) {
      for (int t = 0; t < count; t++) {
        const Weighting own = {by[t].r + at, by[t].w + at, by[t].linear + first,
                               by[t].squares + first,
                               by[t].cubes ? by[t].cubes + first : NULL};
        z->methods->sums(ctx, z, columns_part(columns, first, group), own);
      }
    }
  }
}

void stack_reach(const Context *ctx, Stack stack, int d, const Reach *by,
                 double least, double *sum, double *most) {
  double entries = 0;
  for (int b = 0; b < stack.blocks; b++) {
    entries += stack.block[b].depth * d;
  }
  (void)entries; /* unused without OpenMP */
  OMP(omp parallel for schedule(dynamic) num_threads(threads_for(ctx, entries)))
  for (int b = 0; b < stack.blocks; b++) {
    int at = 0;
    for (int before = 0; before < b; before++) {
      at += stack.block[before].n;
    }
    const Block *const z = &stack.block[b];
    z->methods->reach(ctx, z, d, by, least, sum + at, most + at);
  }
}

void stack_squares(Context *ctx, Stack stack, Columns columns, const double *p,
                   int used, double *out) {
  for (int b = 0, at = 0; b < stack.blocks; at += stack.block[b++].n) {
    const Block *const z = &stack.block[b];
    z->methods->squares(ctx, z, columns, p, used, out + at);
    ctx->poll();
  }
}

void stack_cross(Context *ctx, Stack stack, Columns columns, Columns targets,
                 const double *w, double *const *out) {
  for (int b = 0, at = 0; b < stack.blocks; at += stack.block[b++].n) {
    const Block *const z = &stack.block[b];
    z->methods->cross(ctx, z, columns, targets, w + at, out);
  }
}

/* The length of equal chunks, at most `most` each, that cover `n` rows. */
static int even_chunk(int n, int most) {
  const int chunks = (n - 1) / most + 1;
  return (n - 1) / chunks + 1;
}

int stack_gram_chunk(Context *ctx, Stack stack, int from, Columns columns,
                     const double *w, double *out) {
  enum { SPARSE_DEPTH = 8192 };
  const Block *z = stack.block;
  int first = from;
  for (; first >= z->n; z++) {
    first -= z->n;
  }
  int n = z->n - first;
  if (z->methods->gram) {
    n = even_chunk(n, SPARSE_DEPTH);
    z->methods->gram(ctx, z, first, first + n, columns, w + from - first, out);
    return from + n;
  }
  const Block *const end = stack.block + stack.blocks;
  for (const Block *next = z + 1; next < end && !next->methods->gram; next++) {
    n += next->n;
  }
  n = even_chunk(n, product_depth(ctx, columns.count));
  product_add(ctx, (Span){z, first, n}, columns, w + from, out);
  return from + n;
}
