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

/* The squared correlation of two columns, of which one is stored. */
static double closeness(const Summary *s, int i, int j) {
  const double total = summary_hess(s, 0, 0);
  const double mean_i = summary_hess(s, i, 0) / total;
  const double mean_j = summary_hess(s, j, 0) / total;
  const double shared = summary_hess(s, i, j) / total - mean_i * mean_j;
  return shared / (summary_hess(s, i, i) / total - mean_i * mean_i) * shared /
         (summary_hess(s, j, j) / total - mean_j * mean_j);
}

/* The constant, the support, and the members that are close to the newcomer. */
static Columns regressors(Context *ctx, const Summary *s, const double *beta,
                          int newcomer) {
  int *const index = NEW(ctx, int, s->members.count);
  int count = 0;
  for (int k = 0; k < s->members.count; k++) {
    const int j = s->members.index[k];
    if (j == 0 || beta[j] != 0 || closeness(s, newcomer, j) > 0.05) {
      index[count++] = j;
    }
  }
  return (Columns){count, index};
}

/* The newcomer's residual, as coefficients on Z. Returns its sum of squares
 * over the released rows. */
static double residual(Context *ctx, const Summary *s, Columns basis,
                       int newcomer, double *coefficients) {
  const int m = basis.count;
  double *const gram = NEW(ctx, double, column_at(m, m));
  double *const slopes = NEW(ctx, double, m);
  for (int b = 0; b < m; b++) {
    slopes[b] = summary_hess(s, basis.index[b], newcomer);
    for (int a = 0; a <= b; a++) {
      gram[column_at(b, m) + a] =
          summary_hess(s, basis.index[a], basis.index[b]);
    }
  }
  const double *const known = COPY(ctx, double, slopes, m);
  cholesky_factor(ctx, m, gram);
  cholesky_solve(ctx, m, gram, slopes);
  coefficients[newcomer] = 1;
  for (int b = 0; b < m; b++) {
    coefficients[basis.index[b]] = -slopes[b];
  }
  return fmax(0, summary_hess(s, newcomer, newcomer) -
                     ctx->kernel->dot(m, known, slopes));
}

/* Adds the residual's cross-products with every column, as the rows in hand
 * show them, for a residual whose sum of squares is `squares`. */
static void add_sampled(Context *ctx, const Surrogate *f, const double *beta,
                        const double *coefficients, double squares,
                        const double *diagonal, double *column) {
  const double clearly = 3.3; /* standard errors */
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
      const double most = sqrt(squares) * sqrt(diagonal[j]);
      column[j] +=
          copysign(fmin(fabs(cross[j]) * (squares / sampled), most), cross[j]);
    }
  }
}

void working_complete(Context *ctx, const Surrogate *f, const double *beta,
                      int newcomer, double *column) {
  Summary stored = f->past;
  stored.discount = 1;
  if (!(summary_hess(&stored, newcomer, newcomer) > 0)) {
    return;
  }
  const Columns basis = regressors(ctx, &stored, beta, newcomer);
  double *const coefficients = NEW(ctx, double, f->d);
  const double squares = residual(ctx, &stored, basis, newcomer, coefficients);
  for (int b = 0; b < basis.count; b++) {
    const int j = basis.index[b];
    ctx->kernel->axpy(f->d, -coefficients[j], stored.column[stored.slot[j]], 0,
                      column);
  }
  add_sampled(ctx, f, beta, coefficients, squares, stored.column[0], column);
  column[newcomer] = summary_hess(&stored, newcomer, newcomer);
  for (int k = 0; k < stored.members.count; k++) {
    const int j = stored.members.index[k];
    column[j] = summary_hess(&stored, j, newcomer);
  }
}
