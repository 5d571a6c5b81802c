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

/* For a piece with `at`: the column of row i's entry, counted from 1; or 0 if
 * it has none. There is no branch, since a baseline level may come at random.
 */
static inline int piece_column(Piece piece, int i) {
  const unsigned own = (unsigned)piece.at[i] - (unsigned)piece.least;
  return (int)((own + (unsigned)piece.first + 1) &
               -(unsigned)(piece.at[i] >= piece.least));
}

/* The value of that entry; if there is none, some finite number. */
static inline double piece_value(Piece piece, int i) {
  return piece.value == NULL                     ? 1
         : piece.at && piece.at[i] < piece.least ? 0
                                                 : piece.value[i];
}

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
