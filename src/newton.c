#include "newton.h"

#include <math.h>

#include "cholesky.h"
#include "penalty.h"

enum { MAX_STEPS = 100 };

/* Solves for the Newton step, and returns the fall that it promises. */
static double newton_step(Context *ctx, const Model *model, double ridge,
                          double *step) {
  const int m = model->columns.count;
  double *const hessian = model_hessian(ctx, model);
  for (int k = 0; k < m; k++) {
    const double own = model_ridge(model, k, ridge);
    hessian[column_at(k, m) + k] += own;
    step[k] = -(model->gradient[k] + own * model->beta[k]);
  }
  const double *const downhill = COPY(ctx, double, step, m);
  cholesky_factor(ctx, m, hessian);
  cholesky_solve(ctx, m, hessian, step);
  return ctx->kernel->dot(m, downhill, step) / 2;
}

/* Under separation the loss levels off while each step still moves some row's
 * linear predictor by about one. */
static bool still_moving(Context *ctx, const Model *model, const double *step) {
  const Surrogate *const f = model->f;
  if (surrogate_is_quadratic(f)) {
    return false;
  }
  double *const change = NEW(ctx, double, f->d);
  model_unscale(model, step, change);
  const double *const eta = rows_predict(ctx, &f->rows, model->columns, change);
  for (int i = 0; i < f->rows.n; i++) {
    if (!(fabs(eta[i] - f->rows.offset[i]) < 0.1)) {
      return true;
    }
  }
  return false;
}

Refined newton_refine(Context *ctx, const Surrogate *f, double ridge,
                      double *beta) {
  const Scratch *const mark = ctx->top;
  const Columns support = surrogate_support(ctx, f, beta);
  const Penalty penalty = {.ridge = ridge};
  double *const step = NEW(ctx, double, support.count);
  const Scratch *const loop = ctx->top;
  Refined result = {INFINITY, false};

  for (int count = 0; count < MAX_STEPS; count++) {
    scratch_release(ctx, loop);
    const Model model = model_new(ctx, f, beta, support);
    result.objective = model.value + penalty_value(&model, penalty, model.beta);
    const double fall = newton_step(ctx, &model, ridge, step);
    const bool close = fall <= penalty_tolerance(&model);
    if (close || !penalty_descend(ctx, &model, penalty, step, beta)) {
      result.finite = !still_moving(ctx, &model, step);
      if (close && result.finite) {
        ctx->kernel->axpy(support.count, 1, model.beta, 0, step);
        model_unscale(&model, step, beta);
      }
      break;
    }
  }
  scratch_release(ctx, mark);
  return result;
}
