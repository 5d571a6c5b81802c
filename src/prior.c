/* The statistics are spread over a grid, so the cost of learning the mixture
 * does not grow with their number, and the result is continuous in each. */
#include "prior.h"

#include <math.h>

#include "threads.h"

enum { SLABS = 10, PARTS = SLABS + 1, POINTS = 256, STEPS = 30, FEW = 2000 };

/* The grid is even in log(1 + z^2). Beyond its end, a statistic is believed. */
static const double SPACING = 0.05;

static double square_at(int point) { return expm1(SPACING * point); }

/* Part 0 is the spike at zero. */
static double variance_of(int part) { return part ? ldexp(0.75, 2 * part) : 0; }

typedef struct {
  double mass[POINTS];
  double likelihood[POINTS][PARTS];
  double weight[PARTS];
} Mixture;

static void fill_likelihoods(Mixture *m, int point) {
  const double widest = square_at(point) / (1 + variance_of(SLABS));
  for (int k = 0; k < PARTS; k++) {
    const double total = 1 + variance_of(k);
    m->likelihood[point][k] =
        exp((widest - square_at(point) / total) / 2) / sqrt(total);
  }
}

/* The chance of each part, given a statistic at this point. */
static void apportion(const Mixture *m, int point, double *chance) {
  double total = 0;
  for (int k = 0; k < PARTS; k++) {
    total += chance[k] = m->weight[k] * m->likelihood[point][k];
  }
  for (int k = 0; k < PARTS; k++) {
    chance[k] /= total;
  }
}

/* The variance of a null column's statistic: Efron's empirical null. The error
 * of the expansions raises it, which many columns would take for countless weak
 * effects. They would add up to a vast doubt in every row, and inflate the
 * estimate. Among FEW columns or fewer, the excess may well be real effects. */
static double null_variance(int count, const double *squares) {
  const double most = 2 * log(count + 1.0);
  double total = 0;
  for (int j = 0; j < count; j++) {
    total += squares[j] < most ? squares[j] : most;
  }
  return count > FEW ? 1 + fmax(total / count - 1, 0) * (count - FEW) / count
                     : 1;
}

/* By EM, from nearly all zeros. The extra ones are as many as the sampling
 * noise, which would otherwise be taken for weak signals. */
static void learn(Mixture *m, int count, double extra_zeros) {
  for (int k = 0; k < PARTS; k++) {
    m->weight[k] = k ? 1 : count;
  }
  for (int step = 0; step < STEPS; step++) {
    double next[PARTS];
    for (int k = 0; k < PARTS; k++) {
      next[k] = k ? 1.0 / SLABS : extra_zeros;
    }
    for (int point = 0; point < POINTS; point++) {
      double chance[PARTS];
      if (m->mass[point] > 0) {
        apportion(m, point, chance);
        for (int k = 0; k < PARTS; k++) {
          next[k] += m->mass[point] * chance[k];
        }
      }
    }
    for (int k = 0; k < PARTS; k++) {
      m->weight[k] = next[k];
    }
  }
}

static Shrinkage shrinkage_at(const Mixture *m, int point) {
  double chance[PARTS];
  double share = 0;
  double second = 0;
  apportion(m, point, chance);
  for (int k = 1; k < PARTS; k++) {
    const double own = variance_of(k) / (1 + variance_of(k));
    share += chance[k] * own;
    second += chance[k] * own * own;
  }
  return (Shrinkage){share, share + square_at(point) *
                                        fmax(second - share * share, 0)};
}

Shrinkage *prior_shrinkage(Context *ctx, const Tuning *tuning, int count,
                           const double *squares) {
  Shrinkage *const out = UNSET(ctx, Shrinkage, count);
  const Scratch *const mark = ctx->top;
  Mixture *const m = NEW(ctx, Mixture, 1);
  double *const place = UNSET(ctx, double, count);
  const double variance = null_variance(count, squares);
  OMP(omp parallel for num_threads(threads_for(ctx, 16.0 * count)))
  for (int j = 0; j < count; j++) {
    place[j] = fmin(log1p(squares[j] / variance) / SPACING, POINTS - 1.001);
  }
  for (int j = 0; j < count; j++) {
    const int below = (int)place[j];
    m->mass[below] += below + 1 - place[j];
    m->mass[below + 1] += place[j] - below;
  }
  Shrinkage table[POINTS] = {{0}};
  for (int point = 0; point < POINTS; point++) {
    if (m->mass[point] > 0) {
      fill_likelihoods(m, point);
    }
  }
  learn(m, count, tuning->spike_margin * sqrt(count));
  for (int point = 0; point < POINTS; point++) {
    if (m->mass[point] > 0) {
      table[point] = shrinkage_at(m, point);
    }
  }
  for (int j = 0; j < count; j++) {
    const Shrinkage *const near = table + (int)place[j];
    const double far = place[j] - (int)place[j];
    out[j] = (Shrinkage){(1 - far) * near[0].share + far * near[1].share,
                         (1 - far) * near[0].variance + far * near[1].variance};
  }
  scratch_release(ctx, mark);
  return out;
}
