/* Proximal Newton steps on a pool of likely columns. All columns are scanned
 * only to fill the pool, and to confirm that none outside it should enter. */
#include "lasso.h"

#include <math.h>
#include <stdlib.h>

#include "descent.h"
#include "penalty.h"

/* Columns within this share of entering join the pool. */
static const double NEARLY = 0.85;

/* Turns each gradient into the lambda at which its column would enter. */
static void as_pulls(const Model *all) {
  for (int g = 0; g < all->groups.count; g++) {
    const Columns own = group_at(&all->groups, g);
    const double pull =
        sqrt(group_metric(&all->groups, g, true, all->gradient, NULL)) /
        model_group_lasso(all, g, 1);
    for (int a = 0; a < own.count; a++) {
      all->gradient[own.index[a]] = pull;
    }
  }
  for (int k = 0; k < all->columns.count; k++) {
    if (group_of(&all->groups, k) == NO_GROUP) {
      all->gradient[k] = model_allows(all, k, -all->gradient[k])
                             ? all->gradient[k] / sqrt(1 + model_excess(all, k))
                             : 0;
    }
  }
}

/* Adds to `pooled` the columns whose gradient at `beta` nearly reaches
 * `lambda`. Returns whether one of them passes it. */
static bool widen_pool(Context *ctx, const Surrogate *f, const double *beta,
                       double lambda, double *pooled) {
  const Scratch *const mark = ctx->top;
  const Model all = model_new(ctx, f, beta, surrogate_columns(ctx, f));
  double *const pulls = NEW(ctx, double, all.columns.count);
  int count = 0;
  as_pulls(&all);
  for (int k = 0; k < all.columns.count; k++) {
    if (pooled[all.columns.index[k]] == 0 &&
        model_role(&all, k) == ROLE_PENALISED &&
        fabs(all.gradient[k]) > NEARLY * lambda) {
      pulls[count++] = fabs(all.gradient[k]);
    }
  }
  qsort(pulls, (size_t)count, sizeof(double), descending);
  /* Far from the solution most columns look likely: take the strongest. */
  count = min_int(count, 64 + surrogate_support(ctx, f, beta).count);
  for (int k = 0; count > 0 && k < all.columns.count; k++) {
    if (fabs(all.gradient[k]) >= pulls[count - 1] * (1 - 1e-9)) {
      pooled[all.columns.index[k]] = 1;
    }
  }
  const bool violated = count > 0 && pulls[0] > lambda;
  scratch_release(ctx, mark);
  return violated;
}

/* The fall that the descent's point promises, to first order. */
static double promise(const Descent *descent, Penalty penalty, double *step) {
  const Model *const model = descent->model;
  const int m = model->columns.count;
  for (int k = 0; k < m; k++) {
    step[k] = descent->beta[k] - model->beta[k];
  }
  return penalty_value(model, penalty, model->beta) -
         penalty_value(model, penalty, descent->beta) -
         descent->ctx->kernel->dot(m, model->gradient, step);
}

static void fit_pool(Context *ctx, const Surrogate *f, Penalty penalty,
                     double slack, const double *pooled, double *beta) {
  enum { MAX_STEPS = 100 };
  const Scratch *const mark = ctx->top;
  for (int count = 0; count < MAX_STEPS; count++) {
    scratch_release(ctx, mark);
    const Model model =
        model_new(ctx, f, beta, surrogate_support(ctx, f, pooled));
    const double tolerance = penalty_tolerance(&model);
    double *const step = NEW(ctx, double, model.columns.count);
    Descent descent = descent_new(ctx, &model);
    /* Only the last step need be solved for in full. */
    descent_solve(&descent, penalty, fmax(1e3 * tolerance, slack));
    const double fall = promise(&descent, penalty, step);
    /* Newton's next step would gain about the square of this one's gain. */
    if (surrogate_is_quadratic(f) || fall <= 1e6 * tolerance) {
      descent_solve(&descent, penalty, fmax(tolerance, slack));
      model_unscale(&model, descent.beta, beta);
      break;
    }
    if (!penalty_descend(ctx, &model, penalty, step, beta) ||
        fall < 1e3 * slack) {
      break;
    }
  }
  scratch_release(ctx, mark);
}

void lasso_fit(Context *ctx, const Surrogate *f, Penalty penalty, bool scan,
               double slack, double *beta) {
  const Scratch *const mark = ctx->top;
  const double lambda = penalty.lasso;
  for (int j = 0; j < f->d; j++) {
    beta[j] =
        f->role[j] == ROLE_EXCLUDED ? beta[j] : surrogate_clamp(f, j, beta[j]);
  }
  double *const pooled = COPY(ctx, double, beta, f->d);
  if (scan) {
    widen_pool(ctx, f, beta, lambda, pooled);
  }
  do {
    fit_pool(ctx, f, penalty, slack, pooled, beta);
  } while (scan && widen_pool(ctx, f, beta, lambda, pooled));
  scratch_release(ctx, mark);
}

void lasso_path(Context *ctx, const Surrogate *f, const double *beta, int count,
                const double *lambda, const double *ridge, double slack,
                double *path) {
  const Scratch *const mark = ctx->top;
  double *const pooled = COPY(ctx, double, beta, f->d);
  widen_pool(ctx, f, beta, lambda[count - 1], pooled);
  const Model model =
      model_new(ctx, f, beta, surrogate_support(ctx, f, pooled));
  Descent descent = descent_new(ctx, &model);
  for (int k = count - 1; k >= 0; k--) {
    descent_solve(&descent, (Penalty){ridge[k], lambda[k]},
                  fmax(1e5 * penalty_tolerance(&model), slack));
    model_unscale(&model, descent.beta, path + column_at(k, f->d));
  }
  scratch_release(ctx, mark);
}
