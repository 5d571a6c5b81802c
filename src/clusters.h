/* Sums over the rows of each cluster, for cluster-robust variances: see
 * R/part-clusters.R. */
#ifndef ADIHT_CLUSTERS_H
#define ADIHT_CLUSTERS_H

#include "rows.h"

/* Each matrix has a column for each of `count` clusters. */
typedef struct {
  int d, count;
  const int *anchor; /* for each column of Z, its intercept */
  bool whole;
  double *weight; /* 1: the total weight */
  double *score;  /* d: the gradient of the loss */
  /* If `whole`, the Hessian's upper triangle, column by column. Otherwise each
   * column's entry with its anchor, and then the diagonal. */
  double *hess;
} Clusters;

static inline int clusters_entries(const Clusters *c) {
  return c->whole ? (int)(column_at(c->d, c->d + 1) / 2) : 2 * c->d;
}

/* For each row: its cluster, and the weighted derivatives of its loss. */
typedef struct {
  const int *slot;
  const double *slope;
  RowWeights curvature;
} Derivatives;

/* A block may be coded only if the Hessians are not whole, and its rows have
 * one linear predictor. */
void clusters_add(Context *ctx, const Clusters *c, const Rows *rows,
                  const Derivatives *by);

/* Adds each cluster's Hessian times `step` to its score, and changes nothing
 * else. `total` is the sum of those products.
 *
 * Without whole Hessians, the part between clusters is still known: with m a
 * cluster's column sums and w their weight, it is m m' step / w. What that
 * leaves of the total is shared out by each column's sum of squares within the
 * cluster. This is exact for a column that is constant within clusters. */
void clusters_move(Context *ctx, const Clusters *c, const double *step,
                   const double *total);

/* A whole number below 2^53 that stands for an identifier. A number and the
 * text that R writes for it have the same key. */
double cluster_key_of_number(double x);
double cluster_key_of_text(const char *text);

#endif
