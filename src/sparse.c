#include <math.h>

#include "block.h"
#include "threads.h"

static void sparse_predict(const Context *ctx, const Block *z, Columns columns,
                           const double *beta, double *eta) {
  (void)ctx;
  for (int k = 0; k < columns.count; k++) {
    const int j = columns.index[k];
    for (ptrdiff_t e = z->start[j]; e < z->start[j + 1]; e++) {
      eta[z->row[e]] += beta[j] * z->value[e];
    }
  }
}

static void sparse_sums(const Context *ctx, const Block *z, Columns columns,
                        Weighting by) {
  (void)ctx;
  for (int k = 0; k < columns.count; k++) {
    const int j = columns.index[k];
    Sums sums = {0};
    for (ptrdiff_t e = z->start[j]; e < z->start[j + 1]; e++) {
      sums.linear += by.r[z->row[e]] * z->value[e];
      const double square = by.w[z->row[e]] * z->value[e] * z->value[e];
      sums.squares += square;
      sums.cubes += square * z->value[e];
    }
    by.linear[k] += sums.linear;
    by.squares[k] += sums.squares;
    if (by.cubes) {
      by.cubes[k] += sums.cubes;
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
    const double zero = by[j].middle * by[j].middle;
    const bool zeros_count = by[j].largest * zero > least;
    shared += by[j].summed * zero;
    int i = 0;
    for (ptrdiff_t e = z->start[j]; e <= z->start[j + 1]; e++, i++) {
      const int next = e < z->start[j + 1] ? z->row[e] : z->n;
      for (; zeros_count && i < next; i++) {
        most[i] = fmax(most[i], by[j].largest * zero);
      }
      if ((i = next) < z->n) {
        const double distance = z->value[e] - by[j].middle;
        const double own = by[j].largest * distance * distance;
        sum[i] += by[j].summed * (distance * distance - zero);
        most[i] = own > most[i] ? own : most[i];
      }
    }
  }
  for (int i = 0; i < z->n; i++) {
    sum[i] += shared;
  }
}

/* The first entry of column j that lies in row `row` or below it. */
static ptrdiff_t first_entry(const Block *z, int j, int row) {
  ptrdiff_t low = z->start[j];
  ptrdiff_t high = z->start[j + 1];
  if (row == 0 || row == z->n) {
    return row == 0 ? low : high;
  }
  while (low < high) {
    const ptrdiff_t middle = low + (high - low) / 2;
    if (z->row[middle] < row) {
      low = middle + 1;
    } else {
      high = middle;
    }
  }
  return low;
}

/* Some rows of diag(w) Z[, columns], compressed by row. Each row lists its
 * entries from the last column to the first. */
typedef struct {
  const ptrdiff_t *start;
  const int *position; /* in `columns` */
  const double *value;
} ByRow;

static ByRow by_row(Context *ctx, const Block *z, int from, int to,
                    Columns columns, const double *w) {
  const int n = to - from;
  ptrdiff_t *const start = NEW(ctx, ptrdiff_t, n + 1);
  for (int k = 0; k < columns.count; k++) {
    const int j = columns.index[k];
    const ptrdiff_t end = first_entry(z, j, to);
    for (ptrdiff_t e = first_entry(z, j, from); e < end; e++) {
      start[z->row[e] - from]++;
    }
  }
  for (int i = 0; i < n; i++) {
    start[i + 1] += start[i];
  }
  int *const position = NEW(ctx, int, start[n]);
  double *const value = NEW(ctx, double, start[n]);
  for (int k = 0; k < columns.count; k++) {
    const int j = columns.index[k];
    const ptrdiff_t end = first_entry(z, j, to);
    for (ptrdiff_t e = first_entry(z, j, from); e < end; e++) {
      const ptrdiff_t slot = --start[z->row[e] - from];
      position[slot] = k;
      value[slot] = w[z->row[e]] * z->value[e];
    }
  }
  return (ByRow){start, position, value};
}

static void sparse_cross(Context *ctx, const Block *z, Columns columns,
                         Columns targets, const double *w, double *const *out) {
  const Scratch *const mark = ctx->top;
  const ByRow rows = by_row(ctx, z, 0, z->n, targets, w);
  for (int k = 0; k < columns.count; k++) {
    const int j = columns.index[k];
    for (ptrdiff_t e = z->start[j]; e < z->start[j + 1]; e++) {
      const int i = z->row[e];
      for (ptrdiff_t s = rows.start[i]; s < rows.start[i + 1]; s++) {
        out[rows.position[s]][k] += z->value[e] * rows.value[s];
      }
    }
  }
  scratch_release(ctx, mark);
}

/* Works down one column of `out` at a time, which keeps it in cache. */
static void sparse_gram(Context *ctx, const Block *z, int from, int to,
                        Columns columns, const double *w, double *out) {
  const Scratch *const mark = ctx->top;
  const ByRow rows = by_row(ctx, z, from, to, columns, w);
  OMP(omp parallel for schedule(dynamic, 32)
          num_threads(threads_for_sparse(ctx, rows.start[to - from])))
  for (int k = 0; k < columns.count; k++) {
    const int j = columns.index[k];
    double *const column = out + column_at(k, columns.count);
    const ptrdiff_t end = first_entry(z, j, to);
    for (ptrdiff_t e = first_entry(z, j, from); e < end; e++) {
      const int i = z->row[e] - from;
      const double x = z->value[e];
      for (ptrdiff_t s = rows.start[i];
           s < rows.start[i + 1] && rows.position[s] >= k; s++) {
        column[rows.position[s]] += x * rows.value[s];
      }
    }
  }
  scratch_release(ctx, mark);
}

/* Only a column with a centre is filled in, and only a column that has had
 * almost no zeros is given a centre. */
Block sparse_block(Context *ctx, int n, int p, const int *start, const int *row,
                   const double *value, const double *centre) {
  static const BlockMethods methods = {sparse_predict, sparse_sums,
                                       sparse_reach, sparse_cross, sparse_gram};
  ptrdiff_t *const z_start = NEW(ctx, ptrdiff_t, p + 2);
  z_start[1] = n;
  for (int j = 1; j <= p; j++) {
    z_start[j + 1] =
        z_start[j] + (centre[j] != 0 ? n : start[j] - start[j - 1]);
  }
  int *const z_row = NEW(ctx, int, z_start[p + 1]);
  double *const z_value = NEW(ctx, double, z_start[p + 1]);
  for (int j = 0; j <= p; j++) {
    const bool filled = j == 0 || centre[j] != 0;
    for (int i = 0; filled && i < n; i++) {
      z_row[z_start[j] + i] = i;
      z_value[z_start[j] + i] = j == 0 ? 1 : -centre[j];
    }
    for (int e = j == 0 ? 0 : start[j - 1]; e < start[j]; e++) {
      const ptrdiff_t slot = z_start[j] + (filled ? row[e] : e - start[j - 1]);
      z_row[slot] = row[e];
      z_value[slot] += value[e];
    }
  }
  return (Block){.methods = &methods,
                 .n = n,
                 .depth = (double)z_start[p + 1] / (p + 1),
                 .value = z_value,
                 .start = z_start,
                 .row = z_row};
}
