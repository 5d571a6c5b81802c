/* How badly a row's expansion could miss its loss. */
#ifndef ADIHT_RISK_H
#define ADIHT_RISK_H

#include "belief.h"

/* One of each for every row. */
typedef struct {
  double *bend;  /* the third derivative of its weighted loss */
  double *error; /* the squared relative change of its curvature, over its
                    variance and its doubt; infinite if the loss ends there */
  double
      *noise; /* the variance of the error in its slope, over its curvature */
  double *leverage; /* those times the curvature of an ordinary row */
} Risks;

/* Derivatives are taken over a variance of at most `widest`. */
void risk_rows(Context *ctx, const Surrogate *f, const double *beta,
               RowSpread spread, double widest, Risks out);

#endif
