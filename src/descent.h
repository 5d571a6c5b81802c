/* The lasso on a quadratic model, by coordinate descent. */
#ifndef ADIHT_DESCENT_H
#define ADIHT_DESCENT_H

#include "model.h"

/* The intercept is profiled out, so that it cannot slow the descent. */
typedef struct {
  Context *ctx;
  const Model *model;
  int first;        /* 1 if position 0 is the intercept, else 0 */
  double *hessian;  /* its column 0 is left as it was */
  double *gradient; /* at `beta` */
  double *beta;     /* scaled; starts at the model's point */
} Descent;

Descent descent_new(Context *ctx, const Model *model);

/* Goes on from `beta` to the minimum under `lambda`, until a pass over the
 * columns gains less than `tolerance`. */
void descent_solve(Descent *s, double lambda, double tolerance);

#endif
