/* The symmetric product of dense rows, which dominates an update. */
#ifndef ADIHT_PRODUCT_H
#define ADIHT_PRODUCT_H

#include "block.h"

/* Consecutive rows that may span several dense blocks: `n` rows, beginning
 * with row `from` of `block[0]`. */
typedef struct {
  const Block *block;
  int from, n;
} Span;

/* The most rows that one product should take. */
int product_depth(const Context *ctx, int columns);

/* The lower triangle of out += Z[span, columns]' diag(w) Z[span, columns].
 * `w` holds the span's non-negative weights. Once it has begun to write to
 * `out`, it neither polls nor fails. */
void product_add(Context *ctx, Span span, Columns columns, const double *w,
                 double *out);

#endif
