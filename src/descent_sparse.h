/* The elastic net on a quadratic model of sparse columns, by coordinate descent
 * that never forms the Hessian. A pass costs as much as the non-zeros. */
#ifndef ADIHT_DESCENT_SPARSE_H
#define ADIHT_DESCENT_SPARSE_H

#include "penalty.h"

typedef struct SparseDescent SparseDescent;

/* Starts at the model's point. NULL unless the rows in hand are sparse, and so
 * is the summary, and there are no groups. */
SparseDescent *sparse_descent_new(Context *ctx, const Model *model);

/* Goes on from the scaled `beta` that it last left, until a pass gains less
 * than `tolerance`. Returns false if it gave up, having done as much work as a
 * factorisation would. */
bool sparse_descent_solve(SparseDescent *s, Penalty penalty, double tolerance,
                          double *beta);

#endif
