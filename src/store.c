#include "store.h"

#include "summary.h"
#include "threads.h"

static void multiply(int count, double *x, double factor) {
  OMP(omp simd)
  for (int i = 0; i < count; i++) {
    x[i] *= factor;
  }
}

void store_discount(const Context *ctx, Store store, double factor) {
  (void)ctx; /* unused without OpenMP */
  if (factor == 1) {
    return;
  }
  const int d = store.d;
  const int count = store.whole ? d : store.members.count + 1;
  OMP(omp parallel for schedule(static, 16)
          num_threads(threads_for(ctx, 0.5 * d * count)))
  for (int j = 0; j < count; j++) {
    if (store.whole) {
      multiply(d - j, store.whole + triangle_at(d, j, j), factor);
    } else {
      multiply(d, store.column[j], factor);
    }
  }
}

/* Column j of Z loses `shift` times column 0. */
static void recentre_whole(int d, double *sum, int j, double shift) {
  const double before = sum[j];
  for (int i = 0; i < d; i++) {
    sum[triangle_at(d, i, j)] -= shift * (i == j ? before + sum[j] : sum[i]);
  }
}

static void recentre_working(Store store, int j, double shift) {
  double *const constant = store.column[1];
  const double before = constant[j];
  for (int k = 0; k < store.members.count; k++) {
    double *const column = store.column[k + 1];
    column[j] -= shift * column[0];
  }
  store.column[0][j] -= shift * (before + constant[j]);
  for (int k = 1; k < store.members.count; k++) {
    for (int i = 0; store.members.index[k] == j && i < store.d; i++) {
      store.column[k + 1][i] -= shift * constant[i];
    }
  }
}

void store_recentre(Store store, const double *shift) {
  for (int j = 1; j < store.d; j++) {
    if (shift[j] != 0 && store.whole) {
      recentre_whole(store.d, store.whole, j, shift[j]);
    } else if (shift[j] != 0) {
      recentre_working(store, j, shift[j]);
    }
  }
}

void store_add(Store store, Columns places, const double *other, int width,
               Columns from) {
  for (int j = 0; j < places.count; j++) {
    for (int i = j; i < places.count; i++) {
      store.whole[triangle_at(store.d, places.index[i], places.index[j])] +=
          other[column_at(from.index[j], width) + from.index[i]];
    }
  }
}

static void carry_on(void) {}

/* Takes dense columns a stretch at a time, so that each is still in the cache
 * for its diagonal. The block is added whole: no interrupt is taken. */
static void add_block(Context *ctx, Store store, const Block *z, Columns all,
                      const double *w) {
  enum { LEAST = 1024, CACHED_ENTRIES = 1000000 };
  const bool sparse = z->start != NULL;
  const int stretch = sparse ? all.count : LEAST + CACHED_ENTRIES / z->n;
  const Rows rows = {.n = z->n, .blocks = 1, .block = z};
  double **const out = NEW(ctx, double *, store.members.count);
  double *const unused = NEW(ctx, double, min_int(stretch, all.count));
  void (*const poll)(void) = ctx->poll;
  ctx->poll = carry_on;
  for (int first = 0; first < all.count; first += stretch) {
    const Columns own = columns_part(all, first, stretch);
    for (int t = 0; t < store.members.count; t++) {
      out[t] = store.column[t + 1] + first;
    }
    z->methods->cross(ctx, z, own, store.members, w, out);
    rows_sums(ctx, &rows, own, 1,
              &(Weighting){w, w, unused, store.column[0] + first, NULL});
  }
  ctx->poll = poll;
}

/* A working set takes a block at a time. */
int store_add_rows(Context *ctx, Store store, const Rows *rows, int from,
                   const double *w) {
  const Scratch *const mark = ctx->top;
  const Columns all = columns_all(ctx, store.d);
  int next = 0;
  if (store.whole) {
    next = rows_gram_chunk(ctx, rows, from, all, w, store.whole);
  } else {
    const Block *z = rows->block;
    for (; next + z->n <= from; z++) {
      next += z->n;
    }
    add_block(ctx, store, z, all, w + next);
    next += z->n;
  }
  scratch_release(ctx, mark);
  return next;
}
