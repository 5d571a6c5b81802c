/* The multinomial loss, as a logistic one for each class against the rest.
 *
 * That gives each class's slope and curvature exactly. What it leaves out is a
 * surplus in the value, and the links between the classes' curvatures. The
 * first class has no predictor. Other rows are left as they are.
 */
#ifndef ADIHT_SOFTMAX_H
#define ADIHT_SOFTMAX_H

#include "rows.h"

/* Turns `eta` into the log odds of each class. Returns each row's surplus, or
 * NULL. */
const double *softmax_odds(Context *ctx, const Rows *rows, double *eta);

/* The links of RowWeights whose diagonal is `curvature`; their sign is -1. */
void softmax_link(const Rows *rows, const double *odds, const double *curvature,
                  double *link);

/* Turns a small change in the predictors into that in the log `odds`. */
void softmax_change(const Rows *rows, const double *odds, double *change);

#endif
