/* How far to believe each of many z statistics. Their true means are taken to
 * come from a mixture of zero and of normals, whose shares are learnt from them
 * all. So noise is shrunk to nothing where signals are few, and weak signals
 * are kept where they are many. */
#ifndef ADIHT_PRIOR_H
#define ADIHT_PRIOR_H

#include "context.h"
#include "tuning.h"

/* The true mean is `share` times z, give or take this `variance`. */
typedef struct {
  double share, variance;
} Shrinkage;

/* One for each of the squared statistics, in scratch space. */
Shrinkage *prior_shrinkage(Context *ctx, const Tuning *tuning, int count,
                           const double *squares);

#endif
