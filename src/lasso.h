/* The lasso and the elastic net on the surrogate, in the units of the summed
 * loss. */
#ifndef ADIHT_LASSO_H
#define ADIHT_LASSO_H

#include "penalty.h"

/* Minimises from `beta`, in place. Unless `scan`, no column may enter. A
 * `slack` above zero asks for a rough solution: a pass over the columns that
 * gains less is the last. */
void lasso_fit(Context *ctx, const Surrogate *f, Penalty penalty, bool scan,
               double slack, double *beta);

/* Solutions of the model at `beta`, for `count` falling values of lambda, each
 * with its ridge, as the columns of the d by count matrix `path`. */
void lasso_path(Context *ctx, const Surrogate *f, const double *beta, int count,
                const double *lambda, const double *ridge, double slack,
                double *path);

#endif
