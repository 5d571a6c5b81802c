/* Convex penalties on scaled coefficients, and a step that cannot diverge. */
#ifndef ADIHT_PENALTY_H
#define ADIHT_PENALTY_H

#include "model.h"

/* ridge * |beta|_2^2 / 2 on all but the intercept, plus lasso * |beta|_1 on
 * the free columns; a group counts by its norm. */
typedef struct {
  double ridge, lasso;
} Penalty;

double penalty_value(const Model *model, Penalty penalty, const double *scaled);

/* The fall in the objective that counts as convergence: a billionth of the
 * loss of an average row. */
double penalty_tolerance(const Model *model);

/* Moves `beta` from the model's point along the scaled `step`, halving it until
 * the penalised surrogate falls. Returns false, with `beta` unchanged, if it
 * never does. */
bool penalty_descend(Context *ctx, const Model *model, Penalty penalty,
                     const double *step, double *beta);

/* Where coefficient k is best under a lasso, with the others held: a Newton
 * step from `beta`, softly thresholded and kept within its bounds. */
static inline double penalty_coordinate(const Model *model, int k,
                                        double lambda, double beta,
                                        double gradient, double curvature) {
  const double pull = curvature * beta - gradient;
  /* The margin keeps out the duplicate of a column that is already in. */
  const double margin = beta == 0 ? 1 + 1e-9 : 1;
  const double own = model_lasso(model, k, lambda);
  /* A column is as good as constant if the intercept leaves so little of it. */
  const bool enters =
      fabs(pull) > margin * own && curvature > 1e-10 * model->diagonal[k];
  const double best = enters ? (pull - copysign(own, pull)) / curvature : 0;
  const Range range = model_range(model, k);
  return best < range.low ? range.low : best > range.high ? range.high : best;
}

#endif
