#include "screen.h"

#include <math.h>

#include "cholesky.h"
#include "model.h"
#include "threads.h"

/* The score statistic given only the intercept, nearly. */
static double marginal_gain(const Model *model, int k) {
  const double variance = model_curvature(model, k);
  return variance > 0 ? model->gradient[k] * (model->gradient[k] / variance)
                      : 0;
}

/* The positions of the members, and of a few thousand columns with the largest
 * marginal gains. */
static Columns shortlist(Context *ctx, const Model *all) {
  enum { LOWEST_POWER = -1100, STEPS = 4, BINS = 2200 * STEPS };
  const int m = all->columns.count;
  int *const bin = NEW(ctx, int, m);
  int *const counts = NEW(ctx, int, BINS);
  for (int k = 0; k < m; k++) {
    int power = 0;
    const double gain = marginal_gain(all, k);
    const double mantissa = isfinite(gain) ? frexp(gain, &power) : 0;
    if (mantissa > 0) {
      bin[k] =
          STEPS * (power - LOWEST_POWER) + (int)((2 * mantissa - 1) * STEPS);
    }
    counts[bin[k]]++;
  }
  int cut = BINS;
  for (int taken = 0; cut > 1 && taken < all->f->tuning.shortlist;) {
    taken += counts[--cut];
  }
  int *const index = NEW(ctx, int, m);
  int count = 0;
  for (int k = 0; k < m; k++) {
    if (bin[k] >= cut || summary_stores(&all->f->past, all->columns.index[k])) {
      index[count++] = k;
    }
  }
  return (Columns){count, index};
}

/* The positions of the coefficients that would give way to a new column. */
static Columns yielding(Context *ctx, const Model *model) {
  int *const positions = NEW(ctx, int, model->columns.count);
  int count = 0;
  for (int k = 0; k < model->columns.count; k++) {
    const double beta = model->beta[k];
    const Range range = model_range(model, k);
    positions[count] = k;
    count += (beta != 0 || model_role(model, k) == ROLE_UNPENALISED) &&
             beta != range.low && beta != range.high;
  }
  return (Columns){count, positions};
}

/* Row k of the Hessian's columns on the support. */
static double *gather(const Model *model, Columns support, int k, double *to) {
  for (int a = 0; a < support.count; a++) {
    to[a] = model->hessian[support.index[a]][k];
  }
  return to;
}

/* What the support leaves of each column's curvature, and of its gradient. */
typedef struct {
  double *curvature, *gradient;
} Left;

static Left given(Context *ctx, Model *model, Columns support) {
  enum { GROUP = 128 };
  const int m = model->columns.count;
  const int s = support.count;
  model_fetch(ctx, model, s, support.index);
  double *const factor = NEW(ctx, double, column_at(s, s));
  double *const scores = NEW(ctx, double, s);
  for (int a = 0; a < s; a++) {
    gather(model, support, support.index[a], factor + column_at(a, s));
    scores[a] = model->gradient[support.index[a]];
  }
  cholesky_factor(ctx, s, factor);
  cholesky_forward(ctx, s, factor, s, scores);
  const Left left = {COPY(ctx, double, model->diagonal, m),
                     COPY(ctx, double, model->gradient, m)};
  double *const work = NEW(ctx, double, column_at(m / GROUP + 1, s));
  OMP(omp parallel for num_threads(threads_for(ctx, 0.125 * m * s * s)))
  for (int first = 0; first < m; first += GROUP) {
    double *const own = work + column_at(first / GROUP, s);
    for (int k = first; k < min_int(first + GROUP, m); k++) {
      cholesky_forward(ctx, s, factor, s, gather(model, support, k, own));
      left.curvature[k] -= ctx->kernel->dot(s, own, own);
      left.gradient[k] -= ctx->kernel->dot(s, own, scores);
    }
  }
  for (int a = 0; a < s; a++) {
    left.curvature[support.index[a]] = 0;
  }
  return left;
}

Screen screen_columns(Context *ctx, const Surrogate *f, const double *beta) {
  const Model all = model_new(ctx, f, beta, surrogate_columns(ctx, f));
  Model model = model_part(ctx, &all, shortlist(ctx, &all));
  const Left left = given(ctx, &model, yielding(ctx, &model));
  const int m = model.columns.count;
  const double *const constant =
      m > 0 && model.columns.index[0] == 0 ? model.hessian[0] : NULL;
  int *const index = NEW(ctx, int, m);
  double *const gain = NEW(ctx, double, m);
  double *const explained = NEW(ctx, double, m);
  int count = 0;
  for (int k = 0; k < m; k++) {
    const double variance =
        model.diagonal[k] -
        (constant ? constant[k] * constant[k] / constant[0] : 0);
    if (left.curvature[k] > 1e-9 * model.diagonal[k]) {
      /* The lasso goes by the marginal gradient. */
      gain[count] =
          fmax(left.gradient[k] * (left.gradient[k] / left.curvature[k]),
               model.gradient[k] * (model.gradient[k] / variance));
      explained[count] = 1 - left.curvature[k] / variance;
      index[count++] = model.columns.index[k];
    }
  }
  return (Screen){{count, index}, gain, explained, 2 * model.value};
}
