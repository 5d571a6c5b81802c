#include "risk.h"

#include <math.h>

#include "rivals.h"

void risk_rows(Context *ctx, const Surrogate *f, const double *beta,
               RowSpread spread, double widest, Risks out) {
  const Rows *const rows = &f->rows;
  const int n = rows->n;
  double *const eta =
      rows_predict(ctx, rows, columns_nonzero(ctx, f->d, beta), beta);
  rivals_odds(ctx, rows, eta);
  double *const step = NEW(ctx, double, n);
  double *const moved = NEW(ctx, double, n);
  RowLoss *at[3];
  for (int side = 0; side < 3; side++) {
    for (int i = 0; i < n; i++) {
      step[i] = sqrt(3 * fmin(spread.variance[i] + spread.doubt[i], widest));
      moved[i] = eta[i] + (side - 1) * step[i];
    }
    at[side] = NEW(ctx, RowLoss, n);
    loss_rows(ctx, &f->loss, n, rows->y, moved, at[side]);
  }
  double usual = 0; /* weighted curvature */
  double weight = 0;
  for (int i = 0; i < n; i++) {
    usual += rows->weights[i] * at[1][i].curvature;
    weight += rows->weights[i];
  }
  for (int i = 0; i < n; i++) {
    const RowLoss below = at[0][i];
    const RowLoss above = at[2][i];
    const double variance = spread.variance[i] + spread.doubt[i];
    /* The two agree unless the curvature is Fisher's. At its peak it is level,
     * but not for long. */
    const double bend =
        (above.slope - 2 * at[1][i].slope + below.slope) / (step[i] * step[i]);
    const double change =
        fmax(fabs(above.curvature - below.curvature) / (2 * step[i]),
             at[1][i].curvature / sqrt(2 * widest));
    /* A row with next to no curvature has next to nothing to get wrong. */
    const double curvature = at[1][i].curvature + 0.1 * usual / weight;
    const double error =
        variance * fmax(bend * bend, change * change) / (curvature * curvature);
    const bool valid = isfinite(below.value + above.value + error);
    out.bend[i] = valid ? rows->weights[i] * bend : 0;
    out.error[i] = valid ? error : INFINITY;
    const double miss = bend * fmin(spread.variance[i], 4 * widest);
    out.noise[i] = valid ? rows->weights[i] * miss * miss / (2 * curvature) : 0;
    out.leverage[i] = variance * usual / n;
  }
}
