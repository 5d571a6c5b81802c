/* What is left of the released rows: the sum of their expansions,
 *
 *   constant + inter'(beta - origin) + (beta - origin)' Hess (beta - origin)/2.
 *
 * The paper writes this about origin = 0. Here the origin follows the
 * estimate, so that a small deviance is never the difference of large sums. */
#ifndef ADIHT_SUMMARY_H
#define ADIHT_SUMMARY_H

#include "block.h"

/* The last product with all of Hess, which solvers often ask for again. */
typedef struct {
  bool known;
  double *delta, *product;
} LastProduct;

typedef struct {
  int d;           /* columns, the constant one included */
  double discount; /* Hess is the stored sum times this: forgetting to come */
  const double *inter, *origin;
  double constant;
  bool empty; /* no row has been released, so there is nothing to read */

  /* The sum is stored whole, as the lower triangle of `hess`. Or `slot` is not
   * NULL, and it is a working set: `column[0]` is the diagonal, and a member j
   * has `column[slot[j]]`. Then only members may differ from the origin. An
   * empty one may have neither. */
  const double *hess;
  Columns members;
  const int *slot;
  const Vector *column;

  LastProduct *last; /* or NULL */
} Summary;

static inline ptrdiff_t triangle_at(int d, int i, int j) {
  return column_at(min_int(i, j), d) + max_int(i, j);
}

static inline bool summary_stores(const Summary *s, int j) {
  return s->slot == NULL || s->slot[j] > 0;
}

/* Zero where it is not stored. */
static inline double summary_hess(const Summary *s, int i, int j) {
  if (s->hess != NULL) {
    return s->discount * s->hess[triangle_at(s->d, i, j)];
  }
  if (s->slot == NULL) {
    return 0;
  }
  if (i == j || s->slot[j] > 0) {
    return s->discount * vector_at(&s->column[i == j ? 0 : s->slot[j]], i);
  }
  return s->slot[i] > 0 ? s->discount * vector_at(&s->column[s->slot[i]], j)
                        : 0;
}

/* Room for that product; NULL if it would never be taken. */
LastProduct *summary_room(Context *ctx, const Summary *s);

double summary_value(Context *ctx, const Summary *s, const double *beta);

/* gradient += (Inter + Hess beta)[columns] */
void summary_gradient(Context *ctx, const Summary *s, const double *beta,
                      Columns columns, double *gradient);

/* Does the same, and returns the value. */
double summary_expand(Context *ctx, const Summary *s, const double *beta,
                      Columns columns, double *gradient);

/* out += Hess[columns, the first of them], for ascending columns. */
void summary_below(const Summary *s, Columns columns, double *out);

/* out[t] += Hess[columns, targets[t]] */
void summary_cross(const Context *ctx, const Summary *s, Columns columns,
                   Columns targets, double *const *out);

#endif
