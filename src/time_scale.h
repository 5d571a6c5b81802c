/* A Cox model as a Poisson one. Time is read on a scale that runs at about the
 * pace of the events, and cut into intervals, each with a hazard of its own. A
 * row has a count for each interval, whose offset is the log of its time there.
 */
#ifndef ADIHT_TIME_SCALE_H
#define ADIHT_TIME_SCALE_H

#include <stdbool.h>

/* It is a straight line between its knots and beyond them, but jumps by twice
 * its `tie` at each. The events tied there are spread evenly over the jump,
 * which is Efron's approximation if the intervals within it are short. */
typedef struct {
  int knots, intervals;
  const double *time, *reading, *tie; /* one for each knot, ascending */
  const double *cut;                  /* the readings between the intervals */
  bool jumps; /* if not, as in format 3, the line goes through the ties */
} TimeScale;

/* An `entry` of minus infinity is the scale's start. */
typedef struct {
  int n;
  const double *entry, *exit, *event;
} Spells;

/* Fills in n counts for each interval in turn, and adds to their offsets. */
void time_scale_counts(const TimeScale *time_scale, Spells spells,
                       double *count, double *offset);

#endif
