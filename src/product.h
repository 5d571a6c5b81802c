/* The products of dense rows that dominate an update. */
#ifndef ADIHT_PRODUCT_H
#define ADIHT_PRODUCT_H

#include "block.h"

/* Consecutive rows that may span several dense blocks: `n` rows, beginning
 * with row `from` of `block[0]`. */
typedef struct {
  const Block *block;
  int from, n;
} Span;

enum { KERNEL_DEPTH = 256 }; /* the most rows that a kernel takes at once */

/* The most rows that one product should take. */
int product_depth(const Context *ctx, int columns);

/* The lower triangle of out += Z[span, columns]' diag(w) Z[span, columns].
 * `w` holds the span's non-negative weights. Once it has begun to write to
 * `out`, it neither polls nor fails. */
void product_add(Context *ctx, Span span, Columns columns, const double *w,
                 double *out);

/* out[t] += Z[span, columns]' diag(w) Z[other, targets[t]], for many targets.
 * `space` has room for product_cross_space() doubles. */
size_t product_cross_space(const Context *ctx, int targets);
void product_cross(const Context *ctx, Span span, Columns columns, Span other,
                   Columns targets, const double *w, double *space,
                   double *const *out);

#endif
