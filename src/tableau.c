#include "tableau.h"

#include <math.h>
#include <string.h>

/* A free column cannot enter if the support leaves less than this share. */
static const double COLLINEAR = 1e-9;

/* Gains this close are equal, and the earlier column wins. So rounding never
 * decides between duplicates. */
static const double TIE = 1e-8;

static int width(const Tableau *t) { return t->model->columns.count; }
static int size(const Tableau *t) { return t->kept + t->selected; }

static double gain(const Tableau *t, int j) {
  return t->solution[j] * (t->solution[j] / t->pivot[j]);
}

static bool independent(const Tableau *t, int j) {
  const double ridge = model_ridge(t->model, j, t->ridge);
  return t->pivot[j] - ridge > COLLINEAR * t->model->diagonal[j];
}

static bool movable(const Tableau *t, int j) {
  return model_role(t->model, j) == ROLE_FREE && !t->frozen[j];
}

static bool may_enter(const Tableau *t, int j) {
  return !t->inside[j] && movable(t, j) && independent(t, j);
}

double tableau_excess(const Tableau *t, Move move) {
  return (move.in == NO_COLUMN ? 0 : model_excess(t->model, move.in)) -
         (move.out == NO_COLUMN ? 0 : model_excess(t->model, move.out));
}

/* The best move so far, with its gain net of the toll. */
typedef struct {
  Move move;
  double net;
} Leader;

static const Leader NO_LEADER = {{NO_COLUMN, NO_COLUMN, -INFINITY}, -INFINITY};

static inline void challenge(const Tableau *t, Leader *best, Move move) {
  const double net = move.gain - t->toll * tableau_excess(t, move);
  if (best->net == -INFINITY ? net > -INFINITY
                             : net > best->net + TIE * fabs(best->net)) {
    *best = (Leader){move, net};
  }
}

/* A pass over the rows costs much the same for a few columns as for one, so the
 * `needed` ones bring along the likeliest to be wanted next. */
static void fetch(Tableau *t, int count, const int *needed) {
  enum { RUNNERS_UP = 11 };
  const int most = count + RUNNERS_UP;
  int *const wanted = NEW(t->ctx, int, most);
  int total = 0;
  for (; total < count; total++) {
    wanted[total] = needed[total];
  }
  for (int j = 0; j < width(t); j++) {
    if (t->model->hessian[j] || t->model->beta[j] != 0 || !may_enter(t, j) ||
        (total == most && !(gain(t, j) > gain(t, wanted[most - 1])))) {
      continue;
    }
    int slot = total < most ? total++ : most - 1;
    for (; slot > count && gain(t, j) > gain(t, wanted[slot - 1]); slot--) {
      wanted[slot] = wanted[slot - 1];
    }
    wanted[slot] = j;
  }
  model_fetch(t->ctx, t->model, total, wanted);
}

/* Column j of the swept matrix, for j outside the support. */
static double *swept_column(Tableau *t, int j) {
  if (t->model->hessian[j] == NULL) {
    fetch(t, 1, &j);
  }
  if (t->swept[j] == NULL) {
    t->swept[j] = NEW(t->ctx, double, width(t));
  }
  const double *const hessian = t->model->hessian[j];
  double *const column = t->swept[j];
  memcpy(column, hessian, sizeof(double) * (size_t)width(t));
  for (int k = 0; k < size(t); k++) {
    const int c = t->member[k];
    t->ctx->kernel->axpy(width(t), -hessian[c], t->swept[c], 0, column);
  }
  for (int k = 0; k < size(t); k++) {
    column[t->member[k]] = t->swept[t->member[k]][j];
  }
  column[j] = t->pivot[j];
  return column;
}

static void update_membership(Tableau *t, int j) {
  if (t->inside[j]) {
    int k = 0;
    while (t->member[k] != j) {
      k++;
    }
    t->member[k] = t->member[size(t) - 1];
  } else {
    t->member[size(t)] = j;
  }
  int *const count =
      model_role(t->model, j) == ROLE_KEPT ? &t->kept : &t->selected;
  *count += t->inside[j] ? -1 : 1;
  t->inside[j] = !t->inside[j];
  t->excess = 0; /* summed afresh, since a vast one may have left */
  for (int k = 0; k < size(t); k++) {
    t->excess += model_excess(t->model, t->member[k]);
  }
}

static void toggle(Tableau *t, int j) {
  const int m = width(t);
  const double sign = t->inside[j] ? -1 : 1;
  double *const column = t->inside[j] ? t->swept[j] : swept_column(t, j);
  const double inverse = 1 / t->pivot[j];
  t->deviance -= gain(t, j);
  for (int k = 0; k <= size(t); k++) {
    double *const other = k < size(t) ? t->swept[t->member[k]] : t->solution;
    if (other != column) {
      const double multiple = other[j] * inverse;
      t->ctx->kernel->axpy(m, -multiple, column, 0, other);
      other[j] = sign * multiple;
    }
  }
  for (int i = 0; i < m; i++) {
    t->pivot[i] -= column[i] * column[i] * inverse;
    column[i] *= inverse;
  }
  t->pivot[j] = column[j] = -inverse;
  update_membership(t, j);
  t->ctx->poll();
}

/* Until now `solution` has held a step from the model's point. Add the point,
 * letting the members take over from any column that could not enter. */
static void absorb_point(Tableau *t, int count, const int *support) {
  for (int k = 0; k < count; k++) {
    const int j = support[k];
    const double beta = t->model->beta[j];
    if (t->inside[j]) {
      t->solution[j] += beta;
    } else if (beta != 0) {
      t->deviance += beta * (2 * t->solution[j] + beta * t->pivot[j]);
      t->ctx->kernel->axpy(width(t), beta, swept_column(t, j), 0, t->solution);
    }
  }
}

Tableau tableau_new(Context *ctx, Model *model, double ridge) {
  const int m = model->columns.count;
  Tableau t = {.ctx = ctx,
               .model = model,
               .ridge = ridge,
               .deviance = 2 * model->value,
               .member = NEW(ctx, int, m),
               .inside = NEW(ctx, bool, m),
               .frozen = NEW(ctx, bool, m),
               .solution = NEW(ctx, double, m),
               .pivot = NEW(ctx, double, m),
               .swept = NEW(ctx, double *, m)};
  int *const support = NEW(ctx, int, m);
  int count = 0;
  for (int j = 0; j < m; j++) {
    const double own = model_ridge(model, j, ridge);
    t.deviance += own * model->beta[j] * model->beta[j];
    t.solution[j] = -(model->gradient[j] + own * model->beta[j]);
    t.pivot[j] = model->diagonal[j] + own;
    if (model_role(model, j) == ROLE_KEPT) {
      support[count++] = j;
    }
  }
  for (int j = 0; j < m; j++) {
    if (model_role(model, j) == ROLE_FREE && model->beta[j] != 0) {
      support[count++] = j;
    }
  }
  fetch(&t, count, support);
  for (int k = 0; k < count; k++) {
    if (independent(&t, support[k])) {
      toggle(&t, support[k]);
    }
  }
  absorb_point(&t, count, support);
  return t;
}

Move tableau_best_add(const Tableau *t) {
  Leader best = NO_LEADER;
  for (int j = 0; j < width(t); j++) {
    if (may_enter(t, j)) {
      challenge(t, &best, (Move){j, NO_COLUMN, gain(t, j)});
    }
  }
  return best.move;
}

Move tableau_best_drop(const Tableau *t) {
  Leader best = NO_LEADER;
  for (int k = 0; k < size(t); k++) {
    const int c = t->member[k];
    if (movable(t, c)) {
      challenge(t, &best, (Move){NO_COLUMN, c, gain(t, c)});
    }
  }
  return best.move;
}

Move tableau_best_swap(const Tableau *t) {
  Leader best = NO_LEADER;
  const double refund = t->toll * t->excess; /* at most */
  for (int j = 0; j < width(t); j++) {
    if (!may_enter(t, j)) {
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
          movable(t, c)) {
        challenge(t, &best, (Move){j, c, added - beta * beta / variance});
      }
    }
  }
  return best.move;
}

double tableau_cover(const Tableau *t, int c) {
  enum { FEW = 4 };
  double largest[FEW] = {0};
  for (int j = 0; j < width(t); j++) {
    const double overlap = t->swept[c][j] * t->swept[c][j];
    const double whole = overlap - t->pivot[j] * t->pivot[c];
    if (overlap > largest[FEW - 1] * whole && may_enter(t, j)) {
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

void tableau_apply(Tableau *t, Move move) {
  if (move.in != NO_COLUMN) {
    toggle(t, move.in);
  }
  if (move.out != NO_COLUMN) {
    toggle(t, move.out);
  }
}

void tableau_aim(Tableau *t, int j) {
  memcpy(t->solution, swept_column(t, j), sizeof(double) * (size_t)width(t));
  t->deviance = t->pivot[j];
}

void tableau_restore(Tableau *t, const bool *inside) {
  for (int j = 0; j < width(t); j++) {
    if (t->inside[j] && !inside[j]) {
      toggle(t, j);
    }
  }
  for (int j = 0; j < width(t); j++) {
    if (!t->inside[j] && inside[j]) {
      toggle(t, j);
    }
  }
}

void tableau_coefficients(const Tableau *t, double *beta) {
  const Scratch *const mark = t->ctx->top;
  double *const scaled = NEW(t->ctx, double, width(t));
  for (int k = 0; k < size(t); k++) {
    scaled[t->member[k]] = t->solution[t->member[k]];
  }
  model_unscale(t->model, scaled, beta);
  scratch_release(t->ctx, mark);
}
