/* The default fit: hard thresholding pursuit. It is Algorithm 1 with a step of
 * its own for each column, and Newton's method on the support. */
#ifndef ADIHT_SEARCH_H
#define ADIHT_SEARCH_H

#include "criterion.h"
#include "surrogate.h"

/* Room for `most` iterates, of which there are `count`. Each has its threshold
 * on a squared z statistic. If they are more, the last place has the latest. */
typedef struct {
  int most, count;
  double *lambda, *beta;
} Iterates;

/* Moves `beta`, in place, to a support that no tried move improves. */
void search_support(Context *ctx, const Surrogate *f, const Criterion *c,
                    double ridge, double *beta, Iterates *iterates);

#endif
