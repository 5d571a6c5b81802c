/* A column's scale, which neither a heavy tail nor a few wild values change. */
#ifndef ADIHT_SCALE_H
#define ADIHT_SCALE_H

#include "rows.h"

/* The median absolute deviation of a column's latest few values, leaving out
 * those at the median itself. So it is 1 for an indicator, however rare. It is
 * 0 if the rows all have the same value. */
double robust_scale(const Rows *rows, int column);

#endif
