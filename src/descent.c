#include "descent.h"

#include <math.h>

#include "cholesky.h"

/* A column is as good as constant if the intercept leaves less of it. */
static const double CONSTANT = 1e-10;

static int width(const Descent *s) { return s->model->columns.count; }

static double *column(const Descent *s, int j) {
  return s->hessian + column_at(j, width(s));
}

Descent descent_new(Context *ctx, const Model *model) {
  const int m = model->columns.count;
  const Descent s = {.ctx = ctx,
                     .model = model,
                     .first = m > 0 && model->columns.index[0] == 0,
                     .hessian = model_hessian(ctx, model),
                     .gradient = COPY(ctx, double, model->gradient, m),
                     .beta = COPY(ctx, double, model->beta, m)};
  for (int j = 1; s.first && s.hessian[0] > 0 && j < m; j++) {
    const double mean = s.hessian[j] / s.hessian[0];
    ctx->kernel->axpy(m, -mean, s.hessian, 0, column(&s, j));
    s.gradient[j] -= mean * s.gradient[0];
  }
  return s;
}

static void move(Descent *s, int j, double to) {
  s->ctx->kernel->axpy(width(s), to - s->beta[j], column(s, j), 0, s->gradient);
  s->beta[j] = to;
}

static double own_lambda(const Descent *s, int j, double lambda) {
  return model_lasso(s->model, j, lambda);
}

/* One pass of soft thresholding; returns a lower bound on its gain. */
static double sweep(Descent *s, double lambda) {
  double gain = 0;
  for (int j = s->first; j < width(s); j++) {
    const double curvature = column(s, j)[j];
    const double pull = curvature * s->beta[j] - s->gradient[j];
    /* The margin keeps out the duplicate of a column that is already in. */
    const double margin = s->beta[j] == 0 ? 1 + 1e-9 : 1;
    const double own = own_lambda(s, j, lambda);
    const bool enters = fabs(pull) > margin * own &&
                        curvature > CONSTANT * s->model->diagonal[j];
    const double to = enters ? (pull - copysign(own, pull)) / curvature : 0;
    if (to != s->beta[j]) {
      gain += curvature * (to - s->beta[j]) * (to - s->beta[j]) / 2;
      move(s, j, to);
    }
  }
  return gain;
}

/* Coordinate descent crawls on correlated columns. This goes straight towards
 * the minimum for the present signs, as far as the first change of sign. */
static void stride(Descent *s, double lambda) {
  const Scratch *const mark = s->ctx->top;
  int *const active = NEW(s->ctx, int, width(s));
  int k = 0;
  for (int j = s->first; j < width(s); j++) {
    if (s->beta[j] != 0) {
      active[k++] = j;
    }
  }
  double *const factor = NEW(s->ctx, double, column_at(k, k));
  double *const step = NEW(s->ctx, double, k);
  for (int a = 0; a < k; a++) {
    const int j = active[a];
    step[a] = -s->gradient[j] - copysign(own_lambda(s, j, lambda), s->beta[j]);
    for (int b = 0; b <= a; b++) {
      factor[column_at(a, k) + b] = column(s, j)[active[b]];
    }
  }
  cholesky_factor(s->ctx, k, factor);
  cholesky_solve(s->ctx, k, factor, k, step);

  double length = 1;
  int blocking = -1;
  for (int a = 0; a < k; a++) {
    const double reach = -s->beta[active[a]] / step[a];
    if (own_lambda(s, active[a], lambda) > 0 && reach > 0 && reach < length) {
      length = reach;
      blocking = a;
    }
  }
  for (int a = 0; a < k; a++) {
    move(s, active[a],
         a == blocking ? 0 : s->beta[active[a]] + length * step[a]);
  }
  scratch_release(s->ctx, mark);
}

static void settle_intercept(Descent *s) {
  const Model *const model = s->model;
  double slope = model->gradient[0];
  for (int j = 1; j < width(s); j++) {
    slope += s->hessian[j] * (s->beta[j] - model->beta[j]);
  }
  s->beta[0] = model->beta[0] - slope / s->hessian[0];
}

void descent_solve(Descent *s, double lambda, double tolerance) {
  enum { MAX_SWEEPS = 10000 };
  /* A stride then costs about as much as the sweeps between two. */
  const int patience = 8 + width(s) / 16;
  for (int count = 1; count <= MAX_SWEEPS; count++) {
    if (!(sweep(s, lambda) > tolerance)) {
      break;
    }
    if (count % patience == 0) {
      stride(s, lambda);
      s->ctx->poll();
    }
  }
  if (s->first && s->hessian[0] > 0) {
    settle_intercept(s);
  }
}
