/* One batch of the paper's Algorithm 1, to the letter. */
#ifndef ADIHT_ALGORITHM1_H
#define ADIHT_ALGORITHM1_H

#include "surrogate.h"

typedef struct {
  double eta, kappa, lambda0, lambda_inf;
  int iterations; /* the t >= 0 with t < log_kappa(inf / 0) + C_1 log N */
} Schedule;

typedef struct {
  double *lambda; /* iterations + 1 thresholds, from t = 0 */
  double *beta;   /* d by (iterations + 1) */
} Trace;

/* Iterates from `beta`, in place. Returns false if the iterates diverge.
 * `trace` may be NULL. */
bool algorithm1(Context *ctx, const Surrogate *f, Schedule schedule,
                double *beta, const Trace *trace);

#endif
