#include "penalty.h"

#include <math.h>
#include <string.h>

double penalty_value(const Model *model, Penalty penalty,
                     const double *scaled) {
  double value = 0;
  for (int k = 0; k < model->columns.count; k++) {
    value += model_ridge(model, k, penalty.ridge) * scaled[k] * scaled[k] / 2;
    value += model_lasso(model, k, penalty.lasso) * fabs(scaled[k]);
  }
  for (int g = 0; penalty.lasso > 0 && g < model->groups.count; g++) {
    value += model_group_lasso(model, g, penalty.lasso) *
             sqrt(group_metric(&model->groups, g, false, scaled, NULL));
  }
  return value;
}

double penalty_tolerance(const Model *model) {
  /* Past a few thousand rows, a smaller fall is lost in the sum's rounding. */
  return fabs(model->value) * fmax(1e-9 / model->f->n, 1e-13);
}

bool penalty_descend(Context *ctx, const Model *model, Penalty penalty,
                     const double *step, double *beta) {
  const int m = model->columns.count;
  /* Where the loss is nearly linear, the step is too long by any factor. */
  double longest = 1;
  for (int k = 0; k < m; k++) {
    longest = fmax(longest, fabs(step[k]));
  }
  const int halvings = 60 + ilogb(fmin(longest, 1e100));
  const double before =
      model->value + penalty_value(model, penalty, model->beta);
  double *const scaled = NEW(ctx, double, m);
  double *const trial = NEW(ctx, double, model->f->d);
  for (int halving = 0; halving < halvings; halving++) {
    const double length = ldexp(1, -halving);
    for (int k = 0; k < m; k++) {
      scaled[k] = model->beta[k] + length * step[k];
    }
    model_unscale(model, scaled, trial);
    const double after = surrogate_value(ctx, model->f, trial) +
                         penalty_value(model, penalty, scaled);
    if (after < before) {
      memcpy(beta, trial, sizeof(double) * (size_t)model->f->d);
      return true;
    }
  }
  return false;
}
