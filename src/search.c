/* Each iteration takes a gradient step, H = beta - gradient / diag(Hess), keeps
 * the columns whose squared z statistic, diag(Hess) H^2, passes a threshold
 * lambda, and refits on them. Lambda decays to the criterion's threshold.
 *
 * A new support is kept only if it lowers the criterion, so the search cannot
 * diverge or cycle. That statistic takes no account of correlation. So where
 * the step fails, columns are exchanged by their statistics given the others.
 */
#include "search.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "newton.h"
#include "stepwise.h"

enum { MAX_ITERATIONS = 500 };

typedef struct {
  Context *ctx;
  const Surrogate *f;
  const Criterion *criterion;
  double ridge;
  Columns columns;
  double *beta, *trial;
  double value;  /* the criterion at beta */
  bool *refuted; /* columns whose promised gain proved false */
  Iterates *iterates;
} Search;

static int count_role(const Surrogate *f, Columns columns, Role role) {
  int count = 0;
  for (int k = 0; k < columns.count; k++) {
    count += f->role[columns.index[k]] == (int)role;
  }
  return count;
}

static double price(const Search *s, Columns support) {
  const Surrogate *const f = s->f;
  double excess = 0;
  for (int k = 0; k < support.count; k++) {
    const int j = support.index[k];
    excess += f->role[j] == ROLE_PENALISED ? surrogate_excess(f, j) : 0;
  }
  return criterion_price(s->criterion, count_role(f, support, ROLE_UNPENALISED),
                         count_role(f, support, ROLE_PENALISED), excess);
}

/* Refines `beta` on its support, and returns the criterion there. It may stop
 * short if that is above `goal`. */
static double refine(const Search *s, double goal, double *beta) {
  /* A column that ends at a bound of zero is not paid for. */
  const double least =
      s->f->lower ? 0 : price(s, surrogate_support(s->ctx, s->f, beta));
  const double most = criterion_deviance(s->criterion, goal - least) / 2;
  const Refined at = newton_refine(s->ctx, s->f, s->ridge, most, beta, NULL);
  return criterion_misfit(s->criterion, 2 * at.objective) +
         price(s, surrogate_support(s->ctx, s->f, beta));
}

static bool same_support(const Search *s) {
  const Columns old = surrogate_support(s->ctx, s->f, s->beta);
  const Columns new = surrogate_support(s->ctx, s->f, s->trial);
  return old.count ==
         new.count &&memcmp(old.index, new.index,
                            sizeof(int) * (size_t)old.count) == 0;
}

/* Takes the trial's support if it is another, and proves better. */
static bool accept(Search *s) {
  const int d = s->f->d;
  if (same_support(s)) {
    return false;
  }
  if (!surrogate_is_quadratic(s->f)) {
    double *const shared = NEW(s->ctx, double, d);
    for (int j = 0; j < d; j++) {
      shared[j] = s->trial[j] != 0 ? s->beta[j] : 0;
    }
    surrogate_retreat(s->ctx, s->f, shared, s->trial);
  }
  const double value = refine(s, s->value, s->trial);
  if (!(value < s->value - CRITERION_ROUNDING)) {
    return false;
  }
  memcpy(s->beta, s->trial, sizeof(double) * (size_t)d);
  s->value = value;
  return true;
}

/* Fills in H, and returns each column's squared z statistic over its share of
 * the threshold. A group's columns all have their mean. */
static double *gradient_step(const Search *s, const Model *model, double *H) {
  const double dispersion =
      criterion_dispersion(s->criterion, 2 * model->value);
  double *const z2 = NEW(s->ctx, double, s->columns.count);
  for (int k = 0; k < s->columns.count; k++) {
    const double curvature = model_curvature(model, k);
    H[k] = model->beta[k] - model->gradient[k] / curvature;
    H[k] = isfinite(H[k]) && model_allows(model, k, H[k]) ? H[k] : 0;
    z2[k] = curvature * H[k] * H[k] / dispersion / (1 + model_excess(model, k));
  }
  for (int g = 0; g < model->groups.count; g++) {
    const Columns own = group_at(&model->groups, g);
    double mean = 0;
    for (int a = 0; a < own.count; a++) {
      mean += z2[own.index[a]] / own.count;
    }
    for (int a = 0; a < own.count; a++) {
      z2[own.index[a]] = mean;
    }
  }
  return z2;
}

/* The next lambda: below the largest statistic outside the support, but not so
 * low as to more than double the support. */
static double decayed(const Search *s, const Model *model, const double *z2,
                      double lambda) {
  const double least = s->criterion->threshold;
  double *const outside = NEW(s->ctx, double, s->columns.count);
  int count = 0;
  int inside = 0;
  for (int k = 0; k < s->columns.count; k++) {
    inside += model->beta[k] != 0;
    if (model->beta[k] == 0 && z2[k] >= least) {
      outside[count++] = z2[k];
    }
  }
  qsort(outside, (size_t)count, sizeof(double), descending);
  lambda = fmax(s->f->tuning.decay * fmin(lambda, outside[0]), least);
  const int most = max_int(inside + 1, (int)s->f->tuning.extra_columns);
  return count > most ? fmax(lambda, outside[most - 1]) : lambda;
}

/* Whether an earlier column outside the support has the same statistic. So of
 * duplicates the first enters, whatever the rounding. */
static bool is_tied(const Model *model, const double *z2, int k) {
  for (int j = 0; group_of(&model->groups, k) == NO_GROUP && j < k; j++) {
    if (model->beta[j] == 0 && fabs(z2[j] - z2[k]) < 1e-8 * z2[k]) {
      return true;
    }
  }
  return false;
}

/* A column of the support need only pass the floor. One that enters starts next
 * to zero, since correlated ones would overshoot together. */
static bool threshold(Search *s, const Model *model, double *lambda) {
  double *const H = NEW(s->ctx, double, s->columns.count);
  const double *const z2 = gradient_step(s, model, H);
  *lambda = decayed(s, model, z2, *lambda);
  for (int k = 0; k < s->columns.count; k++) {
    const bool inside = model->beta[k] != 0;
    const bool passes = model_role(model, k) == ROLE_UNPENALISED ||
                        (inside ? z2[k] >= s->criterion->threshold
                                : z2[k] >= *lambda && !is_tied(model, z2, k));
    H[k] = !passes ? 0 : inside ? model->beta[k] : 1e-12 * H[k];
  }
  model_unscale(model, H, s->trial);
  return accept(s);
}

static bool accept_tableau(Search *s, const Tableau *t) {
  tableau_coefficients(t, s->trial);
  return accept(s);
}

/* The quadratic model misleads near outlying rows or separation. So its best
 * moves are also tried one at a time, and a few that it narrowly rejects. */
static bool single_move(Search *s, Tableau *t, const bool *start) {
  for (int count = 0; count < s->f->tuning.single_moves; count++) {
    tableau_restore(t, start);
    const Move move = stepwise_best(t, s->criterion);
    const double change = stepwise_change(t, s->criterion, move);
    if (!(change < s->f->tuning.narrow_miss * s->criterion->threshold)) {
      break;
    }
    tableau_apply(t, move);
    if (accept_tableau(s, t)) {
      return true;
    }
    const int culprit = move.in != NO_COLUMN ? move.in : move.out;
    t->frozen[culprit] = true;
    s->refuted[culprit] = change < 0;
    count -= change < 0; /* which happens once for each column */
  }
  return false;
}

/* Adds, drops and swaps columns in the quadratic model. */
static bool exchange(Search *s, Model *model) {
  const int m = s->columns.count;
  Tableau t = tableau_new(s->ctx, model, s->ridge);
  memcpy(t.frozen, s->refuted, sizeof(bool) * (size_t)m);
  const bool *const start = COPY(s->ctx, bool, t.inside, m);
  stepwise_descend(&t, s->criterion);
  const bool exact = surrogate_is_quadratic(s->f) && s->f->lower == NULL;
  if (!exact && accept_tableau(s, &t)) {
    return true;
  }
  const bool explored = stepwise_explore(&t, s->criterion);
  if (exact) {
    /* It leaves nothing for another iteration but its own rounding, which
     * matters only after a vast fall in the deviance. */
    return accept_tableau(s, &t) && t.deviance < 1e-6 * model->value;
  }
  return (explored && accept_tableau(s, &t)) || single_move(s, &t, start);
}

static void note(const Search *s, double lambda) {
  Iterates *const it = s->iterates;
  if (it->most > 0) {
    it->count = min_int(it->count + 1, it->most);
    it->lambda[it->count - 1] = lambda;
    memcpy(it->beta + column_at(it->count - 1, s->f->d), s->beta,
           sizeof(double) * (size_t)s->f->d);
  }
}

static void iterate(Search *s) {
  const Scratch *const mark = s->ctx->top;
  double lambda = INFINITY;
  bool improving = true;
  s->iterates->count = 0;
  note(s, lambda);
  for (int t = 0; improving && t < MAX_ITERATIONS; t++) {
    /* grad f_b(beta) + Inter + Hess beta, and the diagonal of Hess */
    Model model = model_new(s->ctx, s->f, s->beta, s->columns);
    if (!threshold(s, &model, &lambda)) {
      lambda = s->criterion->threshold;
      improving = exchange(s, &model);
    }
    note(s, lambda);
    scratch_release(s->ctx, mark);
  }
}

/* With exact summaries, a cold start makes the fit independent of how the rows
 * were batched. Returns false, with the warm start put back, if that was
 * clearly better. */
static bool start_cold(Search *s) {
  const double *const warm = COPY(s->ctx, double, s->beta, s->f->d);
  const double warm_value = s->value;
  for (int j = 0; j < s->f->d; j++) {
    s->beta[j] = s->f->role[j] == ROLE_UNPENALISED ? warm[j] : 0;
  }
  s->value = refine(s, INFINITY, s->beta);
  iterate(s);
  if (s->value < warm_value + s->criterion->threshold) {
    return true;
  }
  memcpy(s->beta, warm, sizeof(double) * (size_t)s->f->d);
  s->value = warm_value;
  return false;
}

void search_support(Context *ctx, const Surrogate *f, const Criterion *c,
                    double ridge, double *beta, Iterates *iterates) {
  const Scratch *const mark = ctx->top;
  const Columns columns = surrogate_columns(ctx, f);
  Search s = {.ctx = ctx,
              .f = f,
              .criterion = c,
              .ridge = ridge,
              .columns = columns,
              .beta = beta,
              .trial = NEW(ctx, double, f->d),
              .refuted = NEW(ctx, bool, columns.count),
              .iterates = iterates};
  if (count_role(f, columns, ROLE_PENALISED) > 0) {
    s.value = refine(&s, INFINITY, beta);
    if (!f->loss.quadratic || !start_cold(&s)) {
      iterate(&s);
    }
  }
  scratch_release(ctx, mark);
}
