#include "screen.h"

#include <math.h>

#include "tableau.h"

/* The score statistic given only the intercept, nearly: a column's variance is
 * taken as its curvature or the average one, whichever is less. */
static double marginal_gain(const Model *model, int k) {
  const double variance = fmin(model->diagonal[k], model->information);
  return variance > 0 ? model->gradient[k] * (model->gradient[k] / variance)
                      : 0;
}

/* The positions of the members, and of a few thousand columns with the largest
 * marginal gains. */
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
    if (bin[k] >= cut || summary_stores(&all->f->past, all->columns.index[k])) {
      index[count++] = k;
    }
  }
  return (Columns){count, index};
}

static bool any_outsider_reaches(const Model *all, double bar) {
  for (int k = 0; k < all->columns.count; k++) {
    if (!summary_stores(&all->f->past, all->columns.index[k]) &&
        marginal_gain(all, k) >= bar) {
      return true;
    }
  }
  return false;
}

/* No move will be made, so no other column of the Hessian is wanted. */
static void fetch_support(Context *ctx, Model *model) {
  int *const positions = NEW(ctx, int, model->columns.count);
  int count = 0;
  for (int k = 0; k < model->columns.count; k++) {
    positions[count] = k;
    count += model->beta[k] != 0 || model_role(model, k) == ROLE_KEPT;
  }
  model_fetch(ctx, model, count, positions);
}

Screen screen_columns(Context *ctx, const Surrogate *f, const double *beta,
                      double bar) {
  const Model all = model_new(ctx, f, beta, surrogate_columns(ctx, f));
  if (bar > 0 && !any_outsider_reaches(&all, bar)) {
    return (Screen){.deviance = 2 * all.value};
  }
  Model model = model_part(ctx, &all, shortlist(ctx, &all));
  fetch_support(ctx, &model);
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
