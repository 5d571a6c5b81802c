/* How well an estimate predicts rows that it has not seen: the one-step-ahead
 * loss, and the sums that the monitor in R/model-monitor.R tests. */
#ifndef ADIHT_FORECAST_H
#define ADIHT_FORECAST_H

#include "loss.h"
#include "rows.h"

/* With a row's weighted deviance, its weighted residual r and curvature v, and
 * the distance u of its linear predictor from the usual one: */
typedef struct {
  double n;
  double loss, loss2;         /* the deviances, and their squares */
  double residual, residual2; /* r, and r^2 */
  double variance;            /* v */
  double slope, slope2;       /* -r u, and its square */
  double explained;           /* v u^2 */
} Forecast;

/* The response and the linear predictors are first divided by `spread`. */
Forecast forecast_rows(Context *ctx, const Loss *loss, const Rows *rows, int d,
                       const double *beta, double usual, double spread);

/* The weighted deviance under an intercept alone. */
double forecast_null(Context *ctx, const Loss *loss, const Rows *rows,
                     double intercept);

#endif
