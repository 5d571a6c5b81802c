#include "online.h"

#include <math.h>

static double slope_at(const Context *ctx, Examples data, int i,
                       const double *theta) {
  const double eta =
      ctx->kernel->dot(data.p, data.x + column_at(i, data.p), theta);
  RowLoss row;
  loss_rows(ctx, &data.loss, 1, data.y + i, &eta, &row);
  return row.slope;
}

static double sign(double x) { return (x > 0) - (x < 0); }

void sgd_batch(const Context *ctx, Examples data, Sgd sgd, double *theta,
               double *mean) {
  for (int i = 0; i < data.n; i++) {
    const double t = sgd.seen + i + 1;
    const double step = sgd.rate * pow(1 + t / data.p, -sgd.decay);
    ctx->kernel->axpy(data.p, -step * slope_at(ctx, data, i, theta),
                      data.x + column_at(i, data.p), 0, theta);
    for (int j = 0; j < data.p; j++) {
      mean[j] += (theta[j] - mean[j]) / t;
    }
  }
}

/* Sets power = sign(mu) |mu / norm|^(q - 1), and returns the q-norm of mu. The
 * powers are taken of mu over its largest element, so none overflows. */
static double dual_map(int p, const double *mu, double q, double *power) {
  double largest = 0;
  for (int j = 0; j < p; j++) {
    largest = fmax(largest, fabs(mu[j]));
  }
  double sum = 0;
  for (int j = 0; largest > 0 && j < p; j++) {
    const double share = fabs(mu[j]) / largest;
    power[j] = copysign(pow(share, q - 1), mu[j]);
    sum += fabs(power[j]) * share;
  }
  const double rescale = largest > 0 ? pow(sum, (1 - q) / q) : 0;
  for (int j = 0; j < p; j++) {
    power[j] *= rescale;
  }
  return largest * pow(sum, 1 / q);
}

void radar_epoch(Context *ctx, Examples data, Radar radar, double *centre) {
  const int p = data.p;
  const double q = fmax(2, 2 * log(p));
  const double a = q / (q - 1);
  double *const theta = COPY(ctx, double, centre, p);
  double *const mu = NEW(ctx, double, p);
  double *const power = NEW(ctx, double, p);
  double *const mean = NEW(ctx, double, p);
  for (int i = 0; i < data.n; i++) {
    const double slope = slope_at(ctx, data, i, theta);
    for (int j = 0; j < p; j++) {
      mu[j] +=
          slope * data.x[column_at(i, p) + j] + radar.lambda * sign(theta[j]);
    }
    const double step = radar.rate / sqrt(i + 1);
    const double reach =
        (a - 1) * step * radar.radius * dual_map(p, mu, q, power);
    const double xi = fmax(0, reach - 1);
    for (int j = 0; j < p; j++) {
      theta[j] = centre[j] - radar.radius * reach / (1 + xi) * power[j];
      mean[j] += theta[j] / data.n;
    }
    ctx->poll();
  }
  for (int j = 0; j < p; j++) {
    centre[j] = mean[j];
  }
}
