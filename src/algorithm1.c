#include "algorithm1.h"

#include <math.h>
#include <string.h>

static void note(const Trace *trace, int t, double lambda, int d,
                 const double *beta) {
  if (trace) {
    trace->lambda[t] = lambda;
    memcpy(trace->beta + column_at(t, d), beta, sizeof(double) * (size_t)d);
  }
}

/* Iterates can run away without overflowing. A stable step never ends with a
 * loss several times that of both its start and zero. */
static double tolerable_loss(Context *ctx, const Surrogate *f,
                             const double *start) {
  const double at_zero = surrogate_value(ctx, f, NEW(ctx, double, f->d));
  return 4 * fmax(fabs(at_zero), fabs(surrogate_value(ctx, f, start)));
}

/* A step of length eta with threshold lambda is a proximal gradient step for
 * the loss plus lambda^2 / (2 eta) for each non-zero. So a short enough step at
 * that `price` never raises this sum. If it does not, `loss` becomes that at
 * `next`. */
static bool descends(Context *ctx, const Surrogate *f, double price,
                     double *loss, const double *beta, const double *next) {
  const double rounding = 1e-13 * fabs(*loss);
  const double after = surrogate_value(ctx, f, next);
  int entered = 0;
  for (int j = 0; j < f->d; j++) {
    entered +=
        (f->role[j] == ROLE_PENALISED) * ((next[j] != 0) - (beta[j] != 0));
  }
  const bool lower = after + price * entered <= *loss + rounding;
  *loss = lower ? after : *loss;
  return lower;
}

/* next = T_lambda(beta - eta gradient), on the standardised columns. Returns
 * false if it overflows. */
static bool step(const Surrogate *f, const double *centre, Columns columns,
                 const double *gradient, double eta, double lambda,
                 const double *beta, double *next) {
  for (int k = 0; k < columns.count; k++) {
    const int j = columns.index[k];
    const double scale = f->scale[j];
    const double slope = gradient[k] - (centre ? centre[j] * gradient[0] : 0);
    const double H = beta[j] - eta * (slope / scale / scale);
    if (!isfinite(H)) {
      return false;
    }
    next[j] =
        fabs(H) * scale >= lambda || f->role[j] == ROLE_UNPENALISED ? H : 0;
    if (centre) {
      next[0] -= centre[j] * (next[j] - beta[j]);
    }
  }
  return true;
}

Outcome algorithm1(Context *ctx, const Surrogate *f, Schedule schedule,
                   double *beta, const Trace *trace) {
  const double tolerable = tolerable_loss(ctx, f, beta);
  const Columns columns = surrogate_columns(ctx, f);
  double *const next = COPY(ctx, double, beta, f->d);
  const Scratch *const mark = ctx->top;
  const bool literal = schedule.centre == NULL;
  double lambda = schedule.lambda0;
  double loss = literal ? 0 : surrogate_value(ctx, f, beta);
  double share = 1; /* of eta, that a step takes */
  int shortened = 0;
  note(trace, 0, lambda, f->d, beta);

  for (int t = 0; t < schedule.iterations; t++) {
    /* grad f_b(beta) + Inter + Hess beta */
    const double *const gradient =
        surrogate_expand(ctx, f, beta, columns, NULL).gradient;
    lambda = fmax(schedule.kappa * lambda, schedule.lambda_inf);
    const double price = lambda / schedule.eta * lambda / 2;
    share = fmin(2 * share, 1);
    while (!step(f, schedule.centre, columns, gradient, share * schedule.eta,
                 sqrt(share) * lambda, beta, next) ||
           !(literal || descends(ctx, f, price, &loss, beta, next))) {
      if (literal || share == 0) {
        return (Outcome){false, shortened};
      }
      share /= 2;
    }
    shortened += share < 1;
    memcpy(beta, next, sizeof(double) * (size_t)f->d);
    note(trace, t + 1, lambda, f->d, beta);
    scratch_release(ctx, mark);
  }

  loss = surrogate_value(ctx, f, beta);
  return (Outcome){isfinite(loss) && (!literal || loss <= tolerable),
                   shortened};
}
