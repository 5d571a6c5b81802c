/* The groups among some columns: those with two free columns or more. */
#ifndef ADIHT_GROUPS_H
#define ADIHT_GROUPS_H

#include "surrogate.h"

enum { NO_GROUP = -1 };

typedef struct {
  int count;
  const int *of; /* for each position among the columns; NULL if count is 0 */
  const int *start, *position;
  int softmax; /* classes that a column has coefficients for, if several */
} Groups;

Groups groups_among(Context *ctx, const Surrogate *f, Columns columns);

static inline int group_of(const Groups *groups, int k) {
  return groups->count ? groups->of[k] : NO_GROUP;
}

/* A group's positions, ascending. */
static inline Columns group_at(const Groups *groups, int g) {
  return (Columns){groups->start[g + 1] - groups->start[g],
                   groups->position + groups->start[g]};
}

/* The lasso measures a group's coefficients by x'Mx. M is the identity, but
 * that classes count from their mean, so that none is special. This sets
 * out = Mx, or its `inverse`, on the group's positions, and returns x'out. */
double group_metric(const Groups *groups, int g, bool inverse, const double *x,
                    double *out);

#endif
