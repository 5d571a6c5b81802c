#include "forecast.h"

#include "softmax.h"

Forecast forecast_rows(Context *ctx, const Loss *loss, const Rows *rows, int d,
                       const double *beta, double usual, double spread) {
  const Scratch *const mark = ctx->top;
  const int n = rows->stack.n;
  double *const eta =
      rows_predict(ctx, rows, columns_nonzero(ctx, d, beta), beta);
  double *const odds =
      rows->kronecker.softmax ? COPY(ctx, double, eta, rows->n) : eta;
  const double *const surplus = softmax_odds(ctx, rows, odds);
  RowLoss *const each = UNSET(ctx, RowLoss, rows->n);
  loss_rows(ctx, loss, rows->n, rows->y, odds, each);

  const double inverse = 1 / spread;
  Forecast sums = {.n = n};
  for (int i = 0; i < n; i++) {
    const double weight = rows->weights[i];
    double value = surplus ? surplus[i] : 0;
    for (int at = i; at < rows->n; at += n) {
      const double r = -weight * each[at].slope * inverse;
      const double v = weight * each[at].curvature;
      const double u = (eta[at] - usual) * inverse;
      value += each[at].value;
      sums.residual += r;
      sums.residual2 += r * r;
      sums.variance += v;
      sums.slope -= r * u;
      sums.slope2 += r * u * r * u;
      sums.explained += v * u * u;
    }
    const double deviance = 2 * weight * value * inverse * inverse;
    sums.loss += deviance;
    sums.loss2 += deviance * deviance;
  }
  scratch_release(ctx, mark);
  return sums;
}

double forecast_null(Context *ctx, const Loss *loss, const Rows *rows,
                     double intercept) {
  const Scratch *const mark = ctx->top;
  const double *const eta =
      rows_predict(ctx, rows, columns_all(ctx, 1), &intercept);
  RowLoss *const each = UNSET(ctx, RowLoss, rows->n);
  loss_rows(ctx, loss, rows->n, rows->y, eta, each);
  double value = 0;
  for (int i = 0; i < rows->n; i++) {
    value += rows->weights[i] * each[i].value;
  }
  scratch_release(ctx, mark);
  return 2 * value;
}
