/* The multinomial loss, as a logistic one for each class against the rest.
 *
 * That gives each class's slope and curvature exactly. What it leaves out is a
 * surplus in the value, and the links between the classes' curvatures. The
 * first class has no predictor. Other rows are left as they are.
 */
#ifndef ADIHT_SOFTMAX_H
#define ADIHT_SOFTMAX_H

#include "loss.h"
#include "rows.h"

/* Turns `eta` into the log odds of each class. Returns each row's surplus, or
 * NULL. */
const double *softmax_odds(Context *ctx, const Rows *rows, double *eta);

/* The same losses straight from `eta`, with one exponential for each. A row's
 * whole value goes with its first predictor. Fills in any `link` too. */
void softmax_loss(Context *ctx, const Rows *rows, const double *eta,
                  RowLoss *out, double *link);

/* The links of RowWeights whose diagonal is `curvature`; their sign is -1. */
void softmax_link(const Rows *rows, const double *odds, const double *curvature,
                  double *link);

/* Turns a small change in the predictors into that in the log odds, by the
 * `factors` that those give: each chance p, and then each 1 / (1 - p). */
double *softmax_factors(Context *ctx, const Rows *rows, const double *odds);
void softmax_change(const Rows *rows, const double *factors, double *change);

#endif
