/* Weighted means and sums of squared deviations of columns. A constant column
 * gets its exact value and exactly zero. A column with a value that is not
 * finite, or too large to square, gets sums that are not finite, so this pass
 * also checks a batch. */
#ifndef ADIHT_MOMENTS_H
#define ADIHT_MOMENTS_H

#include "context.h"

typedef struct {
  int count;
  double weight;
  double *mean, *squares; /* `count` each */
} Moments;

/* Fills in column j, from `sums` about `shift`, which is a value of it. */
void moments_record(Moments out, int j, double shift, Sums sums);

/* Both fill `out`, whose weight is the total of the n > 0 weights `w`. */
void moments_dense(const Context *ctx, int n, const double *x, const double *w,
                   Moments out);
void moments_sparse(const Context *ctx, int n, const int *start, const int *row,
                    const double *value, const double *w, Moments out);

/* Adds earlier moments to `batch`, their weight multiplied by `discount`. */
void moments_pool(Moments *batch, double weight, const double *mean,
                  const double *squares, double discount);

/* The first column whose squares are too large, or too small, to compute with;
 * -1 if there is none. */
int moments_too_large(Moments moments);
int moments_too_small(Moments moments, const double *past_mean,
                      const double *past_squares);

/* A column's spread about its mean, or about zero. It is zero if what is left
 * is rounding, or has been forgotten. */
double moments_scale(Moments moments, int j, bool about_mean);

#endif
