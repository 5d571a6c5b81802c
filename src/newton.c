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
  cholesky_solve(ctx, m, hessian, m, step);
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

static double objective(const Model *model, Penalty penalty) {
  return model->value + penalty_value(model, penalty, model->beta);
}

static void take_step(const Context *ctx, const Model *model, double *step,
                      double *beta) {
  const int m = model->columns.count;
  ctx->kernel->axpy(m, 1, model->beta, 0, step);
  model_unscale(model, step, beta);
}

Refined newton_refine(Context *ctx, const Surrogate *f, double ridge,
                      double *beta) {
  const Scratch *const mark = ctx->top;
  const Columns support = surrogate_support(ctx, f, beta);
  const Penalty penalty = {.ridge = ridge};
  double *const step = NEW(ctx, double, support.count);
  Model model = model_new(ctx, f, beta, support);
  bool finite = false;

  for (int count = 0; count < MAX_STEPS; count++) {
    const Scratch *const before = ctx->top;
    const bool close =
        newton_step(ctx, &model, ridge, step) <= penalty_tolerance(&model);
    scratch_release(ctx, before);
    if (close) {
      finite = !still_moving(ctx, &model, step);
      if (finite) {
        take_step(ctx, &model, step, beta);
      }
      break;
    }
    /* The full step nearly always succeeds, and the next model shows it. */
    take_step(ctx, &model, COPY(ctx, double, step, support.count), beta);
    const Model next = model_new(ctx, f, beta, support);
    if (objective(&next, penalty) < objective(&model, penalty)) {
      model = next;
      continue;
    }
    model_unscale(&model, model.beta, beta);
    if (!penalty_descend(ctx, &model, penalty, step, beta)) {
      finite = !still_moving(ctx, &model, step);
      break;
    }
    model = model_new(ctx, f, beta, support);
  }
  const Refined result = {model.value, objective(&model, penalty),
                          model.information, finite};
  scratch_release(ctx, mark);
  return result;
}
