/* What a column's values are usually like, for R/model-shift.R. Means and
 * variances cannot tell another unit from a heavy tail, but the logarithms of
 * the values can. Only some rows are read, in short runs from all over a batch,
 * so the cost does not grow with its rows. All are read only if the variance
 * has leapt, or the column is sparse. */
#ifndef ADIHT_SHIFT_H
#define ADIHT_SHIFT_H

#include <stdbool.h>

typedef struct {
  double count, logs, squares; /* non-zeros; sums of log2 |x| and its square */
  double rows, changes;        /* rows; those that differ from the one before */
  double steps;                /* the sum of log2 |change| */
  double falls;                /* batches with a value below the last one */
  double last;                 /* the value in the last row */
} Profile;

/* The `stored` values of a column of n rows; the others are zero. */
typedef struct {
  int n, stored;
  const double *value;
} Values;

typedef struct {
  double log_factor; /* log2 of a ratio of typical sizes */
  double distance;   /* in standard deviations */
  double changing;   /* share of rows that change, in a column that varies */
  double log_chance; /* of a constant batch */
  double wild;       /* standard deviations to a value that is far out */
  double values;     /* the fewest of those that matter */
  double seen;       /* a smaller share of values that are not missing is odd */
} ShiftLimits;

/* A column's earlier `mean` and `variance`, and the `squares` of deviations
 * that the batch adds, over its mean weight. */
typedef struct {
  double mean, variance, squares;
} Spread;

/* Adds some values to `profile`, after multiplying its sums by `discount`.
 * Returns whether they differ enough from it, or from the earlier `spread`,
 * to be worth reading in full. */
bool shift_screen(Profile *profile, double discount, Values x, Spread spread,
                  bool response, ShiftLimits limits);

#endif
