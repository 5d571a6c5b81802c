/* One batch of the paper's Algorithm 1. */
#ifndef ADIHT_ALGORITHM1_H
#define ADIHT_ALGORITHM1_H

#include "surrogate.h"

typedef struct {
  double eta, kappa, lambda0, lambda_inf;
  /* The t >= 0 with t < log_kappa(lambda_inf / lambda0) + C_1 log N. */
  int iterations;
  /* The steps are those for the columns (Z - centre) / f->scale. A centre is
   * zero for column 0, and for all if that is excluded. NULL is the algorithm
   * to the letter: nothing is centred, and no step is shortened. */
  const double *centre;
} Schedule;

typedef struct {
  double *lambda; /* iterations + 1 thresholds, from t = 0 */
  double *beta;   /* d by (iterations + 1) */
} Trace;

typedef struct {
  bool stable;   /* the iterates did not diverge */
  int shortened; /* the steps that were shorter than eta */
} Outcome;

/* Iterates from `beta`, in place. `trace` may be NULL. */
Outcome algorithm1(Context *ctx, const Surrogate *f, Schedule schedule,
                   double *beta, const Trace *trace);

#endif
