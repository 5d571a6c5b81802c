/* The support of a sparse row of the precision matrix, inverse(Hess): the
 * columns that predict a given column, found by hard thresholding. */
#ifndef ADIHT_NEIGHBOURS_H
#define ADIHT_NEIGHBOURS_H

#include "criterion.h"
#include "surrogate.h"

typedef struct Neighbourhood Neighbourhood;

/* It lives in scratch space, and keeps each column of Hess that it reads. */
Neighbourhood *neighbours_new(Context *ctx, const Surrogate *f,
                              const double *beta);

/* The columns that predict column `target`, beyond the support of `beta`. */
Columns neighbours_of(Neighbourhood *search, const Criterion *c, int target);

#endif
