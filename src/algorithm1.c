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

bool algorithm1(Context *ctx, const Surrogate *f, Schedule schedule,
                double *beta, const Trace *trace) {
  const double tolerable = tolerable_loss(ctx, f, beta);
  const Columns columns = surrogate_columns(ctx, f);
  const Scratch *const mark = ctx->top;
  double lambda = schedule.lambda0;
  note(trace, 0, lambda, f->d, beta);

  for (int t = 0; t < schedule.iterations; t++) {
    /* grad f_b(beta) + Inter + Hess beta */
    const double *const gradient =
        surrogate_expand(ctx, f, beta, columns, NULL).gradient;
    lambda = fmax(schedule.kappa * lambda, schedule.lambda_inf);
    for (int k = 0; k < columns.count; k++) {
      const int j = columns.index[k];
      const double H = beta[j] - schedule.eta * gradient[k];
      if (!isfinite(H)) {
        return false;
      }
      beta[j] = fabs(H) >= lambda || f->role[j] == ROLE_KEPT ? H : 0;
    }
    note(trace, t + 1, lambda, f->d, beta);
    scratch_release(ctx, mark);
  }

  const double loss = surrogate_value(ctx, f, beta);
  return isfinite(loss) && loss <= tolerable;
}
