/* Row-by-row methods, for comparison in studies. No fit uses them. */
#ifndef ADIHT_ONLINE_H
#define ADIHT_ONLINE_H

#include "context.h"
#include "loss.h"

typedef struct {
  int n, p;
  const double *x, *y; /* x is p by n: a row of the data in each column */
  Loss loss;
} Examples;

/* Stochastic gradient descent. Step t, counted from the start of the stream,
 * has length rate * (1 + t / p)^-decay. */
typedef struct {
  double rate, decay, seen;
} Sgd;

/* Updates the iterate `theta` and the `mean` of all iterates, in place. */
void sgd_batch(const Context *ctx, Examples data, Sgd sgd, double *theta,
               double *mean);

/* One epoch of regularised dual averaging in an l1 ball (RADAR). */
typedef struct {
  double radius, rate, lambda;
} Radar;

/* Replaces `centre` by the epoch's mean iterate. */
void radar_epoch(Context *ctx, Examples data, Radar radar, double *centre);

#endif
