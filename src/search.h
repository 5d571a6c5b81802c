/* The default fit: iterative hard thresholding with Newton steps. */
#ifndef ADIHT_SEARCH_H
#define ADIHT_SEARCH_H

#include "criterion.h"
#include "surrogate.h"

/* Moves `beta`, in place, to a support that no tried move improves. */
void search_support(Context *ctx, const Surrogate *f, const Criterion *c,
                    double ridge, double *beta);

#endif
