/* The lasso on the surrogate. `lambda` multiplies the l1 norm of the scaled
 * free coefficients, in the units of the summed loss. */
#ifndef ADIHT_LASSO_H
#define ADIHT_LASSO_H

#include "surrogate.h"

/* Minimises from `beta`, in place. Unless `scan`, no column may enter. */
void lasso_fit(Context *ctx, const Surrogate *f, double lambda, bool scan,
               double *beta);

/* Solutions of the model at `beta`, for `count` falling values of lambda, as
 * the columns of the d by count matrix `path`. */
void lasso_path(Context *ctx, const Surrogate *f, const double *beta, int count,
                const double *lambda, double *path);

#endif
