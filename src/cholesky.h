/* Solves a positive semi-definite system as lm() does: a column that depends
 * on earlier ones is left out. LAPACK's dpotrf gives up at such a column, and
 * dpstrf reorders, so that rounding would decide which duplicate stays. */
#ifndef ADIHT_CHOLESKY_H
#define ADIHT_CHOLESKY_H

#include "context.h"

/* Overwrites the upper triangle of the m by m matrix `a` with its factor. A
 * dependent column gets a zero on the diagonal. */
void cholesky_factor(const Context *ctx, int m, double *a);

/* Overwrites `b` with the solution, which is zero at dependent columns. */
void cholesky_solve(const Context *ctx, int m, const double *factor, double *b);

#endif
