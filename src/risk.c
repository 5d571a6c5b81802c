#include "risk.h"

#include <math.h>

#include "softmax.h"

void risk_rows(Context *ctx, const Surrogate *f, const double *beta,
               RowVariances spread, RiskSettings settings, double *risk) {
  const double vast = 1e100;
  const Rows *const rows = &f->rows;
  const int n = rows->n;
  double *const eta =
      rows_predict(ctx, rows, columns_nonzero(ctx, f->d, beta), beta);
  softmax_odds(ctx, rows, eta);
  RowLoss *const here = UNSET(ctx, RowLoss, n);
  RowLoss *const there = UNSET(ctx, RowLoss, n);
  double *const moved = UNSET(ctx, double, n);
  double *const sd = UNSET(ctx, double, n);
  loss_rows(ctx, &f->loss, n, rows->y, eta, here);
  for (int i = 0; i < n; i++) {
    sd[i] = sqrt(spread.variance[i] + spread.extra[i]);
    risk[i] = isfinite(here[i].value) ? 0 : INFINITY;
  }
  for (int side = -1; side <= 1; side += 2) {
    for (int i = 0; i < n; i++) {
      moved[i] = eta[i] + side * settings.range * sd[i];
    }
    loss_rows(ctx, &f->loss, n, rows->y, moved, there);
    for (int i = 0; i < n; i++) {
      const double scale = rows->weights[i] * sd[i] / settings.dispersion;
      const double change = there[i].slope - here[i].slope;
      const double linear = here[i].curvature * (moved[i] - eta[i]);
      const double square = change * (there[i].slope + here[i].slope);
      const double leverage = settings.precision * sd[i] * sd[i];
      const double own = leverage * leverage +
                         scale * (fabs(change - linear) +
                                  (settings.meat ? scale * fabs(square) : 0));
      const double bounded =
          own < vast && isfinite(there[i].value) ? own : vast;
      risk[i] = bounded > risk[i] ? bounded : risk[i];
    }
  }
}
