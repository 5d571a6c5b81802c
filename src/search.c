/* Each round expands the surrogate at the estimate, thresholds that quadratic
 * model, and refines on the support it proposes. A proposal is kept only if it
 * lowers the criterion of the surrogate itself, so the search cannot diverge
 * or cycle.
 *
 * The model is good only nearby. So, as in Algorithm 1, the threshold starts
 * high and decays to its floor over the rounds. Where the model misleads all
 * the same (outlying rows, near separation), moves are tried one at a time. */
#include "search.h"

#include <math.h>
#include <stdint.h>
#include <string.h>

#include "newton.h"
#include "stepwise.h"

/* A round admits columns that gain at least this share of the best gain. */
static const double DECAY = 0.2;

enum { REMEMBERED = 256 }; /* supports */

typedef struct {
  Context *ctx;
  const Surrogate *f;
  const Criterion *criterion;
  double ridge;
  Columns columns;
  double *beta, *trial;
  double value;               /* the criterion at beta */
  bool *refuted;              /* columns whose promised gain proved false */
  uint64_t tried[REMEMBERED]; /* a hash of each of the latest supports */
  int tries;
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
    excess += f->role[j] == ROLE_FREE ? surrogate_excess(f, j) : 0;
  }
  return criterion_price(s->criterion, count_role(f, support, ROLE_KEPT),
                         count_role(f, support, ROLE_FREE), excess);
}

/* Notes a support as tried, and returns whether it already was. The criterion
 * only falls, so a second try is bound to fail. */
static bool was_tried(Search *s, Columns support) {
  uint64_t hash = 0;
  for (int k = 0; k < support.count; k++) {
    hash = (hash + (uint64_t)support.index[k] + 1) * 0x9e3779b97f4a7c15U;
    hash ^= hash >> 29;
  }
  for (int k = 0; k < min_int(s->tries, REMEMBERED); k++) {
    if (s->tried[k] == hash) {
      return true;
    }
  }
  s->tried[s->tries++ % REMEMBERED] = hash;
  return false;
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

/* Starts afresh from the support of `beta`. */
static void begin(Search *s, double *beta) {
  s->beta = beta;
  s->value = refine(s, INFINITY, s->beta);
  s->tries = 0;
  was_tried(s, surrogate_support(s->ctx, s->f, s->beta));
}

/* Takes the tableau's support if it proves better. */
static bool accept(Search *s, const Tableau *t) {
  const double progress = 1e-6;
  const int d = s->f->d;
  tableau_coefficients(t, s->trial);
  if (was_tried(s, surrogate_support(s->ctx, s->f, s->trial))) {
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
  if (!(value < s->value - progress)) {
    return false;
  }
  memcpy(s->beta, s->trial, sizeof(double) * (size_t)d);
  s->value = value;
  return true;
}

static bool same_support(const Search *s, const Tableau *t) {
  const Columns support = surrogate_support(s->ctx, s->f, s->beta);
  for (int k = 0, next = 0; k < s->columns.count; k++) {
    const int j = s->columns.index[k];
    const bool selected = next < support.count && support.index[next] == j;
    next += selected;
    if (s->f->role[j] == ROLE_FREE && tableau_has(t, k) != selected) {
      return false;
    }
  }
  return true;
}

/* Thresholds the model, and tries all the resulting moves at once. */
static bool leap(Search *s, Tableau *t) {
  const bool exact = surrogate_is_quadratic(s->f);
  stepwise_descend(t, s->criterion, exact ? 0 : DECAY * best_add(t).gain);
  if (exact || same_support(s, t)) {
    stepwise_explore(t, s->criterion);
  }
  return !same_support(s, t) && accept(s, t);
}

static Move best_move(const Tableau *t, const Criterion *c) {
  const Move moves[] = {best_drop(t), best_add(t), best_swap(t)};
  Move best = moves[0];
  for (int k = 1; k < 3; k++) {
    if (stepwise_change(t, c, moves[k]) < stepwise_change(t, c, best)) {
      best = moves[k];
    }
  }
  return best;
}

/* The rest of a column's information is in the summary, which its model has
 * exactly. */
static double share_in_hand(const Model *model, int k) {
  const int j = model->columns.index[k];
  const double scale = model->f->scale[j];
  return 1 - summary_hess(&model->f->past, j, j) / scale / scale /
                 model->diagonal[k];
}

/* Tries single moves, best first, and a few that the model narrowly rejects:
 * score and Wald statistics only approximate the likelihood ratio. */
static bool step(Search *s, Tableau *t, const bool *start) {
  const double narrowly = 0.2 * s->criterion->threshold;
  /* Each costs the square of the support. */
  for (int long_shots = t->selected < 100 ? 3 : 1; long_shots > 0;) {
    tableau_restore(t, start);
    const Move move = best_move(t, s->criterion);
    const double change = stepwise_change(t, s->criterion, move);
    if (!(change < narrowly)) {
      break;
    }
    const int culprit = move.in != NO_COLUMN ? move.in : move.out;
    if (change < narrowly * share_in_hand(t->model, culprit)) {
      tableau_apply(t, move);
      if (accept(s, t)) {
        return true;
      }
    }
    t->frozen[culprit] = true;
    s->refuted[culprit] = change < 0;
    long_shots -= change >= 0;
  }
  return false;
}

/* Returns whether another round could improve on this one. */
static bool round_improves(Search *s) {
  const int m = s->columns.count;
  Model model = model_new(s->ctx, s->f, s->beta, s->columns);
  Tableau t = tableau_new(s->ctx, &model, s->ridge);
  t.toll =
      s->criterion->threshold * criterion_unit(s->criterion, 2 * model.value);
  memcpy(t.frozen, s->refuted, sizeof(bool) * (size_t)m);
  const bool *const start = COPY(s->ctx, bool, t.inside, m);
  if (surrogate_is_quadratic(s->f) && s->f->lower == NULL) {
    /* An exact model leaves nothing for another round but its own rounding,
     * which matters only after a vast fall in the deviance. */
    return leap(s, &t) && t.deviance < 1e-6 * model.value;
  }
  return leap(s, &t) || step(s, &t, start);
}

static void run_rounds(Search *s) {
  enum { MAX_ROUNDS = 500 };
  const Scratch *const mark = s->ctx->top;
  bool searching = true;
  for (int round = 0; searching && round < MAX_ROUNDS; round++) {
    searching = round_improves(s);
    scratch_release(s->ctx, mark);
  }
}

/* With exact summaries, a cold start makes the fit independent of how the rows
 * were batched. Returns false, with the warm start put back, if that was
 * clearly better. */
static bool start_cold(Search *s) {
  const size_t bytes = sizeof(double) * (size_t)s->f->d;
  const double *const warm = COPY(s->ctx, double, s->beta, s->f->d);
  const double warm_value = s->value;
  for (int j = 0; j < s->f->d; j++) {
    s->beta[j] = s->f->role[j] == ROLE_KEPT ? warm[j] : 0;
  }
  begin(s, s->beta);
  run_rounds(s);
  if (s->value < warm_value + s->criterion->threshold) {
    return true;
  }
  memcpy(s->beta, warm, bytes);
  s->value = warm_value;
  s->tries = 0;
  return false;
}

void search_support(Context *ctx, const Surrogate *f, const Criterion *c,
                    double ridge, double *beta) {
  const Scratch *const mark = ctx->top;
  const Columns columns = surrogate_columns(ctx, f);
  Search s = {.ctx = ctx,
              .f = f,
              .criterion = c,
              .ridge = ridge,
              .columns = columns,
              .trial = NEW(ctx, double, f->d),
              .refuted = NEW(ctx, bool, columns.count)};
  if (count_role(f, columns, ROLE_FREE) > 0) {
    begin(&s, beta);
    if (!f->loss.quadratic || !start_cold(&s)) {
      run_rounds(&s);
    }
  }
  scratch_release(ctx, mark);
}
