/* Each round judges every column by its own statistic, gives it the ridge that
 * would shrink it as the prior does, and takes one Newton step on those that
 * are left. The loss is averaged over the uncertainty of the round before. */
#include "posterior.h"

#include <math.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include "cholesky.h"
#include "newton.h"
#include "penalty.h"
#include "prior.h"
#include "softmax.h"
#include "threads.h"

/* Each free column on its own, about its mean under the rows' curvature. */
typedef struct {
  Columns columns;
  double total; /* curvature */
  double *middle, *information, *square;
  Shrinkage *shrinkage;
} Evidence;

static Columns free_columns(Context *ctx, const Surrogate *f) {
  int *const index = NEW(ctx, int, f->d);
  int count = 0;
  for (int j = 0; j < f->d; j++) {
    if (f->role[j] == ROLE_PENALISED) {
      index[count++] = j;
    }
  }
  return (Columns){count, index};
}

/* A score statistic overstates the gain of a Newton step that moves some linear
 * predictors by far more than one. This is the likelihood ratio over the score
 * statistic, for Poisson counts. */
static double tempering(double step) {
  const double u = step - 1;
  return u > 0.01 ? 2 * ((1 + u) * log1p(u) - u) / (u * u) : 1;
}

static Evidence weigh(Context *ctx, const Surrogate *f,
                      PosteriorSettings settings, const double *beta) {
  const Columns columns = free_columns(ctx, f);
  const int m = columns.count;
  double *const middle = NEW(ctx, double, m);
  const Weighting sums = {.linear = middle, .squares = NEW(ctx, double, m)};
  const Expansion at =
      surrogate_expand(ctx, f, beta, columns, &(Extras){1, &sums, NULL});
  double *const square = UNSET(ctx, double, m);
  const bool centred = f->role[0] != ROLE_EXCLUDED && at.information > 0;
  double pull = at.pull + (at.whole.hess ? at.whole.inter[0] : 0);
  summary_gradient(ctx, &f->past, beta, columns_all(ctx, 1), &pull);
  OMP(omp parallel for num_threads(threads_for(ctx, 16.0 * m)))
  for (int k = 0; k < m; k++) {
    const int j = columns.index[k];
    const double linear = middle[k] + expansion_first(f, &at, j);
    middle[k] = centred ? linear / at.information : 0;
    const double rounding =
        1e-9 * (1e-9 + at.information) * f->scale[j] * f->scale[j];
    const double own = fmax(at.diagonal[k] - middle[k] * linear, rounding);
    const double score = own * beta[j] - at.gradient[k] + middle[k] * pull;
    at.diagonal[k] = own + f->ridge[j];
    const double estimate = score / at.diagonal[k];
    const double step = (fabs(estimate) - fabs(beta[j])) * settings.scale[j];
    square[k] = fmin(estimate * (score / settings.dispersion), 1e12) *
                (f->pseudocount > 0 ? tempering(step) : 1);
  }
  return (Evidence){columns, at.information,
                    middle,  at.diagonal,
                    square,  prior_shrinkage(ctx, &f->tuning, m, square)};
}

/* A column that few rows carry can have a large effect long before its
 * statistic shows it. So it also has the chance of an effect of the order of
 * one, on its robust scale. The rare columns of a row share that variance, and
 * among many each is less likely. */
static void allow_for_rare(Context *ctx, const Surrogate *f, const Evidence *e,
                           PosteriorSettings settings) {
  const Scratch *const mark = ctx->top;
  const int m = f->pseudocount > 0 ? e->columns.count : 0;
  double *const ratio = UNSET(ctx, double, m); /* of that variance to noise */
  double *const rarity = UNSET(ctx, double, m);
  double rare = 0;
  double in_a_row = 0;
  for (int k = 0; k < m; k++) {
    const double scale = settings.scale[e->columns.index[k]];
    const double share = e->information[k] / (e->total * scale * scale);
    ratio[k] = f->tuning.rare_variance * share * e->total / settings.dispersion;
    rarity[k] = fmax(1 - share / f->tuning.rare_share, 0);
    rare += rarity[k];
    in_a_row += rarity[k] * share;
  }
  OMP(omp parallel for num_threads(threads_for(ctx, 16.0 * m)))
  for (int k = 0; k < m; k++) {
    const double own = ratio[k] / fmax(in_a_row, 1);
    const double share = own / (1 + own);
    const double odds = rarity[k] * f->tuning.rare_columns / rare /
                        sqrt(1 + own) *
                        exp(fmin(e->square[k] * share / 2, 100));
    const double chance = odds / (1 + odds);
    if (chance * share > e->shrinkage[k].share) {
      e->shrinkage[k] = (Shrinkage){
          chance * share,
          chance * share * (1 + (1 - chance) * share * e->square[k])};
    }
  }
  scratch_release(ctx, mark);
}

static double worth(const Evidence *e, int k) {
  return e->shrinkage[k].share * e->shrinkage[k].share * e->square[k];
}

/* Leaves `beta` non-zero on the worthiest columns alone. */
static void choose(Context *ctx, const Surrogate *f, const Evidence *e,
                   int most, double *beta) {
  double *const worths = UNSET(ctx, double, e->columns.count);
  int count = 0;
  for (int k = 0; k < e->columns.count; k++) {
    if (worth(e, k) > f->tuning.worth_joining &&
        summary_stores(&f->past, e->columns.index[k])) {
      worths[count++] = worth(e, k);
    }
  }
  qsort(worths, (size_t)count, sizeof(double), descending);
  const double bar = count > most ? worths[most] : f->tuning.worth_joining;
  for (int k = 0; k < e->columns.count; k++) {
    const int j = e->columns.index[k];
    const bool joins = worth(e, k) > bar && summary_stores(&f->past, j);
    if (joins && beta[j] == 0) {
      beta[j] = 1e-30 / f->scale[j];
    } else if (!joins && beta[j] != 0) {
      beta[0] += e->middle[k] * beta[j];
      beta[j] = 0;
    }
  }
}

/* The same surrogate, with the ridge that shrinks each column as the prior
 * does. No direction is left without one, so that all have a variance. */
static Surrogate under_prior(Context *ctx, const Surrogate *f,
                             const Evidence *e) {
  double *const ridge = COPY(ctx, double, f->ridge, f->d);
  for (int j = 1; j < f->d; j++) {
    ridge[j] += 1e-11 * e->total * f->scale[j] * f->scale[j];
  }
  for (int k = 0; k < e->columns.count; k++) {
    ridge[e->columns.index[k]] +=
        e->information[k] * (1 / e->shrinkage[k].share - 1);
  }
  Surrogate shrunk = *f;
  shrunk.ridge = ridge;
  return shrunk;
}

/* Signs that look random, and are the same in every run. */
static double sign_of(int row, int column) {
  uint64_t bits =
      (((uint64_t)row << 8) + (uint64_t)column + 1) * 0x9e3779b97f4a7c15U;
  bits = (bits ^ (bits >> 31)) * 0xbf58476d1ce4e5b9U;
  bits = (bits ^ (bits >> 29)) * 0x94d049bb133111ebU;
  return bits >> 63 ? 1 : -1;
}

static void set_probes(Context *ctx, const Model *model, const double *factor,
                       double dispersion, Posterior *posterior) {
  const int most = PROBES;
  const int m = model->columns.count;
  const int count = min_int(m, most);
  double *const probe = NEW(ctx, double, column_at(count, m));
  for (int t = 0; t < count; t++) {
    double *const own = probe + column_at(t, m);
    for (int k = 0; k < m; k++) {
      own[k] = m > most ? sign_of(k, t) / sqrt(most) : k == t;
    }
    cholesky_backward(ctx, m, factor, m, own);
    for (int k = 0; k < m; k++) {
      own[k] *= sqrt(dispersion) / model->f->scale[model->columns.index[k]];
    }
  }
  posterior->joint = model->columns;
  posterior->probes = count;
  posterior->probe = probe;
}

static const Reach *reaches(Context *ctx, int d, const Evidence *e,
                            double dispersion, const double *beta) {
  Reach *const reach = NEW(ctx, Reach, d);
  OMP(omp parallel for num_threads(threads_for(ctx, 16.0 * d)))
  for (int k = 0; k < e->columns.count; k++) {
    const int j = e->columns.index[k];
    const double noise = dispersion / e->information[k];
    const double mean = e->shrinkage[k].share * sqrt(e->square[k] * noise);
    const double off = mean - fabs(beta[j]);
    reach[j] = beta[j] == 0
                   ? (Reach){e->middle[k],
                             off * off + e->shrinkage[k].variance * noise,
                             (1 + e->square[k]) * noise / 2}
                   : (Reach){e->middle[k], off > 0 ? off * off : 0, 0};
  }
  return reach;
}

/* Returns the fall in deviance that the step promised. */
static double descend(Context *ctx, const Model *model, const double *factor,
                      double *beta) {
  const int m = model->columns.count;
  double *const step = NEW(ctx, double, m);
  const double fall = newton_step(ctx, model, 0, factor, step);
  const bool moved = penalty_descend(ctx, model, (Penalty){0}, step, beta);
  return moved ? 2 * fall : 0;
}

static double *factored(Context *ctx, const Model *model) {
  const int m = model->columns.count;
  double *const factor =
      scratch_raw(ctx, (size_t)column_at(m, m), sizeof(double));
  newton_factor(ctx, model, 0, factor);
  return factor;
}

Posterior posterior_fit(Context *ctx, const Surrogate *f,
                        PosteriorSettings settings, double *beta) {
  const size_t bytes = sizeof(double) * (size_t)f->d;
  double *const variance = NEW(ctx, double, f->rows.n);
  double *const before = NEW(ctx, double, f->d);
  const Scratch *const mark = ctx->top;
  Surrogate averaged = *f;
  for (int left = settings.rounds;; left--) {
    const Evidence e = weigh(ctx, &averaged, settings, beta);
    if (left > 0) {
      allow_for_rare(ctx, f, &e, settings);
      memcpy(before, beta, bytes);
      choose(ctx, f, &e, settings.most, beta);
      if (!isfinite(surrogate_value(ctx, f, beta))) {
        memcpy(beta, before, bytes);
      }
    }
    const Surrogate shrunk = under_prior(ctx, &averaged, &e);
    const Model model =
        model_new(ctx, &shrunk, beta, surrogate_support(ctx, f, beta));
    const double *const factor = factored(ctx, &model);
    const double fall = left > 0 ? descend(ctx, &model, factor, beta) : 0;
    Posterior posterior = {
        .mean = beta,
        .reach = reaches(ctx, f->d, &e, settings.dispersion, beta),
        .hidden = settings.threshold * settings.dispersion / e.total};
    set_probes(ctx, &model, factor, settings.dispersion, &posterior);
    if (left <= 1 || fall < f->tuning.settled * settings.dispersion) {
      return posterior;
    }
    const RowVariances spread = posterior_rows(ctx, &posterior, f->d, &f->rows);
    for (int i = 0; i < f->rows.n; i++) {
      variance[i] = fmin(spread.variance[i], settings.widest);
    }
    averaged.rows.variance = variance;
    scratch_release(ctx, mark);
  }
}

/* Adds the joint columns' part to the variance of each Kronecker row. */
static void add_probes(Context *ctx, const Posterior *posterior, int d,
                       const Rows *rows, double *variance) {
  const Columns joint = posterior->joint;
  const Scratch *const outer = ctx->top;
  double *const beta = NEW(ctx, double, d);
  const double *factors = NULL;
  if (rows->kronecker.softmax) {
    double *const odds = rows_predict(
        ctx, rows, columns_nonzero(ctx, d, posterior->mean), posterior->mean);
    softmax_odds(ctx, rows, odds);
    factors = softmax_factors(ctx, rows, odds);
  }
  const Scratch *const mark = ctx->top;
  for (int t = 0; t < posterior->probes; t++) {
    for (int k = 0; k < joint.count; k++) {
      beta[joint.index[k]] = posterior->probe[column_at(t, joint.count) + k];
    }
    double *const eta = rows_times(ctx, rows, joint, beta);
    softmax_change(rows, factors, eta);
    for (int i = 0; i < rows->n; i++) {
      variance[i] += eta[i] * eta[i];
    }
    scratch_release(ctx, mark);
  }
  scratch_release(ctx, outer);
}

/* The probes as a block's squares() reads them. */
static const double *probes_by_column(Context *ctx,
                                      const Posterior *posterior) {
  const int m = posterior->joint.count;
  double *const p = NEW(ctx, double, column_at(m, PROBES));
  for (int t = 0; t < posterior->probes; t++) {
    for (int k = 0; k < m; k++) {
      p[column_at(k, PROBES) + t] = posterior->probe[column_at(t, m) + k];
    }
  }
  return p;
}

RowVariances posterior_rows(Context *ctx, const Posterior *posterior, int d,
                            const Rows *rows) {
  const RowVariances out = {NEW(ctx, double, rows->n),
                            NEW(ctx, double, rows->n)};
  const Scratch *const mark = ctx->top;
  for (int i = 0; i < rows->n; i++) {
    out.extra[i] = posterior->hidden;
  }
  rows_reach(ctx, rows, d, posterior->reach, posterior->hidden, out.variance,
             out.extra);
  if (rows->kronecker.count) {
    add_probes(ctx, posterior, d, rows, out.variance);
  } else {
    stack_squares(ctx, rows->stack, posterior->joint,
                  probes_by_column(ctx, posterior), posterior->probes,
                  out.variance);
  }
  for (int i = 0; i < rows->n; i++) {
    out.variance[i] = out.variance[i] > 0 ? out.variance[i] : 0;
  }
  scratch_release(ctx, mark);
  return out;
}
