/* Rows with several linear predictors: one for each class of a multinomial
 * response, or for each interval of time in a Cox model.
 *
 * A column of Z is then a column of the blocks, which enters one predictor or
 * all of them. A vector over the rows has an element for each row under the
 * first predictor, then under the second, and so on. So the solvers see a
 * taller and wider design, which is never built. */
#ifndef ADIHT_KRONECKER_H
#define ADIHT_KRONECKER_H

#include "stack.h"

enum { NO_PREDICTOR = -1, EVERY_PREDICTOR = 0 };

typedef struct {
  int count;            /* of predictors; 0 if a row has only one */
  int width;            /* of the blocks, the constant included */
  const int *source;    /* for each column of Z, that of the blocks */
  const int *predictor; /* and which it enters, from 1 */
  /* The predictors are of classes that compete. Column 0 is then no parameter,
   * and its only entry in a product is the total weight. */
  bool softmax;
} Kronecker;

/* A symmetric matrix for each row, with `own` on its diagonal. Its other
 * entries are sign * link[k] * link[l], or zero if `link` is NULL. */
typedef struct {
  const double *own, *link;
  double sign;
} RowWeights;

/* These are the operations of stack.h. */
void kronecker_predict(Context *ctx, const Kronecker *kronecker, Stack stack,
                       Columns columns, const double *beta, double *eta);
void kronecker_sums(Context *ctx, const Kronecker *kronecker, Stack stack,
                    Columns columns, int count, const Weighting *by);
void kronecker_reach(Context *ctx, const Kronecker *kronecker, Stack stack,
                     int d, const Reach *by, double least, double *sum,
                     double *most);
void kronecker_cross(Context *ctx, const Kronecker *kronecker, Stack stack,
                     Columns columns, Columns targets, RowWeights w,
                     double *const *out);

/* Its chunks are the predictors, and it polls within one. */
int kronecker_gram_chunk(Context *ctx, const Kronecker *kronecker, Stack stack,
                         int from, Columns columns, RowWeights w, double *out);

/* The rest is shared by kronecker.c and kronecker_products.c. */

/* Those of some columns that enter one predictor, or that enter all. */
typedef struct {
  Columns source;
  const int *position; /* among the columns */
} Share;

/* The Share of all the predictors, and then of each in turn. */
const Share *kronecker_divide(Context *ctx, const Kronecker *kronecker,
                              Columns columns);

/* Adds a value for each column of a Share at its position; `to` may be NULL. */
void kronecker_place(Share share, const double *from, double *to);

/* Predictor k's part of a vector over the rows, or the sum of all parts. */
const double *kronecker_part(Context *ctx, const Kronecker *kronecker, int n,
                             const double *x, int k);

/* Whether the columns of predictor k enter the one at `place`, from 0. */
static inline bool kronecker_enters(int k, int place) {
  return k == EVERY_PREDICTOR || k == place + 1;
}

#endif
