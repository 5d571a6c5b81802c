#include "shift.h"

#include <math.h>
#include <stdint.h>
#include <string.h>

/* A run from each of PARTS parts is read, until there are ENOUGH non-zeros. */
enum { PARTS = 8, RUN = 8, MOST_RUNS = 8, ENOUGH = 48 };

/* log2 |x| to within 0.09: the exponent, with the mantissa as its fraction. */
static double rough_log2(double x) {
  int64_t bits = 0;
  memcpy(&bits, &x, sizeof bits);
  return (double)(bits & INT64_MAX) * 0x1p-52 - 1023;
}

static int smaller(int a, int b) { return a < b ? a : b; }

/* The profile of some of the values, which follow `last`; and their `sum`. */
static Profile sample(Values x, double last, double *sum) {
  const int part = x.stored / PARTS + (x.stored % PARTS > 0);
  const bool sparse = x.stored < x.n;
  int count = 0;
  int rows = 0;
  int changes = 0;
  double logs = 0;
  double squares = 0;
  double steps = 0;
  double total = 0;
  bool falls = false;
  for (int skip = 0; skip < smaller(part, RUN * MOST_RUNS) && count < ENOUGH;
       skip += RUN) {
    for (int k = 0; k < PARTS; k++) {
      const int first = k * part + skip;
      const int length = smaller(smaller(RUN, part - skip), x.stored - first);
      for (int i = first; i < first + length; i++) {
        const double value = x.value[i];
        const double before = i ? x.value[i - 1] : last;
        /* Equal values of a sparse column are taken to have a zero between. */
        const double step = sparse && value == before ? value : value - before;
        const double size = rough_log2(value) * (value != 0);
        rows++;
        count += value != 0;
        changes += step != 0;
        steps += rough_log2(step) * (step != 0);
        falls |= value < last;
        logs += size;
        squares += size * size;
        total += value;
      }
    }
  }
  *sum = total;
  return (Profile){.count = count,
                   .logs = logs,
                   .squares = squares,
                   .rows = rows,
                   .changes = changes,
                   .steps = steps,
                   .falls = falls,
                   .last = x.stored ? x.value[x.stored - 1] : 0};
}

/* Whether several values lie far out. Enough of them to break Chebyshev's
 * inequality would double the squares, which for a sparse batch may lag. */
static bool has_wild(Values x, Spread spread, ShiftLimits limits) {
  const double far = limits.wild * limits.wild * spread.variance;
  if (x.stored == x.n &&
      spread.squares < fmax(2 * spread.variance * x.n, far)) {
    return false;
  }
  int count = spread.mean * spread.mean > far ? x.n - x.stored : 0;
  for (int i = 0; i < x.stored; i++) {
    const double gap = x.value[i] - spread.mean;
    count += gap * gap > far;
  }
  return count >= limits.values;
}

bool shift_screen(Profile *profile, double discount, Values x, Spread spread,
                  bool response, ShiftLimits limits) {
  const Profile past = *profile;
  double sum = 0;
  const Profile own = sample(x, past.last, &sum);
  *profile = (Profile){.count = discount * past.count + own.count,
                       .logs = discount * past.logs + own.logs,
                       .squares = discount * past.squares + own.squares,
                       .rows = discount * past.rows + own.rows,
                       .changes = discount * past.changes + own.changes,
                       .steps = discount * past.steps + own.steps,
                       .falls = past.falls + (past.rows > 0 ? own.falls : 0),
                       .last = own.last};
  if (own.rows == 0 || past.count == 0) {
    return false;
  }
  if (own.count > 0 &&
      fabs(own.logs / own.count - past.logs / past.count) > limits.log_factor) {
    return true;
  }
  if (has_wild(x, spread, limits)) {
    return true;
  }
  const double changing = past.changes / past.rows;
  if (changing < limits.changing && !response) {
    return false;
  }
  const double gap = sum / own.rows * x.stored / x.n - spread.mean;
  return gap * gap > limits.distance * limits.distance * spread.variance ||
         (own.changes <= 1 && x.stored == x.n &&
          (x.n - 1) * log1p(-changing) / 2 < limits.log_chance);
}
