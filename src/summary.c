#include "summary.h"

#include <string.h>

#include "stack.h"
#include "threads.h"

/* Reading across a row of the triangle misses the cache: count it dear. */
enum { READ_COST = 16 };

/* beta - origin, and the columns where that is not zero. */
static const double *displacement(Context *ctx, const Summary *s,
                                  const double *beta, Columns *moved) {
  /* A working set reads only the entries that have moved. */
  double *const delta =
      s->hess ? NEW(ctx, double, s->d) : UNSET(ctx, double, s->d);
  int *const index = UNSET(ctx, int, s->d);
  int count = 0;
  int at = next_nonzero(beta, 0, s->d);
  int before = next_nonzero(s->origin, 0, s->d);
  for (int j = min_int(at, before); j < s->d; j = min_int(at, before)) {
    delta[j] = beta[j] - s->origin[j];
    if (delta[j] != 0) {
      index[count++] = j;
    }
    at = at == j ? next_nonzero(beta, j + 1, s->d) : at;
    before = before == j ? next_nonzero(s->origin, j + 1, s->d) : before;
  }
  *moved = (Columns){count, index};
  return delta;
}

/* Whether some rows of the triangle touch most of its cache lines. */
static bool is_many(const Summary *s, Columns rows) {
  return rows.count > s->d / 8;
}

/* The part of (Hess delta)[i] that the triangle has down column i, below the
 * diagonal. `moved` lists the non-zeros of delta. */
static double below_times(const Context *ctx, const Summary *s, int i,
                          Columns moved, const double *delta) {
  const double *const column = s->hess + column_at(i, s->d);
  if (is_many(s, moved)) {
    return s->discount *
           ctx->kernel->dot(s->d - i - 1, column + i + 1, delta + i + 1);
  }
  double sums[2] = {0};
  int k = moved.count - 1;
  for (; k > 0 && moved.index[k - 1] > i; k -= 2) {
    sums[0] += column[moved.index[k]] * delta[moved.index[k]];
    sums[1] += column[moved.index[k - 1]] * delta[moved.index[k - 1]];
  }
  if (k >= 0 && moved.index[k] > i) {
    sums[0] += column[moved.index[k]] * delta[moved.index[k]];
  }
  return s->discount * (sums[0] + sums[1]);
}

/* All of (Hess delta)[i]. */
static double row_times(const Summary *s, int i, Columns moved,
                        const double *delta) {
  double sum = 0;
  for (int k = 0; k < moved.count; k++) {
    sum += summary_hess(s, i, moved.index[k]) * delta[moved.index[k]];
  }
  return sum;
}

LastProduct *summary_room(Context *ctx, const Summary *s) {
  if (s->empty || s->hess == NULL) {
    return NULL;
  }
  const LastProduct last = {false, UNSET(ctx, double, s->d),
                            UNSET(ctx, double, s->d)};
  return COPY(ctx, LastProduct, &last, 1);
}

/* All of Hess delta, in one pass down the triangle. Its columns are dealt into
 * hands, whose number does not depend on the threads. */
static const double *full_times(Context *ctx, const Summary *s, Columns moved,
                                const double *delta) {
  enum { HANDS = 4 };
  const size_t bytes = sizeof(double) * (size_t)s->d;
  if (s->last && s->last->known && memcmp(s->last->delta, delta, bytes) == 0) {
    return s->last->product;
  }
  double *const product = NEW(ctx, double, column_at(HANDS, s->d));
  OMP(omp parallel for num_threads(threads_for(ctx, 0.5 * s->d * s->d)))
  for (int hand = 0; hand < HANDS; hand++) {
    double *const own = product + column_at(hand, s->d);
    for (int j = hand; j < s->d; j += HANDS) {
      own[j] += below_times(ctx, s, j, moved, delta);
      if (delta[j] != 0) {
        ctx->kernel->axpy(s->d - j, s->discount * delta[j],
                          s->hess + triangle_at(s->d, j, j), 0, own + j);
      }
    }
  }
  for (int hand = 1; hand < HANDS; hand++) {
    ctx->kernel->axpy(s->d, 1, product + column_at(hand, s->d), 0, product);
  }
  if (s->last) {
    s->last->known = true;
    memcpy(s->last->delta, delta, bytes);
    memcpy(s->last->product, product, bytes);
  }
  return product;
}

static double value_from(const Context *ctx, const Summary *s,
                         const double *delta, const double *product) {
  return s->constant + (ctx->kernel->dot(s->d, delta, s->inter) +
                        ctx->kernel->dot(s->d, delta, product) / 2);
}

double summary_value(Context *ctx, const Summary *s, const double *beta) {
  if (s->empty) {
    return s->constant;
  }
  const Scratch *const mark = ctx->top;
  Columns moved;
  const double *const delta = displacement(ctx, s, beta, &moved);
  if (s->last && moved.count > s->d / 2) {
    const double value =
        value_from(ctx, s, delta, full_times(ctx, s, moved, delta));
    scratch_release(ctx, mark);
    return value;
  }
  const int count = moved.count;
  double *const half = NEW(ctx, double, count);
  OMP(omp parallel for schedule(dynamic, 32)
          num_threads(threads_for(ctx, (double)count * count)))
  for (int k = 0; k < count; k++) {
    const int j = moved.index[k];
    half[k] = s->hess ? below_times(ctx, s, j, moved, delta) +
                            summary_hess(s, j, j) * delta[j] / 2
                      : row_times(s, j, moved, delta) / 2;
  }
  double value = s->constant;
  for (int k = 0; k < count; k++) {
    value += delta[moved.index[k]] * (s->inter[moved.index[k]] + half[k]);
  }
  scratch_release(ctx, mark);
  return value;
}

/* All of Hess delta from a working set, by stretches that stay in the cache. */
static const double *members_times(Context *ctx, const Summary *s,
                                   Columns moved, const double *delta,
                                   double entries) {
  enum { STRETCH = 16384 };
  (void)entries; /* unused without OpenMP */
  double *const product = NEW(ctx, double, s->d);
  OMP(omp parallel for schedule(dynamic) num_threads(threads_for(ctx, entries)))
  for (int first = 0; first < s->d; first += STRETCH) {
    const int count = min_int(STRETCH, s->d - first);
    for (int k = 0; k < moved.count; k++) {
      const int j = moved.index[k];
      if (s->slot[j] > 0) {
        stretch_axpy(ctx->kernel, s->discount * delta[j],
                     vector_stretch(&s->column[s->slot[j]], first, count),
                     product + first);
      }
    }
  }
  return product;
}

/* out += (Hess delta)[columns], from a working set. Many are read down its
 * columns. */
static void working_times(Context *ctx, const Summary *s, Columns columns,
                          Columns moved, const double *delta, double *out) {
  double entries = s->d;
  for (int k = 0; k < moved.count; k++) {
    entries += s->column[s->slot[moved.index[k]]].count;
  }
  const bool many = (double)READ_COST * columns.count * moved.count > entries;
  const double *const product =
      many ? members_times(ctx, s, moved, delta, entries) : NULL;
  for (int k = 0; k < columns.count; k++) {
    const int j = columns.index[k];
    out[k] += product ? product[j] : row_times(s, j, moved, delta);
  }
}

/* The same from the triangle. For many columns it is only read downwards. */
static void whole_times(Context *ctx, const Summary *s, Columns columns,
                        Columns moved, const double *delta, double *out) {
  const bool many = is_many(s, columns);
  double *const product = NEW(ctx, double, many ? s->d : 0);
  for (int k = 0; many && k < moved.count; k++) {
    const int j = moved.index[k];
    ctx->kernel->axpy(s->d - j, s->discount * delta[j],
                      s->hess + triangle_at(s->d, j, j), 0, product + j);
  }
  OMP(omp parallel for schedule(static, 64)
          num_threads(threads_for(ctx, 4.0 * columns.count * moved.count)))
  for (int k = 0; k < columns.count; k++) {
    const int j = columns.index[k];
    out[k] += many ? product[j] + below_times(ctx, s, j, moved, delta)
                   : row_times(s, j, moved, delta);
  }
}

void summary_gradient(Context *ctx, const Summary *s, const double *beta,
                      Columns columns, double *gradient) {
  if (s->empty || columns.count == 0) {
    return;
  }
  const Scratch *const mark = ctx->top;
  Columns moved;
  const double *const delta = displacement(ctx, s, beta, &moved);
  for (int k = 0; k < columns.count; k++) {
    gradient[k] += s->inter[columns.index[k]];
  }
  (s->hess ? whole_times : working_times)(ctx, s, columns, moved, delta,
                                          gradient);
  scratch_release(ctx, mark);
}

double summary_expand(Context *ctx, const Summary *s, const double *beta,
                      Columns columns, double *gradient) {
  const Scratch *const mark = ctx->top;
  Columns moved = {0};
  const bool wide = !s->empty && s->hess && is_many(s, columns);
  const double *const delta = wide ? displacement(ctx, s, beta, &moved) : NULL;
  double value = 0;
  if (wide && is_many(s, moved)) {
    const double *const product = full_times(ctx, s, moved, delta);
    for (int k = 0; k < columns.count; k++) {
      gradient[k] += s->inter[columns.index[k]] + product[columns.index[k]];
    }
    value = value_from(ctx, s, delta, product);
  } else {
    value = summary_value(ctx, s, beta);
    summary_gradient(ctx, s, beta, columns, gradient);
  }
  scratch_release(ctx, mark);
  return value;
}

void summary_below(const Summary *s, Columns columns, double *out) {
  const int j = columns.index[0];
  if (s->empty) {
    return;
  }
  if (s->hess == NULL) {
    for (int k = 0; k < columns.count; k++) {
      out[k] += summary_hess(s, columns.index[k], j);
    }
    return;
  }
  const double *const column = s->hess + column_at(j, s->d);
  for (int k = 0; k < columns.count; k++) {
    out[k] += s->discount * column[columns.index[k]];
  }
}

void summary_cross(const Context *ctx, const Summary *s, Columns columns,
                   Columns targets, double *const *out) {
  (void)ctx; /* unused without OpenMP */
  if (s->empty) {
    return;
  }
  enum { GROUP = 512 };
  OMP(omp parallel for num_threads(
      threads_for(ctx, 4.0 * columns.count * targets.count)))
  for (int first = 0; first < columns.count; first += GROUP) {
    const int end = min_int(first + GROUP, columns.count);
    for (int t = 0; t < targets.count; t++) {
      for (int k = first; k < end; k++) {
        out[t][k] += summary_hess(s, columns.index[k], targets.index[t]);
      }
    }
  }
}
