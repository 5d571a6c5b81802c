#include "moves.h"

#include <math.h>
#include <stdlib.h>

/* Gains this close are equal, and the earlier column wins. So rounding never
 * decides between duplicates. */
static const double TIE = 1e-8;

static int width(const Tableau *t) { return t->model->columns.count; }
static int size(const Tableau *t) { return t->kept + t->selected; }

static bool alone(const Tableau *t, int j) {
  return group_of(&t->model->groups, j) == NO_GROUP;
}

/* The best move so far, with its gain net of the penalty. */
typedef struct {
  Move move;
  double net;
} Leader;

static const Leader NO_LEADER = {{NO_COLUMN, NO_COLUMN, -INFINITY}, -INFINITY};

static inline bool beats(double net, const Leader *best) {
  return best->net == -INFINITY ? net > -INFINITY
                                : net > best->net + TIE * fabs(best->net);
}

static inline void challenge(const Tableau *t, Leader *best, Move move,
                             double excess) {
  const double net = move.gain - t->penalty * excess;
  if (beats(net, best)) {
    *best = (Leader){move, net};
  }
}

static void challenge_by_groups(const Tableau *t, Leader *best, bool inside) {
  for (int g = 0; g < t->model->groups.count; g++) {
    const int j = group_at(&t->model->groups, g).index[0];
    if (tableau_has(t, j) == inside && !t->frozen[j]) {
      const Move move = {inside ? NO_COLUMN : j, inside ? j : NO_COLUMN,
                         tableau_group_gain(t, g)};
      challenge(t, best, move,
                tableau_excess(t, move) + tableau_growth(t, move) +
                    (inside ? 1 : -1));
    }
  }
}

/* The gain of a column that enters only as far as its bounds allow. */
static double bounded_gain(const Tableau *t, int j) {
  const Range range = model_range(t->model, j);
  const double beta =
      fmin(fmax(t->solution[j] / t->pivot[j], range.low), range.high);
  return beta == 0 ? -INFINITY
                   : beta * (2 * t->solution[j] - beta * t->pivot[j]);
}

Move best_add(const Tableau *t) {
  const bool bounded = t->model->f->lower != NULL;
  Leader best = NO_LEADER;
  for (int j = 0; j < width(t); j++) {
    const double gain = bounded ? bounded_gain(t, j) : tableau_gain(t, j);
    const double net = gain - t->penalty * model_excess(t->model, j);
    if (beats(net, &best) && tableau_may_enter(t, j) && alone(t, j)) {
      best = (Leader){{j, NO_COLUMN, gain}, net};
    }
  }
  challenge_by_groups(t, &best, false);
  return best.move;
}

Move best_drop(const Tableau *t) {
  Leader best = NO_LEADER;
  for (int k = 0; k < size(t); k++) {
    const int c = t->member[k];
    if (tableau_movable(t, c) && alone(t, c)) {
      const bool allowed = model_allows(t->model, c, t->solution[c]);
      challenge(t, &best,
                (Move){NO_COLUMN, c, allowed ? tableau_gain(t, c) : 0},
                -model_excess(t->model, c));
    }
  }
  challenge_by_groups(t, &best, true);
  return best.move;
}

/* Whether column j would have an allowed sign in place of member c. */
static bool may_replace(const Tableau *t, int j, int c) {
  return tableau_movable(t, c) && alone(t, c) &&
         model_allows(t->model, j,
                      t->solution[j] -
                          t->swept[c][j] * t->solution[c] / t->pivot[c]);
}

/* The least Wald statistic that a member can have once column j has entered, if
 * none now has a z below `weakest`. A member with z then has
 * (z - r z_j)^2 / (1 + r^2), where r^2 is the curvature of j that it alone
 * explains, over what is left. That is at most what all of them explain. */
static double least_wald(const Tableau *t, int j, double weakest) {
  const double whole =
      t->model->diagonal[j] + model_ridge(t->model, j, t->ridge);
  const double inflation = (1 + TIE) * whole / t->pivot[j];
  const double z = weakest - sqrt((inflation - 1) * tableau_gain(t, j));
  return z > 0 ? z * z / inflation : 0;
}

Move best_swap(const Tableau *t) {
  Leader best = NO_LEADER;
  double refund = 0; /* at most */
  double weakest = INFINITY;
  for (int k = 0; k < size(t); k++) {
    const int c = t->member[k];
    refund = fmax(refund, t->penalty * model_excess(t->model, c));
    if (tableau_movable(t, c)) {
      weakest = fmin(weakest, sqrt(fabs(tableau_gain(t, c))));
    }
  }
  for (int j = 0; j < width(t); j++) {
    if (!tableau_may_enter(t, j) || !alone(t, j) ||
        tableau_gain(t, j) + refund - least_wald(t, j, weakest) < best.net) {
      continue;
    }
    const double inverse = 1 / t->pivot[j];
    const double entering = t->solution[j] * inverse;
    const double added = t->solution[j] * entering;
    for (int k = 0; k < size(t); k++) {
      /* The Wald statistic of c once j has entered is beta^2 / variance. */
      const int c = t->member[k];
      const double overlap = t->swept[c][j];
      const double beta = t->solution[c] - overlap * entering;
      const double variance = overlap * overlap * inverse - t->pivot[c];
      if (beta * beta < (added + refund - best.net) * variance &&
          may_replace(t, j, c)) {
        challenge(t, &best, (Move){j, c, added - beta * beta / variance},
                  model_excess(t->model, j) - model_excess(t->model, c));
      }
    }
  }
  return best.move;
}

double best_cover(const Tableau *t, int c) {
  enum { FEW = 4 };
  double largest[FEW] = {0};
  for (int j = 0; j < width(t); j++) {
    const double overlap = t->swept[c][j] * t->swept[c][j];
    const double whole = overlap - t->pivot[j] * t->pivot[c];
    if (overlap > largest[FEW - 1] * whole && tableau_may_enter(t, j)) {
      int slot = FEW - 1;
      for (; slot > 0 && overlap > largest[slot - 1] * whole; slot--) {
        largest[slot] = largest[slot - 1];
      }
      largest[slot] = overlap / whole;
    }
  }
  double sum = 0;
  for (int k = 0; k < FEW; k++) {
    sum += largest[k];
  }
  return sum;
}
