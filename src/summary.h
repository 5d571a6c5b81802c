/* What is left of the released rows: the sum of their expansions,
 *
 *   constant + inter'(beta - origin) + (beta - origin)' Hess (beta - origin)/2.
 *
 * The paper writes this about origin = 0. Here the origin follows the
 * estimate, so that a small deviance is never the difference of large sums. */
#ifndef ADIHT_SUMMARY_H
#define ADIHT_SUMMARY_H

#include "block.h"

typedef struct {
  int d;              /* columns, the constant one included */
  const double *hess; /* d by d; only the lower triangle is used */
  double discount;    /* Hess = discount * hess: forgetting not yet applied */
  const double *inter, *origin;
  double constant;
} Summary;

static inline ptrdiff_t triangle_at(int d, int i, int j) {
  return column_at(min_int(i, j), d) + max_int(i, j);
}

static inline double summary_hess(const Summary *s, int i, int j) {
  return s->discount * s->hess[triangle_at(s->d, i, j)];
}

double summary_value(Context *ctx, const Summary *s, const double *beta);

/* gradient += (Inter + Hess beta)[columns] */
void summary_gradient(Context *ctx, const Summary *s, const double *beta,
                      Columns columns, double *gradient);

/* out[t] += Hess[columns, targets[t]] */
void summary_cross(const Context *ctx, const Summary *s, Columns columns,
                   Columns targets, double *const *out);

/* Multiplies `hess` by `factor`, in place. */
void hess_discount(const Context *ctx, int d, double *hess, double factor);

/* hess[places, places] += other, for a square `other` of which only the lower
 * triangle is read. */
void hess_add(int d, double *hess, Columns places, const double *other);

/* Rewrites `hess`, in place, for centres that have moved by `shift`. */
void hess_recentre(int d, double *hess, const double *shift);

#endif
