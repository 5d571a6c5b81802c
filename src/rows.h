/* The raw rows in hand: the current batch and any held ones, stacked. The
 * operations are those of block.h, over all the blocks. */
#ifndef ADIHT_ROWS_H
#define ADIHT_ROWS_H

#include "block.h"

typedef struct {
  int n, blocks;
  const Block *block;
  const double *y, *weights, *offset; /* n each */
  const double *variance; /* of each linear predictor, or NULL: see loss.h */
} Rows;

/* Columns 0 to count - 1. */
Columns columns_all(Context *ctx, int count);

/* The columns where `beta`, of length d, is not zero. */
Columns columns_nonzero(Context *ctx, int d, const double *beta);

/* offset + Z[, columns] beta[columns], in scratch space. */
double *rows_predict(Context *ctx, const Rows *rows, Columns columns,
                     const double *beta);

/* Takes `count` weightings in one pass over the rows. */
void rows_sums(const Context *ctx, const Rows *rows, Columns columns, int count,
               const Weighting *by);

void rows_cross(Context *ctx, const Rows *rows, Columns columns,
                Columns targets, const double *w, double *const *out);

/* Adds one chunk of rows, starting at row `from`, to the lower triangle of
 * `out`, and returns the next row. A chunk is added whole or not at all. */
int rows_gram_chunk(Context *ctx, const Rows *rows, int from, Columns columns,
                    const double *w, double *out);

#endif
