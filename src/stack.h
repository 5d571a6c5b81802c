/* Blocks, one under another. The operations are those of block.h. */
#ifndef ADIHT_STACK_H
#define ADIHT_STACK_H

#include "block.h"

typedef struct {
  int n, blocks;
  const Block *block;
} Stack;

/* Columns 0 to count - 1. */
Columns columns_all(Context *ctx, int count);

/* The columns where `beta`, of length d, is not zero. */
Columns columns_nonzero(Context *ctx, int d, const double *beta);

void stack_predict(const Context *ctx, Stack stack, Columns columns,
                   const double *beta, double *eta);

/* Takes `count` weightings in one pass over the rows. */
void stack_sums(const Context *ctx, Stack stack, Columns columns, int count,
                const Weighting *by);

void stack_reach(const Context *ctx, Stack stack, int d, const Reach *by,
                 double least, double *sum, double *most);

void stack_squares(Context *ctx, Stack stack, Columns columns, const double *p,
                   int used, double *out);

void stack_cross(Context *ctx, Stack stack, Columns columns, Columns targets,
                 const double *w, double *const *out);

/* Adds one chunk of rows, starting at row `from`, to the lower triangle of
 * `out`, and returns the next row. A chunk is added whole or not at all. */
int stack_gram_chunk(Context *ctx, Stack stack, int from, Columns columns,
                     const double *w, double *out);

#endif
