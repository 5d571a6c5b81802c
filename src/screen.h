/* Ranks the columns outside a working set, from what is stored of them. */
#ifndef ADIHT_SCREEN_H
#define ADIHT_SCREEN_H

#include "surrogate.h"

/* The members and the likeliest other columns, but not the support. */
typedef struct {
  Columns columns;
  const double *gain;      /* the fall in deviance, were it to enter */
  const double *explained; /* the share of it that the support explains */
  double deviance;
} Screen;

/* Lists no columns unless one outside the working set has a marginal gain of at
 * least `bar`. That takes only one pass over the rows to tell. */
Screen screen_columns(Context *ctx, const Surrogate *f, const double *beta,
                      double bar);

#endif
