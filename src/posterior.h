/* A normal approximation to the posterior of the coefficients, under the
 * empirical Bayes prior of prior.h. Its covariance is joint on the columns
 * where its mean is not zero, and diagonal on the rest. */
#ifndef ADIHT_POSTERIOR_H
#define ADIHT_POSTERIOR_H

#include "surrogate.h"

typedef struct {
  const double *mean;

  /* The joint covariance is the sum of the probes' outer products: exactly, or
   * on average if the columns are more than PROBES. Each has an entry for each
   * of them. */
  Columns joint;
  int probes;
  const double *probe;

  /* For each other column, its variance (`summed`), and the square that its
   * coefficient might have if it proved real (`largest`). */
  const Reach *reach;

  /* The variance that a column just below the threshold could add to the linear
   * predictor of an ordinary row. */
  double hidden;
} Posterior;

typedef struct {
  double dispersion;   /* the deviance of one chi-square */
  double threshold;    /* on a squared z statistic */
  double widest;       /* the most variance that a row is averaged over */
  int rounds;          /* with none, the mean stays where it starts */
  int most;            /* free columns where the mean is not zero */
  const double *scale; /* each column's robust one */
} PosteriorSettings;

/* Moves `beta` to the mean, in place. The rest is left in scratch space. */
Posterior posterior_fit(Context *ctx, const Surrogate *f,
                        PosteriorSettings settings, double *beta);

/* The variance of each row's linear predictor, and the `extra` that it would
 * have if its least known column proved real. */
typedef struct {
  double *variance, *extra;
} RowVariances;

RowVariances posterior_rows(Context *ctx, const Posterior *posterior, int d,
                            const Rows *rows);

#endif
