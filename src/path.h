/* Other hard-thresholded solutions of the model at `beta`. Each is a column of
 * the matrix `path`, which has d rows. */
#ifndef ADIHT_PATH_H
#define ADIHT_PATH_H

#include "criterion.h"
#include "surrogate.h"

/* One solution for each pair of a threshold and a ridge. It is fastest with
 * equal ridges next to each other. */
void path_by_threshold(Context *ctx, const Surrogate *f, const double *beta,
                       Criterion criterion, int count, const double *threshold,
                       const double *ridge, double *path);

/* Solutions with one column more each (`grow`), or one fewer. Returns how many
 * there were, at most `count`. */
int path_by_size(Context *ctx, const Surrogate *f, const double *beta,
                 double ridge, bool grow, int count, double *path);

#endif
