#include "summary.h"

#include "rows.h"
#include "threads.h"

/* Reading across a row of the triangle misses the cache: count it dear. */
enum { READ_COST = 16 };

static double *displacement(Context *ctx, const Summary *s,
                            const double *beta) {
  double *const delta = scratch_raw(ctx, (size_t)s->d, sizeof(double));
  for (int j = 0; j < s->d; j++) {
    delta[j] = beta[j] - s->origin[j];
  }
  return delta;
}

/* (Hess delta)[i], where `moved` lists the non-zeros of delta. */
static double row_times(const Summary *s, int i, Columns moved,
                        const double *delta) {
  double sum = 0;
  for (int k = 0; k < moved.count; k++) {
    sum += summary_hess(s, i, moved.index[k]) * delta[moved.index[k]];
  }
  return sum;
}

double summary_value(Context *ctx, const Summary *s, const double *beta) {
  const Scratch *const mark = ctx->top;
  const double *const delta = displacement(ctx, s, beta);
  const Columns moved = columns_nonzero(ctx, s->d, delta);
  double value = s->constant;
  for (int k = 0; k < moved.count; k++) {
    const int j = moved.index[k];
    value += delta[j] * (s->inter[j] + row_times(s, j, moved, delta) / 2);
  }
  scratch_release(ctx, mark);
  return value;
}

/* Hess delta on all columns, from a working set: down its columns. */
static const double *working_times(Context *ctx, const Summary *s,
                                   Columns moved, const double *delta) {
  double *const product = NEW(ctx, double, s->d);
  for (int k = 0; k < moved.count; k++) {
    const int j = moved.index[k];
    if (s->slot[j] > 0) {
      ctx->kernel->axpy(s->d, s->discount * delta[j], s->column[s->slot[j]], 0,
                        product);
    }
  }
  return product;
}

void summary_gradient(Context *ctx, const Summary *s, const double *beta,
                      Columns columns, double *gradient) {
  const Scratch *const mark = ctx->top;
  const double *const delta = displacement(ctx, s, beta);
  const Columns moved = columns_nonzero(ctx, s->d, delta);
  const double *const product = s->slot && columns.count > s->d / READ_COST
                                    ? working_times(ctx, s, moved, delta)
                                    : NULL;
  OMP(omp parallel for num_threads(
      threads_for(ctx, (double)READ_COST * columns.count * moved.count)))
  for (int k = 0; k < columns.count; k++) {
    const int j = columns.index[k];
    gradient[k] +=
        s->inter[j] + (product ? product[j] : row_times(s, j, moved, delta));
  }
  scratch_release(ctx, mark);
}

void summary_cross(const Context *ctx, const Summary *s, Columns columns,
                   Columns targets, double *const *out) {
  (void)ctx; /* unused without OpenMP */
  OMP(omp parallel for num_threads(
      threads_for(ctx, (double)READ_COST * columns.count * targets.count)))
  for (int k = 0; k < columns.count; k++) {
    for (int t = 0; t < targets.count; t++) {
      out[t][k] += summary_hess(s, columns.index[k], targets.index[t]);
    }
  }
}
