#include "loss.h"

#include <math.h>
#include <string.h>

static RowLoss gaussian_loss(double y, double eta) {
  const double residual = eta - y;
  return (RowLoss){residual * residual / 2, residual, 1};
}

/* Written so that neither tail cancels. */
static RowLoss binomial_loss(double y, double eta) {
  const double odds = exp(-fabs(eta));
  const double likelier = 1 / (1 + odds);
  const double rarer = odds * likelier;
  const double surprise = eta > 0 ? 1 - y : y; /* share of the rarer outcome */
  double value = log1p(odds) + surprise * fabs(eta);
  if (y > 0 && y < 1) {
    value += y * log(y) + (1 - y) * log1p(-y);
  }
  const double slope = eta > 0 ? surprise - rarer : rarer - surprise;
  return (RowLoss){value, slope, likelier * rarer};
}

/* Written so that large counts do not cancel. */
static RowLoss poisson_loss(double y, double eta) {
  const double mu = exp(eta);
  if (y == 0) {
    return (RowLoss){mu, mu, mu};
  }
  const double excess = eta - log(y);
  return (RowLoss){y * (expm1(excess) - excess), mu - y, mu};
}

const Loss *loss_named(const char *name) {
  static const Loss losses[] = {{"gaussian", gaussian_loss, true},
                                {"binomial", binomial_loss, false},
                                {"poisson", poisson_loss, false}};
  for (size_t k = 0; k < sizeof losses / sizeof *losses; k++) {
    if (strcmp(name, losses[k].name) == 0) {
      return &losses[k];
    }
  }
  return NULL;
}
