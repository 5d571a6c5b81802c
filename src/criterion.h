/* What hard thresholding minimises: the deviance in units of the dispersion,
 * plus `threshold` for each free column in the support. A column whose score
 * has an excess of variance pays that share more. */
#ifndef ADIHT_CRITERION_H
#define ADIHT_CRITERION_H

#include <stdbool.h>

/* A smaller fall in the criterion may be rounding. */
static const double CRITERION_ROUNDING = 1e-6;

typedef struct {
  double threshold; /* on a squared z statistic */
  double n;         /* the effective sample size */
  double
      dispersion;   /* the deviance of one chi-square at the least dispersion */
  bool estimated;   /* the dispersion may exceed its least value */
  double inflation; /* the real variance of the scores, over the model's */
} Criterion;

/* The deviance of one chi-square, for a fit with this deviance. */
double criterion_dispersion(const Criterion *c, double deviance);

/* The two terms of the criterion. `excess` is summed over the selected. */
double criterion_misfit(const Criterion *c, double deviance);
double criterion_price(const Criterion *c, int kept, int selected,
                       double excess);

/* The deviance that has this misfit. */
double criterion_deviance(const Criterion *c, double misfit);

#endif
