/* A block that is read straight from a table's numbers and level codes, with no
 * design matrix. It has every method of block.h but `cross`: its rows are
 * judged and added to the sums, and never searched. */
#ifndef ADIHT_CODED_H
#define ADIHT_CODED_H

#include "block.h"
#include "coder.h"
#include "moments.h"

/* `centre` has p + 1 elements, the first zero. */
Block coded_block(Context *ctx, Pieces pieces, const double *centre);

/* Fills `out`, as moments_dense() does. */
void coded_moments(Context *ctx, Pieces pieces, const double *w, Moments out);

#endif
