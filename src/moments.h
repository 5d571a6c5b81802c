/* Weighted means and sums of squared deviations of the columns of a batch. A
 * constant column gets its exact value and exactly zero. A column with a value
 * that is not finite, or too large to square, gets sums that are not finite,
 * so this pass also checks the batch. */
#ifndef ADIHT_MOMENTS_H
#define ADIHT_MOMENTS_H

#include "context.h"

typedef struct {
  int n, p; /* n > 0 */
  const double *weights;
  double *mean, *squares; /* p each */
} Moments;

void moments_dense(const Context *ctx, const double *x, Moments out);

void moments_sparse(const int *start, const int *row, const double *value,
                    Moments out);

#endif
