/* The elastic net on a quadratic model, by coordinate descent. */
#ifndef ADIHT_DESCENT_H
#define ADIHT_DESCENT_H

#include "descent_sparse.h"

/* The intercepts are profiled out, so that they cannot slow the descent. */
typedef struct {
  Context *ctx;
  const Model *model;
  SparseDescent *sparse; /* while it serves, only `beta` is set below */
  int first;             /* the number of intercepts, which come first */
  double ridge;          /* that is in the next two */
  double *hessian;       /* each intercept's column is given the earlier ones */
  double *gradient;      /* at `beta` */
  double *beta;          /* scaled; starts at the model's point */
  double *slope;         /* each intercept's, at that point */
  double *work, *spare;  /* one for each column */
} Descent;

Descent descent_new(Context *ctx, const Model *model);

/* Goes on from `beta` to the minimum under a penalty, until a pass over the
 * columns gains less than `tolerance`. */
void descent_solve(Descent *s, Penalty penalty, double tolerance);

#endif
