/* What a working set needs beyond the solver: to rank the columns outside it,
 * and to estimate the past of one that enters late. */
#ifndef ADIHT_WORKING_H
#define ADIHT_WORKING_H

#include "surrogate.h"

/* The members and the likeliest other columns, but not the support. */
typedef struct {
  Columns columns;
  const double *gain;      /* the fall in deviance, were it to enter */
  const double *explained; /* the share of it that the support explains */
  double deviance;
} Screen;

Screen working_screen(Context *ctx, const Surrogate *f, const double *beta);

/* Fills `column` with the newcomer's column of the stored Hess.
 *
 * Its entries for itself and for the members are known. For the rest, write it
 * as a regression on the members, over the released rows, plus a residual. The
 * regression's part is exact. The residual's cross-products are taken from the
 * rows in hand, where they are clearly not zero, and scaled to its known sum of
 * squares. A column that was zero, or that the members explain, is exact.
 *
 * Hess stays positive semi-definite on the members and any one other column.
 * Without that, the solver would run off along a direction of negative
 * curvature. */
void working_complete(Context *ctx, const Surrogate *f, const double *beta,
                      int newcomer, double *column);

#endif
