#include "working.h"

#include <math.h>

#include "cholesky.h"
#include "tableau.h"

/* The score statistic given only the intercept, nearly: a column's variance is
 * taken as its curvature or the average one, whichever is less. */
static double marginal_gain(const Model *model, int k) {
  const double variance = fmin(model->diagonal[k], model->information);
  return variance > 0 ? model->gradient[k] * (model->gradient[k] / variance)
                      : 0;
}

/* The members, and a few thousand columns with the largest marginal gains. */
static Columns shortlist(Context *ctx, const Model *all) {
  enum { MOST = 4096, LOWEST_POWER = -1100, STEPS = 4, BINS = 2200 * STEPS };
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
  for (int taken = 0; cut > 1 && taken < MOST;) {
    taken += counts[--cut];
  }
  int *const index = NEW(ctx, int, m);
  int count = 0;
  for (int k = 0; k < m; k++) {
    const int j = all->columns.index[k];
    if (bin[k] >= cut || summary_stores(&all->f->past, j)) {
      index[count++] = j;
    }
  }
  return (Columns){count, index};
}

Screen working_screen(Context *ctx, const Surrogate *f, const double *beta) {
  const Model all = model_new(ctx, f, beta, surrogate_columns(ctx, f));
  Model model = model_new(ctx, f, beta, shortlist(ctx, &all));
  const Tableau t = tableau_new(ctx, &model, 0);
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
    if (!t.inside[k] && t.pivot[k] > 1e-9 * model.diagonal[k]) {
      /* The lasso goes by the marginal gradient. */
      gain[count] = fmax(t.solution[k] * (t.solution[k] / t.pivot[k]),
                         model.gradient[k] * (model.gradient[k] / variance));
      explained[count] = 1 - t.pivot[k] / variance;
      index[count++] = model.columns.index[k];
    }
  }
  return (Screen){{count, index}, gain, explained, 2 * model.value};
}

/* Regressions on the members, over the released rows. */
typedef struct {
  const Summary *stored;
  const double *factor;
  double *slopes, *known;
} Regression;

static Regression regression_new(Context *ctx, const Summary *s) {
  const int m = s->members.count;
  double *const gram = NEW(ctx, double, column_at(m, m));
  for (int b = 0; b < m; b++) {
    for (int a = 0; a <= b; a++) {
      gram[column_at(b, m) + a] =
          summary_hess(s, s->members.index[a], s->members.index[b]);
    }
  }
  cholesky_factor(ctx, m, gram);
  return (Regression){s, gram, NEW(ctx, double, m), NEW(ctx, double, m)};
}

/* Sets the slopes for column j, and returns its residual sum of squares. */
static double regress(const Context *ctx, Regression r, int j) {
  const Columns members = r.stored->members;
  for (int b = 0; b < members.count; b++) {
    r.slopes[b] = r.known[b] = summary_hess(r.stored, j, members.index[b]);
  }
  cholesky_solve(ctx, members.count, r.factor, r.slopes);
  return fmax(0, summary_hess(r.stored, j, j) -
                     ctx->kernel->dot(members.count, r.known, r.slopes));
}

/* Adds the cross-products of a residual with every column, as the rows in hand
 * show them. It has these `coefficients` on Z, and this sum of `squares`. */
static void add_sampled(Context *ctx, const Surrogate *f, const double *beta,
                        Regression regression, const double *coefficients,
                        double squares, double *column) {
  const double clearly = 3.3;    /* standard errors */
  const double strongest = 0.95; /* partial correlation */
  const Rows *const rows = &f->rows;
  const double *const curvature =
      surrogate_expand(ctx, f, beta, columns_all(ctx, 0)).curvature;
  double *const weighted = rows_predict(
      ctx, rows, columns_nonzero(ctx, f->d, coefficients), coefficients);
  double *const variance = NEW(ctx, double, rows->n);
  double sampled = 0;
  for (int i = 0; i < rows->n; i++) {
    const double own = weighted[i] - rows->offset[i];
    weighted[i] = curvature[i] * own;
    variance[i] = weighted[i] * weighted[i];
    sampled += weighted[i] * own;
  }
  double *const cross = NEW(ctx, double, f->d);
  double *const noise = NEW(ctx, double, f->d);
  rows_sums(ctx, rows, columns_all(ctx, f->d), weighted, variance, cross,
            noise);
  for (int j = 0; sampled > 0 && j < f->d; j++) {
    if (fabs(cross[j]) > clearly * sqrt(noise[j])) {
      const double most =
          strongest * sqrt(squares) * sqrt(regress(ctx, regression, j));
      column[j] +=
          copysign(fmin(fabs(cross[j]) * (squares / sampled), most), cross[j]);
    }
  }
}

void working_complete(Context *ctx, const Surrogate *f, const double *beta,
                      int newcomer, double *column) {
  const double negligible = 1e-7; /* share of the newcomer's sum of squares */
  Summary stored = f->past;
  stored.discount = 1;
  const Columns members = stored.members;
  const double own = summary_hess(&stored, newcomer, newcomer);
  if (!(own > 0)) {
    return;
  }
  const Regression regression = regression_new(ctx, &stored);
  const double squares = regress(ctx, regression, newcomer);
  double *const coefficients = NEW(ctx, double, f->d);
  coefficients[newcomer] = 1;
  for (int b = 0; b < members.count; b++) {
    const int j = members.index[b];
    const double slope = regression.slopes[b];
    if (slope * summary_hess(&stored, j, j) * slope > negligible * own) {
      coefficients[j] = -slope;
      ctx->kernel->axpy(f->d, slope, stored.column[b + 1], 0, column);
    }
  }
  add_sampled(ctx, f, beta, regression, coefficients, squares, column);
  column[newcomer] = own;
  for (int b = 0; b < members.count; b++) {
    column[members.index[b]] = stored.column[b + 1][newcomer];
  }
}
