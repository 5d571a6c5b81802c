#include <math.h>

#include "block.h"
#include "threads.h"

/* How many of the entries lie above row `row`. */
static int entries_above(Entries x, int row) {
  int low = 0;
  for (int high = x.count; low < high;) {
    const int middle = low + (high - low) / 2;
    if (x.row[middle] < row) {
      low = middle + 1;
    } else {
      high = middle;
    }
  }
  return low;
}

/* The entries of column j in the rows from <= i < to. */
static inline Entries entries_in(const Block *z, int j, int from, int to) {
  const Entries x = entries_of(z, j);
  const int first = from == 0 ? 0 : entries_above(x, from);
  const int end = to == z->n ? x.count : entries_above(x, to);
  return (Entries){end - first, x.row + first, x.value + first};
}

/* A stretch of rows at a time, whose predictors stay in the cache. */
static void sparse_predict(const Context *ctx, const Block *z, Columns columns,
                           const double *beta, double *eta) {
  enum { STRETCH = 32768 };
  (void)ctx; /* unused without OpenMP */
  OMP(omp parallel for schedule(dynamic) num_threads(threads_for(ctx, 8.0 * z->n)))
  for (int from = 0; from < z->n; from += STRETCH) {
    const int to = min_int(from + STRETCH, z->n);
    for (int k = 0; k < columns.count; k++) {
      const double own = beta[columns.index[k]];
      const Entries x = entries_in(z, columns.index[k], from, to);
      for (int e = 0; e < x.count; e++) {
        eta[x.row[e]] += own * x.value[e];
      }
    }
  }
}

static void sparse_sums(const Context *ctx, const Block *z, Columns columns,
                        Weighting by) {
  (void)ctx;
  for (int k = 0; k < columns.count; k++) {
    const Entries x = entries_of(z, columns.index[k]);
    if (x.count == 0) {
      continue;
    }
    Sums sums = {0};
    for (int e = 0; e < x.count; e++) {
      sums.linear += by.r[x.row[e]] * x.value[e];
      const double square = by.w[x.row[e]] * x.value[e] * x.value[e];
      sums.squares += square;
      sums.cubes += square * x.value[e];
    }
    by.linear[k] += sums.linear;
    by.squares[k] += sums.squares;
    if (by.cubes) {
      by.cubes[k] += sums.cubes;
    }
  }
}

static void raise_at_zeros(Entries x, int n, double least, double *most) {
  for (int e = 0, i = 0; e <= x.count; e++, i++) {
    for (const int next = e < x.count ? x.row[e] : n; i < next; i++) {
      most[i] = least > most[i] ? least : most[i];
    }
  }
}

/* A column's zeros are visited only if they could raise a maximum. */
static void sparse_reach(const Context *ctx, const Block *z, int d,
                         const Reach *by, double least, double *sum,
                         double *most) {
  (void)ctx;
  double shared = 0;
  for (int j = 0; j < d; j++) {
    const Reach own = by[j];
    if (own.summed == 0 && own.largest == 0) {
      continue;
    }
    const Entries x = entries_of(z, j);
    const double zero = own.middle * own.middle;
    shared += own.summed * zero;
    if (own.largest * zero > least) {
      raise_at_zeros(x, z->n, own.largest * zero, most);
    }
    for (int e = 0; e < x.count; e++) {
      const int i = x.row[e];
      const double distance = x.value[e] - own.middle;
      const double square = own.largest * distance * distance;
      sum[i] += own.summed * (distance * distance - zero);
      most[i] = square > most[i] ? square : most[i];
    }
  }
  for (int i = 0; i < z->n; i++) {
    sum[i] += shared;
  }
}

/* A stretch of rows at a time, whose products stay in the cache. */
static void sparse_squares(Context *ctx, const Block *z, Columns columns,
                           const double *p, int used, double *out) {
  (void)used;
  const int stretch = max_int(128, columns.count);
  const Scratch *const mark = ctx->top;
  double *const products = NEW(ctx, double, column_at(stretch, PROBES));
  Entries *const left = UNSET(ctx, Entries, columns.count);
  for (int k = 0; k < columns.count; k++) {
    left[k] = entries_of(z, columns.index[k]);
  }
  for (int first = 0; first < z->n; first += stretch) {
    for (int k = 0; k < columns.count; k++) {
      const Entries x = left[k];
      int count = 0;
      while (count < x.count && x.row[count] - first < stretch) {
        count++;
      }
      if (count > 0) {
        ctx->kernel->spread(count, x.row, first, x.value,
                            p + column_at(k, PROBES), products);
        left[k] = (Entries){x.count - count, x.row + count, x.value + count};
      }
    }
    ctx->kernel->collect(min_int(stretch, z->n - first), products, out + first);
  }
  scratch_release(ctx, mark);
}

/* Some rows of diag(w) Z[, columns], compressed by row. Each row lists its
 * entries from the last column to the first. */
typedef struct {
  const ptrdiff_t *start;
  const int *position; /* in `columns` */
  const double *value;
  const Entries *column; /* the same rows, by position, with no weights */
} ByRow;

static ByRow by_row(Context *ctx, const Block *z, int from, int to,
                    Columns columns, const double *w) {
  const int n = to - from;
  ptrdiff_t *const start = NEW(ctx, ptrdiff_t, n + 1);
  Entries *const column = UNSET(ctx, Entries, columns.count);
  for (int k = 0; k < columns.count; k++) {
    const Entries x = column[k] = entries_in(z, columns.index[k], from, to);
    for (int e = 0; e < x.count; e++) {
      start[x.row[e] - from]++;
    }
  }
  for (int i = 0; i < n; i++) {
    start[i + 1] += start[i];
  }
  int *const position = scratch_raw(ctx, (size_t)start[n], sizeof(int));
  double *const value = scratch_raw(ctx, (size_t)start[n], sizeof(double));
  for (int k = 0; k < columns.count; k++) {
    const Entries x = column[k];
    for (int e = 0; e < x.count; e++) {
      const ptrdiff_t slot = --start[x.row[e] - from];
      position[slot] = k;
      value[slot] = w[x.row[e]] * x.value[e];
    }
  }
  return (ByRow){start, position, value, column};
}

static void sparse_cross(Context *ctx, const Block *z, Columns columns,
                         Columns targets, const double *w, double *const *out) {
  const Scratch *const mark = ctx->top;
  const ByRow rows = by_row(ctx, z, 0, z->n, targets, w);
  OMP(omp parallel for schedule(dynamic, 8 + columns.count / 256)
          num_threads(threads_for(ctx, z->depth * columns.count * 4)))
  for (int k = 0; k < columns.count; k++) {
    const Entries x = entries_of(z, columns.index[k]);
    for (int e = 0; e < x.count; e++) {
      const int i = x.row[e];
      for (ptrdiff_t s = rows.start[i]; s < rows.start[i + 1]; s++) {
        out[rows.position[s]][k] += x.value[e] * rows.value[s];
      }
    }
  }
  scratch_release(ctx, mark);
}

Vector *sparse_products(Context *ctx, const Block *z, int d, Columns targets,
                        const double *w) {
  Vector *const out = NEW(ctx, Vector, targets.count);
  const ByRow rows = by_row(ctx, z, 0, z->n, targets, w);
  for (int j = 0; j < d; j++) {
    const Entries x = entries_of(z, j);
    for (int e = 0; e < x.count; e++) {
      const int i = x.row[e];
      for (ptrdiff_t s = rows.start[i]; s < rows.start[i + 1]; s++) {
        if (rows.value[s] != 0) {
          vector_push(ctx, &out[rows.position[s]], j,
                      x.value[e] * rows.value[s]);
        }
      }
    }
  }
  return out;
}

/* Works down one column of `out` at a time, which keeps it in cache. */
static void sparse_gram(Context *ctx, const Block *z, int from, int to,
                        Columns columns, const double *w, double *out) {
  const Scratch *const mark = ctx->top;
  const ByRow rows = by_row(ctx, z, from, to, columns, w);
  OMP(omp parallel for schedule(dynamic, 8)
          num_threads(threads_for_sparse(ctx, rows.start[to - from])))
  for (int k = 0; k < columns.count; k++) {
    const Entries x = rows.column[k];
    double *const column = out + column_at(k, columns.count);
    for (int e = 0; e < x.count; e++) {
      const int i = x.row[e] - from;
      for (ptrdiff_t s = rows.start[i];
           s < rows.start[i + 1] && rows.position[s] >= k; s++) {
        column[rows.position[s]] += x.value[e] * rows.value[s];
      }
    }
  }
  scratch_release(ctx, mark);
}

/* Only a column with a centre is filled in, and only a column that has had
 * almost no zeros is given a centre. */
static const double *const *fill_centred(Context *ctx, const Block *z, int p) {
  const double **filled = NULL;
  for (int j = next_nonzero(z->centre, 1, p + 1); j <= p;
       j = next_nonzero(z->centre, j + 1, p + 1)) {
    const Entries x = entries_of(z, j);
    double *const column = NEW(ctx, double, z->n);
    for (int e = 0; e < x.count; e++) {
      column[x.row[e]] = x.value[e];
    }
    for (int i = 0; i < z->n; i++) {
      column[i] -= z->centre[j];
    }
    filled = filled ? filled : NEW(ctx, const double *, p + 1);
    filled[j] = column;
  }
  return filled;
}

Block sparse_block(Context *ctx, int n, int p, const int *start, const int *row,
                   const double *value, const double *centre) {
  static const BlockMethods methods = {sparse_predict, sparse_sums,
                                       sparse_reach,   sparse_squares,
                                       sparse_cross,   sparse_gram};
  double *const ones = scratch_raw(ctx, (size_t)n, sizeof(double));
  int *const every_row = scratch_raw(ctx, (size_t)n, sizeof(int));
  for (int i = 0; i < n; i++) {
    ones[i] = 1;
    every_row[i] = i;
  }
  Block z = {.methods = &methods,
             .n = n,
             .depth = ((double)start[p] + n) / (p + 1),
             .value = value,
             .centre = centre,
             .ones = ones,
             .start = start,
             .row = row,
             .every_row = every_row};
  z.filled = fill_centred(ctx, &z, p);
  return z;
}
