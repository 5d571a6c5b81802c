/* The paper's surrogate loss: the exact loss of the rows in hand, plus the
 * summary of all earlier ones. Every solver minimises it. */
#ifndef ADIHT_SURROGATE_H
#define ADIHT_SURROGATE_H

#include "loss.h"
#include "rows.h"
#include "summary.h"
#include "tuning.h"

typedef enum {
  ROLE_EXCLUDED,  /* stays at zero: constant so far, or an unwanted intercept */
  ROLE_PENALISED, /* subject to the threshold */
  ROLE_UNPENALISED /* never thresholded */
} Role;

typedef struct {
  int d;
  double n; /* rows behind it, in hand or released */
  Loss loss;
  Rows rows; /* none if the loss is of the whole batch */
  Summary past;
  const int *role; /* a Role for each column */
  const double
      *scale; /* each column's spread; positive unless it is excluded */
  /* Of its score's variance over the pooled, as a share. */
  const double *excess;
  /* NULL; or the first column of its group, and its share of a single column's
   * price. The free columns of a group enter and leave together. */
  const int *group;
  const double *share;
  const double *lower, *upper; /* NULL, or its bounds */
  const double *ridge;         /* NULL, or its own, in its units */
  /* Columns 1 to `levels` are the intercepts of Kronecker rows. No ridge
   * reaches them but one that keeps those of empty classes and intervals
   * finite. */
  int levels;
  double
      pseudocount; /* the weight of one event; 0 if no minimum is at infinity */
  double level_ridge;
  Tuning tuning;
} Surrogate;

/* By how much a free column's price exceeds a plain one's, as a share of it. */
static inline double surrogate_excess(const Surrogate *f, int j) {
  return f->share ? f->share[j] * (1 + f->excess[j]) - 1 : f->excess[j];
}

/* The surrogate and its derivatives at one point, on some of the columns. */
typedef struct {
  double value;
  double information;          /* the total curvature: Hess[0, 0] */
  double pull;                 /* the total slope of the rows in hand */
  double *gradient, *diagonal; /* one for each column asked for */
  const double *slope;         /* weight * (g'(eta) - y), for each row */
  RowWeights curvature;        /* weight * g''(eta) */
  Summary whole; /* has the Hessian of a whole-batch loss, or a NULL one */
} Expansion;

double surrogate_value(Context *ctx, const Surrogate *f, const double *beta);

/* More sums to take in the same pass over the rows. One with no weights takes
 * the rows' curvatures. Any `scores` takes the squares of their scores: each
 * row's slope, never averaged, and over the root of its copies. */
typedef struct {
  int count;
  const Weighting *by, *scores;
} Extras;

/* The arrays are left in scratch space. `also` may be NULL. */
Expansion surrogate_expand(Context *ctx, const Surrogate *f, const double *beta,
                           Columns columns, const Extras *also);

/* Entry j of the Hessian's column 0, but for the part of the rows. */
static inline double expansion_first(const Surrogate *f, const Expansion *at,
                                     int j) {
  return summary_hess(&f->past, j, 0) +
         (at->whole.hess ? summary_hess(&at->whole, j, 0) : 0);
}

/* Whether the surrogate equals its expansion at any point. */
static inline bool surrogate_is_quadratic(const Surrogate *f) {
  return f->loss.quadratic || (f->rows.n == 0 && !f->loss.whole);
}

/* The columns that are not excluded. */
Columns surrogate_columns(Context *ctx, const Surrogate *f);

/* The kept columns, and the free ones where `beta` is not zero in the group. */
Columns surrogate_support(Context *ctx, const Surrogate *f, const double *beta);

/* The nearest coefficient within column j's bounds. */
double surrogate_clamp(const Surrogate *f, int j, double beta);

/* Halves the way from `beta` to `safe` for as long as that lowers the loss. An
 * outlying row can make the last estimate a hopeless start. */
void surrogate_retreat(Context *ctx, const Surrogate *f, const double *safe,
                       double *beta);

#endif
