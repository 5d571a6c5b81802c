/* The raw rows in hand: the current batch and any held ones. The operations are
 * those of stack.h, with or without a Kronecker design. */
#ifndef ADIHT_ROWS_H
#define ADIHT_ROWS_H

#include "kronecker.h"

typedef struct {
  int n; /* linear predictors: the stack's rows, times any kronecker's count */
  Stack stack;
  Kronecker kronecker;
  const double *y, *weights, *offset; /* n each */
  const double *copies;               /* of each row, or NULL for one */
  const double *variance; /* of each linear predictor, or NULL: see loss.h */
} Rows;

/* Z[, columns] beta[columns], in scratch space; with the offset, or without. */
double *rows_predict(Context *ctx, const Rows *rows, Columns columns,
                     const double *beta);
double *rows_times(Context *ctx, const Rows *rows, Columns columns,
                   const double *beta);

void rows_sums(Context *ctx, const Rows *rows, Columns columns, int count,
               const Weighting *by);

void rows_reach(Context *ctx, const Rows *rows, int d, const Reach *by,
                double least, double *sum, double *most);

void rows_cross(Context *ctx, const Rows *rows, Columns columns,
                Columns targets, RowWeights w, double *const *out);

int rows_gram_chunk(Context *ctx, const Rows *rows, int from, Columns columns,
                    RowWeights w, double *out);

/* Each row's matrix times its part of `x`, in scratch space. */
double *rows_weigh(Context *ctx, const Rows *rows, RowWeights w,
                   const double *x);

#endif
