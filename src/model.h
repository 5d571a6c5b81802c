/* The surrogate's second-order model at one point, on some of the columns.
 *
 * Each column is divided by its scale, so nothing built on a model can depend
 * on a column's units. Arrays are indexed by position in `columns`. A model
 * lives in scratch space, and grows there as its Hessian is fetched. */
#ifndef ADIHT_MODEL_H
#define ADIHT_MODEL_H

#include <math.h>

#include "groups.h"

typedef struct {
  const Surrogate *f;
  Columns columns; /* in ascending order, with the point's whole support */
  double value, information;
  double *beta, *gradient, *diagonal;
  double **hessian; /* its columns; NULL until fetched */
  RowWeights curvature;
  Groups groups;
  Summary whole;
} Model;

Model model_new(Context *ctx, const Surrogate *f, const double *beta,
                Columns columns);

/* The same model on only some of its `positions`, with the whole support. */
Model model_part(Context *ctx, const Model *model, Columns positions);

/* Fetches some columns of the Hessian, in one pass over the rows. */
void model_fetch(Context *ctx, Model *model, int count, const int *positions);

/* The whole Hessian, as one new square matrix. */
double *model_hessian(Context *ctx, const Model *model);

/* Its block for each group, of which the part below the diagonal is filled. */
double **model_blocks(Context *ctx, const Model *model);

/* Writes scaled coefficients into `beta`, in the surrogate's units and within
 * its bounds. */
void model_unscale(const Model *model, const double *scaled, double *beta);

static inline Role model_role(const Model *model, int k) {
  return (Role)model->f->role[model->columns.index[k]];
}

/* A column's curvature about its mean, nearly. Its variance is 1, so that is no
 * more than about the total curvature, wherever it is centred. */
static inline double model_curvature(const Model *model, int k) {
  return fmin(model->diagonal[k], model->information);
}

static inline double model_excess(const Model *model, int k) {
  return model_role(model, k) == ROLE_PENALISED
             ? surrogate_excess(model->f, model->columns.index[k])
             : 0;
}

/* The lasso on each free column is in proportion to the noise in its score. A
 * group has one for all its columns. */
static inline double model_lasso(const Model *model, int k, double lambda) {
  return model_role(model, k) == ROLE_PENALISED &&
                 group_of(&model->groups, k) == NO_GROUP
             ? lambda * sqrt(1 + model_excess(model, k))
             : 0;
}
double model_group_lasso(const Model *model, int g, double lambda);

/* A ridge shrinks every coefficient but the intercepts. */
static inline double model_ridge(const Model *model, int k, double ridge) {
  const int j = model->columns.index[k];
  const Surrogate *const f = model->f;
  const double own = f->ridge ? f->ridge[j] / f->scale[j] / f->scale[j] : 0;
  return j > f->levels ? ridge + own : j > 0 ? f->level_ridge : 0;
}

/* The bounds of a scaled coefficient. */
typedef struct {
  double low, high;
} Range;

static inline Range model_range(const Model *model, int k) {
  const Surrogate *const f = model->f;
  const int j = model->columns.index[k];
  return f->lower
             ? (Range){f->lower[j] * f->scale[j], f->upper[j] * f->scale[j]}
             : (Range){-INFINITY, INFINITY};
}

/* Whether a coefficient may have the sign of `direction`. */
static inline bool model_allows(const Model *model, int k, double direction) {
  const Range range = model_range(model, k);
  return direction > 0 ? range.high > 0 : direction == 0 || range.low < 0;
}

#endif
