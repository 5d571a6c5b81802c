/* Solves a positive semi-definite system as lm() does: a column that depends
 * on earlier ones is left out. LAPACK's dpotrf gives up at such a column, and
 * dpstrf reorders, so that rounding would decide which duplicate stays. */
#ifndef ADIHT_CHOLESKY_H
#define ADIHT_CHOLESKY_H

#include "context.h"

/* Overwrites the upper triangle of the m by m matrix `a` with its factor. A
 * dependent column gets a zero on the diagonal. */
void cholesky_factor(const Context *ctx, int m, double *a);

/* The same for column j alone, once the earlier ones are done. */
void cholesky_extend(const Context *ctx, int m, double *a, int j);

/* Overwrites `b` with the solution of the first `count` equations, which is
 * zero at dependent columns. */
void cholesky_solve(const Context *ctx, int m, const double *factor, int count,
                    double *b);

/* Its halves, which solve factor' x = b, and then factor x = b. */
void cholesky_backward(const Context *ctx, int m, const double *factor,
                       int count, double *b);
void cholesky_forward(const Context *ctx, int m, const double *factor,
                      int count, double *b);

#endif
