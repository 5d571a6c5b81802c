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

Screen screen_columns(Context *ctx, const Surrogate *f, const double *beta);

#endif
