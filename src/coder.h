/* Builds a design matrix from pieces, in time proportional to its entries. A
 * piece gives each row at most one entry, and no two pieces share a column. */
#ifndef ADIHT_CODER_H
#define ADIHT_CODER_H

#include "context.h"

typedef struct {
  int first;
  /* Row i's entry is in column first + at[i] - least, or it has none if at[i]
   * is below `least`. NULL puts them all in `first`. */
  const int *at;
  int least;
  const double *value; /* NULL for ones */
} Piece;

typedef struct {
  int n, p, count;
  const Piece *piece;
} Pieces;

/* Fills an n by p matrix. */
void coder_dense(Pieces pieces, double *x);

/* Fills in the p + 1 starts of compressed columns, which were zero. */
void coder_count(Pieces pieces, int *start);

/* Fills in their entries. `next` is a copy of the starts, and is used up. */
void coder_sparse(const Context *ctx, Pieces pieces, int *next, int *row,
                  double *value);

#endif
