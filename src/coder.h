/* Builds a design matrix from pieces, in time proportional to its entries. A
 * piece gives each row at most one entry, and no two pieces share a column. */
#ifndef ADIHT_CODER_H
#define ADIHT_CODER_H

#include <stddef.h>

typedef struct {
  int first;
  const int *at; /* row i's entry is in column first + at[i], or it has none if
                    that is negative. NULL puts them all in `first` */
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
void coder_sparse(Pieces pieces, int *next, int *row, double *value);

#endif
