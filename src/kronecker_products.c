/* The products of Kronecker columns, a pair of predictors at a time. */
#include <math.h>
#include <string.h>

#include "kronecker.h"
#include "product.h"
#include "threads.h"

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

static bool same_sources(Share first, Share second) {
  return first.source.count == second.source.count &&
         memcmp(first.source.index, second.source.index,
                sizeof(int) * (size_t)first.source.count) == 0;
}

/* Whether the rows are dense, and all their classes have the same columns. */
static bool is_even(const Kronecker *kronecker, Stack stack, const Share *share,
                    RowWeights w) {
  bool even = kronecker->softmax && w.link && share[1].source.count > 0;
  for (int k = 2; k <= kronecker->count; k++) {
    even &= same_sources(share[1], share[k]);
  }
  for (int b = 0; b < stack.blocks; b++) {
    even &= stack.block[b].start == NULL;
  }
  return even;
}

/* Writes out the `sources` of a span, times the weights of each pair of classes
 * k <= l in turn. It starts at row `at` of the `n` in the stack. */
static void write_pairs(int classes, int n, RowWeights w, int at, Span span,
                        Columns sources, double *to) {
  double pair[KERNEL_DEPTH];
  for (int l = 0; l < classes; l++) {
    for (int k = 0; k <= l; k++) {
      const double *const first = w.link + column_at(k, n) + at;
      const double *const second = w.link + column_at(l, n) + at;
      for (int i = 0; i < span.n; i++) {
        pair[i] = k == l ? w.own[column_at(k, n) + at + i]
                         : w.sign * first[i] * second[i];
      }
      for (int t = 0; t < sources.count; t++, to += span.n) {
        const int j = sources.index[t];
        const double *const x = dense_column(span.block, j) + span.from;
        const double centre = span.block->centre[j];
        OMP(omp simd)
        for (int i = 0; i < span.n; i++) {
          to[i] = pair[i] * (x[i] - centre);
        }
      }
    }
  }
}

/* The products of the `left` sources with all that write_pairs() gives. */
static double *const *all_pairs(Context *ctx, int classes, Stack stack,
                                RowWeights w, Columns left, Columns right) {
  const int count = classes * (classes + 1) / 2 * right.count;
  double *const all = NEW(ctx, double, column_at(count, left.count));
  double **const found = NEW(ctx, double *, count);
  for (int t = 0; t < count; t++) {
    found[t] = all + column_at(t, left.count);
  }
  double *const written = UNSET(ctx, double, column_at(count, KERNEL_DEPTH));
  double *const space =
      scratch_raw(ctx, product_cross_space(ctx, count), sizeof(double));
  const Columns each = past_the_constant(ctx, count);
  Block other =
      dense_block(ctx, KERNEL_DEPTH, written, NEW(ctx, double, count + 1));
  for (int b = 0, at = 0; b < stack.blocks; at += stack.block[b++].n) {
    const Block *const z = &stack.block[b];
    for (int from = 0; from < z->n; from += KERNEL_DEPTH) {
      other.n = min_int(KERNEL_DEPTH, z->n - from);
      const Span span = {z, from, other.n};
      write_pairs(classes, stack.n, w, at + from, span, right, written);
      product_cross(ctx, span, left, (Span){&other, 0, other.n}, each,
                    other.ones, space, found);
      ctx->poll();
    }
  }
  return found;
}

/* One pass over the rows serves every pair of classes, in either order. */
static void cross_evenly(Context *ctx, int classes, Stack stack,
                         const Share *row, const Share *target, RowWeights w,
                         double *const *out) {
  const Columns right = target[1].source;
  /* So many targets at a time keep what is written out in the cache. */
  const int most = max_int(1, 512 / (classes * (classes + 1) / 2));
  const Scratch *const mark = ctx->top;
  for (int first = 0; first < right.count; first += most) {
    const Columns part = columns_part(right, first, most);
    double *const *found =
        all_pairs(ctx, classes, stack, w, row[1].source, part);
    for (int l = 1; l <= classes; l++) {
      for (int k = 1; k <= l; k++) {
        for (int t = first; t < first + part.count; t++, found++) {
          kronecker_place(row[k], *found, out[target[l].position[t]]);
          kronecker_place(row[l], *found,
                          k < l ? out[target[k].position[t]] : NULL);
        }
      }
    }
    scratch_release(ctx, mark);
  }
}

void kronecker_cross(Context *ctx, const Kronecker *kronecker, Stack stack,
                     Columns columns, Columns targets, RowWeights w,
                     double *const *out) {
  const Scratch *const mark = ctx->top;
  const Share *const row = kronecker_divide(ctx, kronecker, columns);
  const Share *const target = kronecker_divide(ctx, kronecker, targets);
  const Scratch *const inner = ctx->top;
  const bool even =
      is_even(kronecker, stack, row, w) && is_even(kronecker, stack, target, w);
  const bool narrow = !even && is_narrow(kronecker, stack, columns, w);
  if (even) {
    cross_evenly(ctx, kronecker->count, stack, row, target, w, out);
  } else if (narrow) {
    cross_links(ctx, kronecker, stack, columns, targets, w, out);
  }
  for (int k = 0; k <= (even ? EVERY_PREDICTOR : kronecker->count); k++) {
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

/* The lower triangle of the product of some columns with themselves, under
 * weights that all have one `sign`. */
static const double *squared(Context *ctx, Stack stack, Columns columns,
                             const double *w, double sign) {
  double *const square =
      NEW(ctx, double, column_at(columns.count, columns.count));
  double *const size = NEW(ctx, double, stack.n);
  ctx->kernel->axpy(stack.n, sign, w, 0, size);
  for (int row = 0; row < stack.n;) {
    row = stack_gram_chunk(ctx, stack, row, columns, size, square);
  }
  return square;
}

static inline double *entry(int m, double *lower, int i, int j) {
  return lower + column_at(min_int(i, j), m) + max_int(i, j);
}

/* Adds a symmetric block, given its lower triangle. The predictors' columns
 * alternate in Z, so both of its halves are written down columns. */
static void add_symmetric(const Context *ctx, Share first, Share second,
                          const double *square, double sign, int m,
                          double *out) {
  (void)ctx; /* unused without OpenMP */
  const int height = first.source.count;
  const bool same = first.position == second.position;
  OMP(omp parallel for schedule(dynamic, 16) num_threads(threads_for(ctx, 8.0 * height * height)))
  for (int t = 0; t < height; t++) {
    for (int c = t; c < height; c++) {
      const double own = sign * square[column_at(t, height) + c];
      *entry(m, out, first.position[c], second.position[t]) += own;
      if (!same && c != t) {
        *entry(m, out, first.position[t], second.position[c]) += own;
      }
    }
  }
}

/* Adds the block of predictors k <= l to the lower triangle of m columns. The
 * weights all have the `sign`, unless that is zero. */
static void add_pair(Context *ctx, Stack stack, Share first, Share second,
                     const double *w, double sign, int m, double *out) {
  if (sign != 0 && same_sources(first, second)) {
    add_symmetric(ctx, first, second,
                  squared(ctx, stack, first.source, w, sign), sign, m, out);
    return;
  }
  double *const *const found = crossed(ctx, stack, first, second, w);
  for (int t = 0; t < second.source.count; t++) {
    for (int c = 0; c < first.source.count; c++) {
      *entry(m, out, first.position[c], second.position[t]) += found[t][c];
    }
  }
}

static bool is_non_negative(int n, const double *x) {
  for (int i = 0; i < n; i++) {
    if (x[i] < 0) {
      return false;
    }
  }
  return true;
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
  /* The links of a curvature are positive, but those of a meat are not. */
  const bool definite = kronecker->softmax && w.link &&
                        is_non_negative(kronecker->count * stack.n, w.link);
  const double between = definite ? w.sign : 0;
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
        add_pair(ctx, stack, share[k], share[l], pair, k == l ? 1 : between,
                 columns.count, out);
      }
      scratch_release(ctx, inner);
    }
  }
  scratch_release(ctx, mark);
  return last * stack.n;
}
