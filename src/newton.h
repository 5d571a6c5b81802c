/* Refinement on a fixed support, to convergence. */
#ifndef ADIHT_NEWTON_H
#define ADIHT_NEWTON_H

#include "surrogate.h"

typedef struct {
  double value;       /* of the surrogate */
  double objective;   /* with the ridge */
  double information; /* the total curvature */
  bool finite;        /* false if the minimum lies at infinity: separation */
} Refined;

/* Minimises over the kept columns and the non-zeros of `beta`, in place. */
Refined newton_refine(Context *ctx, const Surrogate *f, double ridge,
                      double *beta);

#endif
