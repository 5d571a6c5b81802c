/* Estimates the past of columns that enter a working set late.
 *
 * An entering column's entries of Hess are known for itself and for the
 * members. For the rest, write it as a regression on the members, over the
 * released rows, plus a residual. The regression's part is exact. The
 * residual's cross-products are taken from the rows in hand, where they are
 * clearly not zero, and scaled towards its known sum of squares. A column that
 * was zero, or that the members explain, is exact.
 *
 * Hess stays positive semi-definite on the members and any one other column.
 * Without that, the solver would run off along a direction of negative
 * curvature. */
#ifndef ADIHT_ENTERING_H
#define ADIHT_ENTERING_H

#include "surrogate.h"

/* Fills out[t] with the column of the stored Hess for entering[t]. Each is a
 * member for those that follow it, but all share one pass over the rows.
 * `dispersion` is the deviance of one chi-square. They start as zeros. One that
 * is sparse leaves out estimates that are far below the noise of sampling. */
void entering_complete(Context *ctx, const Surrogate *f, const double *beta,
                       double dispersion, Columns entering, Vector *out);

#endif
