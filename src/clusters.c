#include "clusters.h"

#include <math.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include "threads.h"

enum { POLLED_ROWS = 4096, EXACT_DIGITS = 15 };

/* A sparse block by rows: row i has the entries from start[i]. */
typedef struct {
  const ptrdiff_t *start;
  const int *column;
  const double *value;
} ByRow;

static ByRow by_row(Context *ctx, const Block *z, int width) {
  ptrdiff_t *const start = NEW(ctx, ptrdiff_t, z->n + 2);
  for (int j = 0; j < width; j++) {
    const Entries own = entries_of(z, j);
    for (int k = 0; k < own.count; k++) {
      start[own.row[k] + 2]++;
    }
  }
  for (int i = 0; i < z->n; i++) {
    start[i + 2] += start[i + 1];
  }
  int *const column = UNSET(ctx, int, start[z->n + 1]);
  double *const value = UNSET(ctx, double, start[z->n + 1]);
  for (int j = 0; j < width; j++) {
    const Entries own = entries_of(z, j);
    for (int k = 0; k < own.count; k++) {
      const ptrdiff_t at = start[own.row[k] + 1]++;
      column[at] = j;
      value[at] = own.value[k];
    }
  }
  return (ByRow){start, column, value};
}

/* One row of a block, by ascending column. */
typedef struct {
  int count;
  const int *column;
  const double *value;
} Row;

static ptrdiff_t packed_at(int j, int k) {
  return column_at(max_int(j, k), max_int(j, k) + 1) / 2 + min_int(j, k);
}

/* Adds a row that has every column, and one linear predictor. */
static void add_full(const Clusters *c, const double *restrict x, double slope,
                     double w, double *restrict score, double *restrict hess) {
  const int d = c->d;
  OMP(omp simd)
  for (int j = 0; j < d; j++) {
    score[j] += slope * x[j];
  }
  if (!c->whole) {
    OMP(omp simd)
    for (int j = 0; j < d; j++) {
      hess[j] += w * x[j];
      hess[d + j] += w * x[j] * x[j];
    }
    return;
  }
  for (int k = 0; k < d; hess += ++k) {
    const double own = w * x[k];
    const int count = own == 0 ? 0 : k + 1;
    OMP(omp simd)
    for (int j = 0; j < count; j++) {
      hess[j] += own * x[j];
    }
  }
}

/* The same for a row that has only some columns. */
static void add_some(const Clusters *c, Row x, double slope, double w,
                     double *score, double *hess) {
  for (int b = 0; b < x.count; b++) {
    const int k = x.column[b];
    const double own = w * x.value[b];
    score[k] += slope * x.value[b];
    if (c->whole) {
      double *const to = hess + packed_at(0, k);
      for (int a = 0; a <= b; a++) {
        to[x.column[a]] += own * x.value[a];
      }
    } else {
      hess[k] += own;
      hess[c->d + k] += own * x.value[b];
    }
  }
}

/* A Kronecker row. Its derivatives are by predictor, counted from 1; those at 0
 * are for a column that enters every predictor. */
typedef struct {
  const Kronecker *kronecker;
  double *x; /* the block's row in full; zeros between rows */
  int *used; /* the columns of Z in which it is not zero */
  double *slope, *own, *link;
  double *across; /* the sum of each row of its matrix */
  double sign;
} Tall;

static void take_derivatives(const Tall *t, const Rows *rows, int i,
                             const double *slope, RowWeights w) {
  const int count = t->kronecker->count;
  t->slope[0] = t->link[0] = t->across[0] = 0;
  for (int k = 1; k <= count; k++) {
    const ptrdiff_t at = column_at(k - 1, rows->stack.n) + i;
    t->slope[0] += t->slope[k] = slope[at];
    t->link[0] += t->link[k] = w.link ? w.link[at] : 0;
    t->own[k] = w.own[at];
  }
  for (int k = 1; k <= count; k++) {
    t->across[k] = t->own[k] + t->sign * t->link[k] * (t->link[0] - t->link[k]);
    t->across[0] += t->across[k];
  }
}

/* The row's weight in the Hessian's entry for two columns of Z. */
static double weight_between(const Tall *t, int j, int k) {
  const int a = t->kronecker->predictor[j];
  const int b = t->kronecker->predictor[k];
  if (a == EVERY_PREDICTOR || b == EVERY_PREDICTOR) {
    return t->across[a + b];
  }
  return a == b ? t->own[a] : t->sign * t->link[a] * t->link[b];
}

static void add_tall(const Clusters *c, const Tall *t, Row row, double *score,
                     double *hess) {
  const int *const source = t->kronecker->source;
  const int *const predictor = t->kronecker->predictor;
  for (int a = 0; a < row.count; a++) {
    t->x[row.column[a]] = row.value[a];
  }
  int count = 0;
  for (int k = t->kronecker->softmax; k < c->d; k++) {
    const double x = t->x[source[k]];
    if (x == 0 || predictor[k] == NO_PREDICTOR) {
      continue;
    }
    t->used[count++] = k;
    score[k] += x * t->slope[predictor[k]];
    if (c->whole) {
      double *const to = hess + packed_at(0, k);
      for (int a = 0; a < count; a++) {
        const int j = t->used[a];
        to[j] += x * t->x[source[j]] * weight_between(t, j, k);
      }
    } else {
      const bool anchored = c->anchor[k] >= t->kronecker->softmax;
      hess[k] += anchored ? x * weight_between(t, c->anchor[k], k) : 0;
      hess[c->d + k] += x * x * weight_between(t, k, k);
    }
  }
  for (int a = 0; a < row.count; a++) {
    t->x[row.column[a]] = 0;
  }
}

static Row dense_row(const Block *z, int i, Columns all, double *x) {
  x[0] = 1;
  for (int j = 1; j < all.count; j++) {
    x[j] = dense_column(z, j)[i] - z->centre[j];
  }
  return (Row){all.count, all.index, x};
}

static Row sparse_row(ByRow z, int i) {
  const ptrdiff_t first = z.start[i];
  return (Row){(int)(z.start[i + 1] - first), z.column + first,
               z.value + first};
}

/* Adds a block whose rows come after `skip` others, one row at a time. */
static void add_by_rows(Context *ctx, const Clusters *c, const Rows *rows,
                        const Block *z, int skip, const Derivatives *by) {
  const int width = rows->kronecker.width;
  const int places = rows->kronecker.count + 1;
  const Columns all = columns_all(ctx, width);
  double *const x = UNSET(ctx, double, width);
  const Tall tall = {&rows->kronecker,         NEW(ctx, double, width),
                     UNSET(ctx, int, c->d),    NEW(ctx, double, places),
                     NEW(ctx, double, places), NEW(ctx, double, places),
                     NEW(ctx, double, places), by->curvature.sign};
  const ByRow sparse = z->start ? by_row(ctx, z, width) : (ByRow){0};
  for (int r = 0, i = skip; r < z->n; r++, i++) {
    if (r % POLLED_ROWS == 0) {
      ctx->poll();
    }
    const Row row =
        sparse.start ? sparse_row(sparse, r) : dense_row(z, r, all, x);
    double *const score = c->score + column_at(by->slot[i], c->d);
    double *const hess = c->hess + column_at(by->slot[i], clusters_entries(c));
    if (rows->kronecker.count) {
      take_derivatives(&tall, rows, i, by->slope, by->curvature);
      add_tall(c, &tall, row, score, hess);
    } else if (row.count == c->d) {
      add_full(c, row.value, by->slope[i], by->curvature.own[i], score, hess);
    } else {
      add_some(c, row, by->slope[i], by->curvature.own[i], score, hess);
    }
  }
}

/* The same, one column at a time, so that its sums stay in the cache. */
static void add_by_columns(Context *ctx, const Clusters *c, const Block *z,
                           int skip, const Derivatives *by) {
  typedef struct {
    double score, first, squares;
  } Totals;
  const int *const slot = by->slot + skip;
  const double *const slope = by->slope + skip;
  const double *const w = by->curvature.own + skip;
  Totals *const sums = NEW(ctx, Totals, c->count);
  double *const unit = NEW(ctx, double, c->d);
  double *const x = NEW(ctx, double, z->n);
  for (int j = 0; j < c->d; j++) {
    ctx->poll();
    unit[j] = 1;
    z->methods->predict(ctx, z, (Columns){1, &j}, unit, x);
    unit[j] = 0;
    for (int i = 0; i < z->n; i++) {
      const double value = x[i];
      const double weighted = w[i] * value;
      const Totals old = sums[slot[i]];
      sums[slot[i]] =
          (Totals){old.score + slope[i] * value, old.first + weighted,
                   old.squares + weighted * value};
      x[i] = 0;
    }
    for (int g = 0; g < c->count; g++) {
      double *const hess = c->hess + column_at(g, 2 * c->d);
      c->score[column_at(g, c->d) + j] += sums[g].score;
      hess[j] += sums[g].first;
      hess[c->d + j] += sums[g].squares;
      sums[g] = (Totals){0};
    }
  }
}

void clusters_add(Context *ctx, const Clusters *c, const Rows *rows,
                  const Derivatives *by) {
  for (int i = 0; i < rows->stack.n; i++) {
    c->weight[by->slot[i]] += rows->weights[i];
  }
  const Scratch *const mark = ctx->top;
  const bool simple = !c->whole && rows->kronecker.count == 0;
  for (int b = 0, skip = 0; b < rows->stack.blocks; b++) {
    const Block *const z = &rows->stack.block[b];
    if (simple && (z->coded || (!z->start && z->n > 2 * c->count))) {
      add_by_columns(ctx, c, z, skip, by);
    } else {
      add_by_rows(ctx, c, rows, z, skip, by);
    }
    skip += z->n;
    scratch_release(ctx, mark);
  }
}

static void move_whole(const Clusters *c, Columns moved, const double *step) {
  for (int g = 0; g < c->count; g++) {
    const double *const hess = c->hess + column_at(g, clusters_entries(c));
    double *const score = c->score + column_at(g, c->d);
    for (int a = 0; a < moved.count; a++) {
      const int k = moved.index[a];
      for (int j = 0; j < c->d; j++) {
        score[j] += hess[packed_at(j, k)] * step[k];
      }
    }
  }
}

/* Column j's sum of squares within a cluster. A trace of its whole sum stays,
 * to share by where every cluster has none. */
static double within(const Clusters *c, const double *hess, int j) {
  const double weight = hess[c->anchor[j]];
  const double squares = hess[c->d + j];
  const double left = squares - (weight > 0 ? hess[j] / weight * hess[j] : 0);
  return left > 1e-9 * squares ? left : 1e-9 * fabs(squares);
}

void clusters_move(Context *ctx, const Clusters *c, const double *step,
                   const double *total) {
  const int d = c->d;
  const Columns moved = columns_nonzero(ctx, d, step);
  if (c->whole) {
    move_whole(c, moved, step);
    return;
  }
  double *const rest = COPY(ctx, double, total, d);
  double *const squares = NEW(ctx, double, d);
  double *const mean = UNSET(ctx, double, d); /* of the step, for each anchor */
  for (int g = 0; g < c->count; g++) {
    const double *const hess = c->hess + column_at(g, 2 * d);
    double *const score = c->score + column_at(g, d);
    memset(mean, 0, sizeof(double) * (size_t)d);
    for (int a = 0; a < moved.count; a++) {
      const int k = moved.index[a];
      const double weight = hess[c->anchor[k]];
      mean[c->anchor[k]] += weight > 0 ? hess[k] / weight * step[k] : 0;
    }
    for (int j = 0; j < d; j++) {
      const double between = hess[j] * mean[c->anchor[j]];
      score[j] += between;
      rest[j] -= between;
      squares[j] += within(c, hess, j);
    }
  }
  for (int j = 0; j < d; j++) {
    rest[j] = squares[j] > 0 ? rest[j] / squares[j] : 0;
  }
  for (int g = 0; g < c->count; g++) {
    const double *const hess = c->hess + column_at(g, 2 * d);
    double *const score = c->score + column_at(g, d);
    for (int j = 0; j < d; j++) {
      score[j] += within(c, hess, j) * rest[j];
    }
  }
}

/* The top 53 bits, after the mixing step of the SplitMix64 generator. */
static double mixed(uint64_t bits) {
  bits = (bits ^ (bits >> 30U)) * 0xbf58476d1ce4e5b9U;
  bits = (bits ^ (bits >> 27U)) * 0x94d049bb133111ebU;
  return (double)((bits ^ (bits >> 31U)) >> 11U);
}

double cluster_key_of_number(double x) {
  const double unsigned_zero = x == 0 ? 0 : x;
  uint64_t bits = 0;
  memcpy(&bits, &unsigned_zero, sizeof bits);
  return mixed(bits ^ (bits >> 32U));
}

/* Whether some text is a number as R writes it: 12, -0.5 or 1e+05, but not 012,
 * 1.50 or 1e5, which as labels are different from those. */
static bool is_numeral(const char *text) {
  static const char digits[] = "0123456789";
  text += *text == '-';
  const size_t whole = strspn(text, digits);
  const char *end = text + whole;
  const size_t decimals = *end == '.' ? strspn(end + 1, digits) : 0;
  end += decimals ? decimals + 1 : 0;
  if (whole == 0 || whole + decimals > EXACT_DIGITS ||
      (whole > 1 && *text == '0') || (decimals && end[-1] == '0')) {
    return false;
  }
  const bool power = whole == 1 && end[0] == 'e' && end[1] == '+' &&
                     strspn(end + 2, digits) == 2;
  return end[power ? 4 : 0] == '\0';
}

double cluster_key_of_text(const char *text) {
  if (is_numeral(text)) {
    return cluster_key_of_number(strtod(text, NULL));
  }
  uint64_t hash = 0xcbf29ce484222325U; /* FNV-1a */
  for (; *text; text++) {
    hash = (hash ^ (unsigned char)*text) * 0x100000001b3U;
  }
  return mixed(hash);
}
