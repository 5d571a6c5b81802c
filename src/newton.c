#include "newton.h"

#include <math.h>
#include <string.h>

#include "box.h"
#include "cholesky.h"
#include "penalty.h"
#include "scale.h"

/* A column also looks dependent if the rows that tell it from the others have
 * lost their curvature, far out in a tail. But then the loss still has a slope
 * that the others cannot take up. Such a column gets the least pivot, and the
 * line search finds the length of its step. */
static void revive(Context *ctx, const Model *model, double *factor) {
  const int m = model->columns.count;
  double *const scores = COPY(ctx, double, model->gradient, m);
  cholesky_forward(ctx, m, factor, m, scores);
  for (int k = 0; k < m; k++) {
    double *const column = factor + column_at(k, m);
    const double own = model->diagonal[k];
    if (column[k] > 0 || ctx->kernel->dot(k, column, column) > 1.000001 * own) {
      continue; /* the second has a negative curvature */
    }
    const double slope =
        model->gradient[k] - ctx->kernel->dot(k, column, scores);
    column[k] =
        slope * slope > 1e-8 * own * fabs(model->value) ? 1e-6 * sqrt(own) : 0;
  }
}

void newton_factor(Context *ctx, const Model *model, double ridge,
                   double *factor) {
  const Scratch *const mark = ctx->top;
  const int m = model->columns.count;
  memcpy(factor, model_hessian(ctx, model),
         sizeof(double) * (size_t)column_at(m, m));
  scratch_release(ctx, mark);
  for (int k = 0; k < m; k++) {
    /* A curvature that has underflowed must not pass for a dependent column. */
    double *const own = factor + column_at(k, m) + k;
    *own = fmax(*own + model_ridge(model, k, ridge),
                1e-30 * fabs(model->gradient[k]));
  }
  cholesky_factor(ctx, m, factor);
  if (!surrogate_is_quadratic(model->f)) {
    revive(ctx, model, factor);
    scratch_release(ctx, mark);
  }
}

/* The Hessian is still below the diagonal of its factor. */
static void step_in_bounds(Context *ctx, const Model *model,
                           const double *factor, const double *downhill,
                           double *step) {
  const Scratch *const mark = ctx->top;
  const int m = model->columns.count;
  double *const hessian = NEW(ctx, double, column_at(m, m));
  double *const low = NEW(ctx, double, m);
  double *const high = NEW(ctx, double, m);
  for (int j = 0; j < m; j++) {
    const double *const column = factor + column_at(j, m);
    hessian[column_at(j, m) + j] = ctx->kernel->dot(j + 1, column, column);
    for (int i = j + 1; i < m; i++) {
      hessian[column_at(j, m) + i] = hessian[column_at(i, m) + j] = column[i];
    }
    low[j] = fmin(model_range(model, j).low - model->beta[j], 0);
    high[j] = fmax(model_range(model, j).high - model->beta[j], 0);
  }
  box_solve(ctx, (Box){m, hessian, downhill, low, high}, step);
  scratch_release(ctx, mark);
}

double newton_step(Context *ctx, const Model *model, double ridge,
                   const double *factor, double *step) {
  const int m = model->columns.count;
  for (int k = 0; k < m; k++) {
    step[k] =
        -(model->gradient[k] + model_ridge(model, k, ridge) * model->beta[k]);
  }
  const double *const downhill = COPY(ctx, double, step, m);
  if (model->f->lower) {
    step_in_bounds(ctx, model, factor, downhill, step);
  } else {
    cholesky_solve(ctx, m, factor, m, step);
  }
  return ctx->kernel->dot(m, downhill, step) / 2;
}

/* Flags the coefficients that a step moves far, on their columns' robust
 * scales, and returns whether there are any. */
static bool flag_long(const Model *model, const double *step, bool *flags) {
  const Surrogate *const f = model->f;
  bool any = false;
  for (int k = 0; k < model->columns.count; k++) {
    const int j = model->columns.index[k];
    const double move = fabs(step[k] / f->scale[j]);
    any |= flags[j] = move * robust_scale(&f->rows, j) > f->tuning.long_step;
  }
  return any;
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

/* The last Hessian serves for as long as each step gains less than this share
 * of the one before. With many columns a new one costs many steps, so it is put
 * off, unless this is the last step and must be `precise`. Under separation,
 * the share is above a tenth. */
static double contraction(int columns, bool precise) {
  return columns > 64 && !precise ? 0.05 : 1e-4;
}

Refined newton_refine(Context *ctx, const Surrogate *f, double ridge,
                      double goal, double *beta, bool *separated) {
  const Scratch *const mark = ctx->top;
  const Columns support = surrogate_support(ctx, f, beta);
  const Penalty penalty = {.ridge = ridge};
  double *const step = NEW(ctx, double, support.count);
  for (int k = 0; k < support.count; k++) {
    const int j = support.index[k];
    beta[j] = surrogate_clamp(f, j, beta[j]);
  }
  Model model = model_new(ctx, f, beta, support);
  double *const factor = scratch_raw(
      ctx, (size_t)column_at(support.count, support.count), sizeof(double));
  double fall = 0;
  int level_steps = 0;

  for (int count = 0; count < f->tuning.newton_steps; count++) {
    const double before = fall;
    fall = count > 0 ? newton_step(ctx, &model, ridge, factor, step) : 0;
    const bool precise = isinf(goal) && fall <= penalty_tolerance(&model);
    if (!(fall < contraction(support.count, precise) * before)) {
      newton_factor(ctx, &model, ridge, factor);
      fall = newton_step(ctx, &model, ridge, factor, step);
    }
    /* Even under separation, all the steps gain only twice the first's fall. */
    if (objective(&model, penalty) - 10 * fall > goal) {
      break;
    }
    /* Under separation the loss levels off, while each step still moves some
     * linear predictors by about one. Elsewhere, no two such steps follow. */
    const bool level = separated &&
                       fall < f->tuning.level_fall * f->pseudocount &&
                       flag_long(&model, step, separated);
    level_steps = level ? level_steps + 1 : 0;
    if (level_steps > 1) {
      break;
    }
    if (fall <= penalty_tolerance(&model)) {
      take_step(ctx, &model, COPY(ctx, double, step, support.count), beta);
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
      break;
    }
    model = model_new(ctx, f, beta, support);
  }
  if (separated && level_steps == 0) {
    memset(separated, 0, sizeof(bool) * (size_t)f->d);
  }
  const Refined result = {model.value, objective(&model, penalty),
                          model.information};
  scratch_release(ctx, mark);
  return result;
}
