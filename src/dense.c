#include "block.h"
#include "product.h"
#include "threads.h"

static void dense_predict(const Context *ctx, const Block *z, Columns columns,
                          const double *beta, double *eta) {
  for (int k = 0; k < columns.count; k++) {
    const int j = columns.index[k];
    ctx->kernel->axpy(z->n, beta[j], dense_column(z, j), z->centre[j], eta);
  }
}

static void dense_sums(const Context *ctx, const Block *z, Columns columns,
                       Weighting by) {
  for (int k = 0; k < columns.count; k++) {
    const int j = columns.index[k];
    const Sums sums =
        ctx->kernel->sums(z->n, dense_column(z, j), z->centre[j], by.r, by.w);
    by.linear[k] += sums.linear;
    by.squares[k] += sums.squares;
    if (by.cubes) {
      by.cubes[k] += sums.cubes;
    }
  }
}

static void dense_reach(const Context *ctx, const Block *z, int d,
                        const Reach *by, double least, double *sum,
                        double *most) {
  (void)least;
  for (int j = 0; j < d; j++) {
    const Reach own = {by[j].middle + z->centre[j], by[j].summed,
                       by[j].largest};
    if (own.summed > 0 || own.largest > 0) {
      ctx->kernel->reach(z->n, dense_column(z, j), own, sum, most);
    }
  }
}

static void dense_squares(Context *ctx, const Block *z, Columns columns,
                          const double *p, int used, double *out) {
  const Scratch *const mark = ctx->top;
  const double **const x = UNSET(ctx, const double *, columns.count);
  double *const centre = UNSET(ctx, double, columns.count);
  for (int k = 0; k < columns.count; k++) {
    x[k] = dense_column(z, columns.index[k]);
    centre[k] = z->centre[columns.index[k]];
  }
  ctx->kernel->squares(z->n, columns.count, x, centre, p, used, out);
  scratch_release(ctx, mark);
}

/* Rows from <= i < from + n of the weighted target columns. */
typedef struct {
  int from, n, count;
  const double *value;
} Slab;

/* Multiplies DOTS columns, starting at `first`, by the whole slab. A group
 * that is short repeats its last column. */
static void cross_group(const Kernel *kernel, const Block *z, Columns columns,
                        int first, Slab slab, double *const *out) {
  const double *x[DOTS];
  double centre[DOTS];
  for (int i = 0; i < DOTS; i++) {
    const int j = columns.index[min_int(first + i, columns.count - 1)];
    x[i] = dense_column(z, j) + slab.from;
    centre[i] = z->centre[j];
  }
  for (int t = 0; t < slab.count; t += DOTS) {
    const double *v[DOTS];
    double dots[DOTS * DOTS];
    for (int j = 0; j < DOTS; j++) {
      v[j] = slab.value + column_at(min_int(t + j, slab.count - 1), slab.n);
    }
    kernel->dots(slab.n, x, centre, v, dots);
    for (int j = 0; j < min_int(DOTS, slab.count - t); j++) {
      for (int i = 0; i < min_int(DOTS, columns.count - first); i++) {
        out[t + j][first + i] += dots[i + DOTS * j];
      }
    }
  }
}

/* With many targets, it pays to pack the columns for the kernel's tiles. */
static void cross_by_tiles(Context *ctx, const Block *z, Columns columns,
                           Columns targets, const double *w,
                           double *const *out) {
  const Scratch *const mark = ctx->top;
  double *const space =
      scratch_raw(ctx, product_cross_space(ctx, targets.count), sizeof(double));
  for (int from = 0; from < z->n; from += KERNEL_DEPTH) {
    const Span span = {z, from, min_int(KERNEL_DEPTH, z->n - from)};
    product_cross(ctx, span, columns, span, targets, w + from, space, out);
    ctx->poll();
  }
  scratch_release(ctx, mark);
}

static void dense_cross(Context *ctx, const Block *z, Columns columns,
                        Columns targets, const double *w, double *const *out) {
  enum { SLAB_ROWS = 1024 /* keeps a slab in cache */ };
  if (targets.count >= ctx->kernel->panel) {
    cross_by_tiles(ctx, z, columns, targets, w, out);
    return;
  }
  const Scratch *const mark = ctx->top;
  double *const weighted =
      NEW(ctx, double, column_at(targets.count, min_int(z->n, SLAB_ROWS)));
  for (int from = 0; from < z->n; from += SLAB_ROWS) {
    const Slab slab = {from, min_int(SLAB_ROWS, z->n - from), targets.count,
                       weighted};
    for (int t = 0; t < targets.count; t++) {
      const int j = targets.index[t];
      const double *const x = dense_column(z, j) + from;
      for (int i = 0; i < slab.n; i++) {
        weighted[column_at(t, slab.n) + i] =
            w[from + i] * (x[i] - z->centre[j]);
      }
    }
    OMP(omp parallel for num_threads(
        threads_for(ctx, (double)slab.n * columns.count * (1 + (double)targets.count / IN_CACHE))))
    for (int first = 0; first < columns.count; first += DOTS) {
      cross_group(ctx->kernel, z, columns, first, slab, out);
    }
    ctx->poll();
  }
  scratch_release(ctx, mark);
}

Block dense_block(Context *ctx, int n, const double *x, const double *centre) {
  static const BlockMethods methods = {dense_predict, dense_sums,  dense_reach,
                                       dense_squares, dense_cross, NULL};
  double *const ones = NEW(ctx, double, n);
  for (int i = 0; i < n; i++) {
    ones[i] = 1;
  }
  return (Block){.methods = &methods,
                 .n = n,
                 .depth = n,
                 .value = x,
                 .centre = centre,
                 .ones = ones};
}
