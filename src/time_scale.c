#include "time_scale.h"

#include <math.h>
#include <stddef.h>

/* The offset of no time at all: small enough, and still safe to square. */
static const double NEVER = -200;

/* The first knot, past the start, that is not before `time`; or the last. */
static int knot_after(const TimeScale *time_scale, double time) {
  int low = 1;
  for (int high = time_scale->knots - 1; low < high;) {
    const int middle = (low + high) / 2;
    if (time_scale->time[middle] < time) {
      low = middle + 1;
    } else {
      high = middle;
    }
  }
  return low;
}

/* The reading at some time, and half the stretch that its tied events share. */
typedef struct {
  double reading, tie;
} Moment;

static Moment moment_at(const TimeScale *time_scale, double time) {
  const int k = knot_after(time_scale, time);
  if (time == time_scale->time[k]) {
    return (Moment){time_scale->reading[k], time_scale->tie[k]};
  }
  const bool before_jump = time_scale->jumps && time < time_scale->time[k];
  const double reached =
      time_scale->reading[k] - (before_jump ? 2 * time_scale->tie[k] : 0);
  const double pace = (reached - time_scale->reading[k - 1]) /
                      (time_scale->time[k] - time_scale->time[k - 1]);
  return (Moment){reached + pace * (time - time_scale->time[k]), 0};
}

/* A spell whose end is uniform between two readings, which may be the same. */
typedef struct {
  double start, earliest, latest;
} Spell;

/* The chance that it has ended by some reading. */
static double ended_by(Spell spell, double reading) {
  if (reading >= spell.latest) {
    return 1;
  }
  return reading <= spell.earliest
             ? 0
             : (reading - spell.earliest) / (spell.latest - spell.earliest);
}

/* The time that it is expected to spend between two readings. */
static double spent_in(Spell spell, double from, double to) {
  const double surely = fmin(spell.earliest, to) - fmax(spell.start, from);
  const double first = fmax(spell.earliest, from);
  const double last = fmin(spell.latest, to);
  const double perhaps =
      last > first ? (last - first) * (1 - ended_by(spell, (first + last) / 2))
                   : 0;
  return fmax(surely, 0) + perhaps;
}

void time_scale_counts(const TimeScale *time_scale, Spells spells,
                       double *count, double *offset) {
  const double instant = 1e-3 * time_scale->reading[1];
  for (int i = 0; i < spells.n; i++) {
    const double event = spells.event[i];
    const Moment exit = moment_at(time_scale, spells.exit[i]);
    const double end = exit.reading - event * exit.tie;
    const double entry = isfinite(spells.entry[i])
                             ? moment_at(time_scale, spells.entry[i]).reading
                             : 0;
    const double start = fmin(entry, end - event * instant);
    const double spread = event > 0 ? fmin(exit.tie, end - start) : 0;
    const Spell spell = {start, end - spread, fmin(end + spread, exit.reading)};
    for (int k = 0; k < time_scale->intervals; k++) {
      const double from = k > 0 ? time_scale->cut[k - 1] : -INFINITY;
      const double to =
          k + 1 < time_scale->intervals ? time_scale->cut[k] : INFINITY;
      const double spent = spent_in(spell, from, to);
      const ptrdiff_t at = (ptrdiff_t)k * spells.n + i;
      count[at] = event * (ended_by(spell, to) - ended_by(spell, from));
      offset[at] += spent > 0 ? log(spent) : NEVER;
    }
  }
}
