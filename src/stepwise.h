/* Stepwise selection in a quadratic model. Each column is judged by its
 * statistic given the rest of the support, so correlation does not mislead. */
#ifndef ADIHT_STEPWISE_H
#define ADIHT_STEPWISE_H

#include "criterion.h"
#include "moves.h"

/* The change in the criterion that the model expects of `move`. */
double stepwise_change(const Tableau *t, const Criterion *c, Move move);

/* The drop, addition or swap that lowers it most. */
Move stepwise_best(const Tableau *t, const Criterion *c);

/* Drops, adds and swaps columns until no single move lowers the criterion. */
void stepwise_descend(Tableau *t, const Criterion *c);

/* From such a local minimum, looks for a better one several moves away, and
 * returns whether it has found one. */
bool stepwise_explore(Tableau *t, const Criterion *c);

/* Adds or drops one column, then swaps while that lowers the deviance.
 * Returns false if there is no column to add or drop. */
bool stepwise_resize(Tableau *t, bool grow);

#endif
