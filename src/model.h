/* The surrogate's second-order model at one point, on some of the columns.
 *
 * Each column is divided by its scale, so nothing built on a model can depend
 * on a column's units. Arrays are indexed by position in `columns`. A model
 * lives in scratch space, and grows there as its Hessian is fetched. */
#ifndef ADIHT_MODEL_H
#define ADIHT_MODEL_H

#include <math.h>

#include "surrogate.h"

typedef struct {
  const Surrogate *f;
  Columns columns; /* in ascending order, with the point's whole support */
  double value, information;
  double *beta, *gradient, *diagonal;
  double **hessian; /* its columns; NULL until fetched */
  const double *curvature;
  Summary whole;
} Model;

Model model_new(Context *ctx, const Surrogate *f, const double *beta,
                Columns columns);

/* Fetches some columns of the Hessian, in one pass over the rows. */
void model_fetch(Context *ctx, Model *model, int count, const int *positions);

/* The whole Hessian, as one new square matrix. */
double *model_hessian(Context *ctx, const Model *model);

/* Writes scaled coefficients into `beta`, in the surrogate's units. */
void model_unscale(const Model *model, const double *scaled, double *beta);

static inline Role model_role(const Model *model, int k) {
  return (Role)model->f->role[model->columns.index[k]];
}

static inline double model_excess(const Model *model, int k) {
  return model_role(model, k) == ROLE_FREE
             ? model->f->excess[model->columns.index[k]]
             : 0;
}

/* The lasso on each free column is in proportion to the noise in its score. */
static inline double model_lasso(const Model *model, int k, double lambda) {
  return model_role(model, k) == ROLE_FREE
             ? lambda * sqrt(1 + model_excess(model, k))
             : 0;
}

/* A ridge shrinks every coefficient but the intercept. */
static inline double model_ridge(const Model *model, int k, double ridge) {
  return model->columns.index[k] == 0 ? 0 : ridge;
}

#endif
