#include "stepwise.h"

#include <math.h>
#include <string.h>

/* Bounds every loop of moves. In exact arithmetic each ends by itself. */
static int max_moves(const Tableau *t) {
  return 4 * t->model->columns.count + 100;
}

/* The model's deviance is trusted to set the dispersion only if it is exact. */
static double dispersion(const Tableau *t, const Criterion *c) {
  const Model *const model = t->model;
  return criterion_dispersion(c, model->f->loss.quadratic ? t->deviance
                                                          : 2 * model->value);
}

static double criterion_at(const Tableau *t, const Criterion *c,
                           double deviance, int selected, double excess) {
  const double misfit = t->model->f->loss.quadratic
                            ? criterion_misfit(c, deviance)
                            : deviance / dispersion(t, c);
  return misfit + criterion_price(c, t->kept, selected, excess);
}

static double current(const Tableau *t, const Criterion *c) {
  return criterion_at(t, c, t->deviance, t->selected, t->excess);
}

double stepwise_change(const Tableau *t, const Criterion *c, Move move) {
  if (move.gain == -INFINITY) {
    return INFINITY;
  }
  const int selected = t->selected + tableau_growth(t, move);
  return criterion_at(t, c, t->deviance - move.gain, selected,
                      t->excess + tableau_excess(t, move)) -
         current(t, c);
}

static bool take_if_better(Tableau *t, const Criterion *c, Move move) {
  const bool better = stepwise_change(t, c, move) < -CRITERION_ROUNDING;
  if (better) {
    tableau_apply(t, move);
  }
  return better;
}

Move stepwise_best(const Tableau *t, const Criterion *c) {
  const Move moves[] = {best_drop(t), best_add(t), best_swap(t)};
  Move best = moves[0];
  for (int k = 1; k < 3; k++) {
    if (stepwise_change(t, c, moves[k]) < stepwise_change(t, c, best)) {
      best = moves[k];
    }
  }
  return best;
}

void stepwise_descend(Tableau *t, const Criterion *c) {
  bool better = true;
  for (int count = 0; better && count < max_moves(t); count++) {
    t->penalty = c->threshold * dispersion(t, c);
    better = take_if_better(t, c, best_drop(t)) ||
             take_if_better(t, c, best_add(t)) ||
             take_if_better(t, c, best_swap(t));
  }
}

/* Lets in columns that fall short of the threshold. Columns that mask each
 * other, or that each explain a small part of a large variance, show their
 * worth only together. Groups are not swapped, so the best always gets a turn
 * to push out one that stands in for it. */
static bool add_several(Tableau *t, const Criterion *c) {
  int count = 0;
  for (; count < t->model->f->tuning.extra_columns &&
         2 * (t->kept + t->selected) < c->n;
       count++) {
    const Move add = best_add(t);
    const double penalty = c->threshold * dispersion(t, c);
    const double more = tableau_excess(t, add) + (tableau_growth(t, add) - 1);
    const bool turn = count == 0 && tableau_growth(t, add) > 1;
    if (!turn &&
        !(add.gain > penalty * (t->model->f->tuning.joint_share + more))) {
      break;
    }
    tableau_apply(t, add);
  }
  return count > 0;
}

/* Searches without member j. One column that is nearly the sum of a few others
 * hides them all, for none of them adds anything alone. */
static bool do_without(Tableau *t, const Criterion *c, int j) {
  if (!t->inside[j] || t->frozen[j] ||
      model_role(t->model, j) != ROLE_PENALISED ||
      group_of(&t->model->groups, j) != NO_GROUP ||
      best_cover(t, j) < t->model->f->tuning.covered_share) {
    return false;
  }
  tableau_apply(t, (Move){NO_COLUMN, j, 0});
  t->frozen[j] = true;
  stepwise_descend(t, c);
  t->frozen[j] = false;
  return true;
}

/* The best support so far. */
typedef struct {
  bool *inside;
  double value;
} Best;

/* Descends after a kick, and goes back unless that ends lower. */
static bool improves(Tableau *t, const Criterion *c, Best *best) {
  stepwise_descend(t, c);
  if (!(current(t, c) < best->value - CRITERION_ROUNDING * c->threshold)) {
    tableau_restore(t, best->inside);
    return false;
  }
  memcpy(best->inside, t->inside,
         sizeof(bool) * (size_t)t->model->columns.count);
  best->value = current(t, c);
  return true;
}

bool stepwise_explore(Tableau *t, const Criterion *c) {
  const int m = t->model->columns.count;
  Best best = {COPY(t->ctx, bool, t->inside, m), current(t, c)};
  const double first = best.value;
  for (int count = 0; count < max_moves(t); count++) {
    if (add_several(t, c) && improves(t, c, &best)) {
      continue;
    }
    bool improved = false;
    for (int j = 0; j < m; j++) {
      improved |= do_without(t, c, j) && improves(t, c, &best);
    }
    if (!improved) {
      break;
    }
  }
  return best.value < first;
}

bool stepwise_resize(Tableau *t, bool grow) {
  const Move move = grow ? best_add(t) : best_drop(t);
  if (move.gain == -INFINITY) {
    return false;
  }
  tableau_apply(t, move);
  for (int count = 0; count < max_moves(t); count++) {
    const Move swap = best_swap(t);
    if (!(swap.gain >
          CRITERION_ROUNDING * fabs(t->deviance) / t->model->f->n)) {
      break;
    }
    tableau_apply(t, swap);
  }
  return true;
}
