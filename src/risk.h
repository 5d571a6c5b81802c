/* The risk in replacing a row's loss by its second-order expansion. */
#ifndef ADIHT_RISK_H
#define ADIHT_RISK_H

#include "posterior.h"

typedef struct {
  double dispersion; /* the deviance of one chi-square */
  double range;      /* in standard deviations of the linear predictor */
  double precision;  /* that an ordinary row gives its linear predictor */
  bool meat;         /* the row's squared score is kept too */
} RiskSettings;

/* With s the standard deviation of a row's linear predictor, and e the worst
 * error of its linearised score within the range, its risk is s e / dispersion:
 * the standard errors by which it could move the estimate. The meat adds the
 * share of a variance that it could get wrong. The square of its leverage, were
 * its curvature an ordinary row's, is added too: a row far out in a tail is
 * moved by one more like it, however certain it seems. The risk is infinite
 * only if the loss is not finite at `beta`. */
void risk_rows(Context *ctx, const Surrogate *f, const double *beta,
               RowVariances spread, RiskSettings settings, double *risk);

#endif
