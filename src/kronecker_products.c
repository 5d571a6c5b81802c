/* The products of Kronecker columns, a pair of predictors at a time. */
#include <math.h>

#include "kronecker.h"

/* Each row's weight between the columns of predictors k <= l; NULL for zeros.
 */
static const double *pair_weights(Context *ctx, const Kronecker *kronecker,
                                  int n, RowWeights w, int k, int l) {
  const bool shared = k == EVERY_PREDICTOR;
  const bool linked = w.link && (shared ? !kronecker->softmax : k != l);
  if (!linked) {
    const bool overlap = k == l || (shared && !kronecker->softmax);
    return overlap ? kronecker_part(ctx, kronecker, n, w.own, l) : NULL;
  }
  const double *const first = kronecker_part(ctx, kronecker, n, w.link, k);
  const double *const second = kronecker_part(ctx, kronecker, n, w.link, l);
  double *const pair = scratch_raw(ctx, (size_t)n, sizeof(double));
  for (int i = 0; i < n; i++) {
    pair[i] = w.sign * first[i] * second[i];
  }
  /* Where the two have a predictor in common, its entry is the diagonal's. */
  for (int c = 0; shared && c < kronecker->count; c++) {
    for (ptrdiff_t i = 0, at = column_at(c, n); kronecker_enters(l, c) && i < n;
         i++) {
      pair[i] += w.own[at + i] - w.sign * w.link[at + i] * w.link[at + i];
    }
  }
  for (int i = 0; k == l && i < n; i++) {
    pair[i] = fmax(pair[i], 0); /* against rounding */
  }
  return pair;
}

/* The product of two Shares, with a column for each of the second. */
static double *const *crossed(Context *ctx, Stack stack, Share rows,
                              Share targets, const double *w) {
  const int m = rows.source.count;
  double *const all = NEW(ctx, double, column_at(targets.source.count, m));
  double **const out = NEW(ctx, double *, targets.source.count);
  for (int t = 0; t < targets.source.count; t++) {
    out[t] = all + column_at(t, m);
  }
  stack_cross(ctx, stack, rows.source, targets.source, w, out);
  return out;
}

/* With many classes and few columns, the pairs' products are small and slow.
 * The links are then taken in one product, of columns that are written out. */
static bool is_narrow(const Kronecker *kronecker, Stack stack, Columns columns,
                      RowWeights w) {
  return kronecker->softmax && w.link && kronecker->count > 3 &&
         columns.count <= 48 * kronecker->count &&
         (double)stack.n * columns.count < 2e7;
}

/* A block whose column c + 1 is Z[, columns[c]] times its predictor's link. */
static Block linked(Context *ctx, const Kronecker *kronecker, Stack stack,
                    Columns columns, const double *link) {
  const int n = stack.n;
  double *const x = NEW(ctx, double, column_at(columns.count, n));
  double *const one = NEW(ctx, double, kronecker->width);
  for (int c = 0; c < columns.count; c++) {
    const int k = kronecker->predictor[columns.index[c]];
    const int *const source = kronecker->source + columns.index[c];
    double *const own = x + column_at(c, n);
    if (k > EVERY_PREDICTOR) {
      one[*source] = 1;
      stack_predict(ctx, stack, (Columns){1, source}, one, own);
      for (int i = 0; i < n; i++) {
        own[i] *= link[column_at(k - 1, n) + i];
      }
    }
  }
  return dense_block(ctx, n, x, NEW(ctx, double, columns.count + 1));
}

static Columns past_the_constant(Context *ctx, int count) {
  return columns_part(columns_all(ctx, count + 1), 1, count);
}

/* The weight of a predictor with itself, beyond what its link gives. */
static const double *unlinked(Context *ctx, const Kronecker *kronecker, int n,
                              RowWeights w, int k, int l) {
  if (k != l || k == EVERY_PREDICTOR) {
    return k == l ? kronecker_part(ctx, kronecker, n, w.own, k) : NULL;
  }
  double *const own = COPY(ctx, double, w.own + column_at(k - 1, n), n);
  const double *const link = w.link + column_at(k - 1, n);
  for (int i = 0; i < n; i++) {
    own[i] = fmax(own[i] - w.sign * link[i] * link[i], 0);
  }
  return own;
}

static void cross_links(Context *ctx, const Kronecker *kronecker, Stack stack,
                        Columns columns, Columns targets, RowWeights w,
                        double *const *out) {
  const int count = columns.count + targets.count;
  int *const both = NEW(ctx, int, count);
  for (int c = 0; c < count; c++) {
    both[c] =
        c < columns.count ? columns.index[c] : targets.index[c - columns.count];
  }
  const Block z = linked(ctx, kronecker, stack, (Columns){count, both}, w.link);
  const Columns all = past_the_constant(ctx, count);
  double *const signs = NEW(ctx, double, stack.n);
  ctx->kernel->axpy(stack.n, w.sign, z.ones, 0, signs);
  stack_cross(ctx, (Stack){stack.n, 1, &z}, columns_part(all, 0, columns.count),
              columns_part(all, columns.count, targets.count), signs, out);
}

void kronecker_cross(Context *ctx, const Kronecker *kronecker, Stack stack,
                     Columns columns, Columns targets, RowWeights w,
                     double *const *out) {
  const Scratch *const mark = ctx->top;
  const Share *const row = kronecker_divide(ctx, kronecker, columns);
  const Share *const target = kronecker_divide(ctx, kronecker, targets);
  const Scratch *const inner = ctx->top;
  const bool narrow = is_narrow(kronecker, stack, columns, w);
  if (narrow) {
    cross_links(ctx, kronecker, stack, columns, targets, w, out);
  }
  for (int k = 0; k <= kronecker->count; k++) {
    for (int l = 0; row[k].source.count > 0 && l <= kronecker->count; l++) {
      const double *const pair =
          target[l].source.count > 0
              ? (narrow ? unlinked : pair_weights)(ctx, kronecker, stack.n, w,
                                                   min_int(k, l), max_int(k, l))
              : NULL;
      if (pair) {
        double *const *const found =
            crossed(ctx, stack, row[k], target[l], pair);
        for (int t = 0; t < target[l].source.count; t++) {
          kronecker_place(row[k], found[t], out[target[l].position[t]]);
        }
      }
      scratch_release(ctx, inner);
    }
  }
  scratch_release(ctx, mark);
}

/* Adds the block of predictors k <= l to the lower triangle of m columns. */
static void add_pair(Context *ctx, Stack stack, Share first, Share second,
                     const double *w, int m, double *out) {
  const int height = first.source.count;
  const bool same = first.position == second.position;
  double *const square = NEW(ctx, double, same ? column_at(height, height) : 0);
  for (int row = 0; same && row < stack.n;) {
    row = stack_gram_chunk(ctx, stack, row, first.source, w, square);
  }
  double *const *const found =
      same ? NULL : crossed(ctx, stack, first, second, w);
  for (int t = 0; t < second.source.count; t++) {
    const double *const from = same ? square + column_at(t, height) : found[t];
    for (int c = same ? t : 0; c < height; c++) {
      const int i = first.position[c];
      const int j = second.position[t];
      out[column_at(min_int(i, j), m) + max_int(i, j)] += from[c];
    }
  }
}

static void add_links(Context *ctx, const Kronecker *kronecker, Stack stack,
                      Columns columns, RowWeights w, double *out) {
  const int m = columns.count;
  const Block z = linked(ctx, kronecker, stack, columns, w.link);
  const Columns all = past_the_constant(ctx, m);
  double *const square = NEW(ctx, double, column_at(m, m));
  for (int row = 0; row < stack.n;) {
    row = stack_gram_chunk(ctx, (Stack){stack.n, 1, &z}, row, all, z.ones,
                           square);
  }
  for (int j = 0; j < m; j++) {
    const ptrdiff_t at = column_at(j, m) + j;
    ctx->kernel->axpy(m - j, w.sign, square + at, 0, out + at);
  }
}

int kronecker_gram_chunk(Context *ctx, const Kronecker *kronecker, Stack stack,
                         int from, Columns columns, RowWeights w, double *out) {
  const Scratch *const mark = ctx->top;
  const Share *const share = kronecker_divide(ctx, kronecker, columns);
  const Scratch *const inner = ctx->top;
  const int last = from / stack.n + 1;
  const bool narrow = is_narrow(kronecker, stack, columns, w);
  if (narrow && from == 0) {
    add_links(ctx, kronecker, stack, columns, w, out);
  }
  for (int l = from == 0 ? 0 : last; l <= last; l++) {
    for (int k = 0; share[l].source.count > 0 && k <= l; k++) {
      const double *const pair = share[k].source.count > 0
                                     ? (narrow ? unlinked : pair_weights)(
                                           ctx, kronecker, stack.n, w, k, l)
                                     : NULL;
      if (pair) {
        add_pair(ctx, stack, share[k], share[l], pair, columns.count, out);
      }
      scratch_release(ctx, inner);
    }
  }
  scratch_release(ctx, mark);
  return last * stack.n;
}
