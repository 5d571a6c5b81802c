/* Refinement on a fixed support, to convergence. */
#ifndef ADIHT_NEWTON_H
#define ADIHT_NEWTON_H

#include "model.h"

/* Fills `factor` with the Cholesky factor of the Hessian and its ridge. */
void newton_factor(Context *ctx, const Model *model, double ridge,
                   double *factor);

/* Solves for the Newton step within any bounds, and returns the fall that it
 * promises. */
double newton_step(Context *ctx, const Model *model, double ridge,
                   const double *factor, double *step);

typedef struct {
  double value;       /* of the surrogate */
  double objective;   /* with the ridge */
  double information; /* the total curvature */
} Refined;

/* Minimises over the kept columns and the non-zeros of `beta`, in place. It
 * gives up once the objective plainly cannot fall to `goal`. If `separated` is
 * not NULL, it also stops at coefficients that are on their way to infinity,
 * and flags them. */
Refined newton_refine(Context *ctx, const Surrogate *f, double ridge,
                      double goal, double *beta, bool *separated);

#endif
