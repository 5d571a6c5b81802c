#include "tableau.h"

#include <math.h>
#include <string.h>

#include "cholesky.h"
#include "threads.h"

static int width(const Tableau *t) { return t->model->columns.count; }
static int size(const Tableau *t) { return t->kept + t->selected; }

/* Column j, or the columns of its group. */
static Columns party(const Tableau *t, const int *j) {
  const int g = *j == NO_COLUMN ? NO_GROUP : group_of(&t->model->groups, *j);
  return g == NO_GROUP ? (Columns){*j != NO_COLUMN, j}
                       : group_at(&t->model->groups, g);
}

bool tableau_has(const Tableau *t, int j) {
  const Columns own = party(t, &j);
  for (int a = 0; a < own.count; a++) {
    if (t->inside[own.index[a]]) {
      return true;
    }
  }
  return t->pinned[j];
}

int tableau_growth(const Tableau *t, Move move) {
  const Columns out = party(t, &move.out);
  int growth = party(t, &move.in).count;
  for (int a = 0; a < out.count; a++) {
    growth -= t->inside[out.index[a]];
  }
  return growth;
}

double tableau_excess(const Tableau *t, Move move) {
  const Columns in = party(t, &move.in);
  const Columns out = party(t, &move.out);
  double excess = 0;
  for (int a = 0; a < in.count; a++) {
    excess += model_excess(t->model, in.index[a]);
  }
  for (int a = 0; a < out.count; a++) {
    excess -=
        t->inside[out.index[a]] ? model_excess(t->model, out.index[a]) : 0;
  }
  return excess;
}

double tableau_group_gain(const Tableau *t, int g) {
  const Columns own = group_at(&t->model->groups, g);
  const int m = own.count;
  const bool inside = tableau_has(t, own.index[0]);
  const double sign = inside ? -1 : 1;
  double *const score = t->work;
  double *const factor = t->work + m;
  bool any = false;
  for (int a = 0; a < m; a++) {
    const int j = own.index[a];
    /* The others get no pivot, which leaves them out as dependent. */
    const bool moves = inside ? t->inside[j] : tableau_independent(t, j);
    for (int b = 0; b <= a; b++) {
      factor[column_at(a, m) + b] =
          moves ? sign * t->block[g][column_at(b, m) + a] : 0;
    }
    score[a] = t->solution[j];
    any |= moves;
  }
  cholesky_factor(t->ctx, m, factor);
  cholesky_forward(t->ctx, m, factor, m, score);
  return any ? sign * t->ctx->kernel->dot(m, score, score) : -INFINITY;
}

/* A pass over the rows costs much the same for a few columns as for one, so the
 * `needed` ones bring along the likeliest to be wanted next. A part of a group
 * would be of no use. */
static void fetch(Tableau *t, int count, const int *needed) {
  enum { RUNNERS_UP = 11 };
  const int most = count + RUNNERS_UP;
  int *const wanted = NEW(t->ctx, int, most);
  int total = 0;
  for (; total < count; total++) {
    wanted[total] = needed[total];
  }
  for (int j = 0; j < width(t); j++) {
    if (t->model->hessian[j] || t->model->beta[j] != 0 ||
        !tableau_may_enter(t, j) ||
        group_of(&t->model->groups, j) != NO_GROUP ||
        (total == most &&
         !(tableau_gain(t, j) > tableau_gain(t, wanted[most - 1])))) {
      continue;
    }
    int slot = total < most ? total++ : most - 1;
    for (;
         slot > count && tableau_gain(t, j) > tableau_gain(t, wanted[slot - 1]);
         slot--) {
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
    if (hessian[c] != 0) { /* most pairs of sparse columns share no row */
      t->ctx->kernel->axpy(width(t), -hessian[c], t->swept[c], 0, column);
    }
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
      model_role(t->model, j) == ROLE_UNPENALISED ? &t->kept : &t->selected;
  *count += t->inside[j] ? -1 : 1;
  t->inside[j] = !t->inside[j];
  t->excess = 0; /* summed afresh, since a vast one may have left */
  for (int k = 0; k < size(t); k++) {
    t->excess += model_excess(t->model, t->member[k]);
  }
}

/* Sweeps the groups' blocks on column j, which is not yet swept itself. */
static void sweep_blocks(const Tableau *t, int j, const double *column,
                         double sign) {
  const double inverse = 1 / t->pivot[j];
  for (int g = 0; g < t->model->groups.count; g++) {
    const Columns own = group_at(&t->model->groups, g);
    for (int b = 0; b < own.count; b++) {
      double *const block = t->block[g] + column_at(b, own.count);
      const int k = own.index[b];
      for (int a = b; a < own.count; a++) {
        const int i = own.index[a];
        if (i != j && k != j) {
          block[a] -= column[i] * column[k] * inverse;
        } else {
          block[a] = (i == k ? -1 : sign * column[i == j ? k : i]) * inverse;
        }
      }
    }
  }
}

static void toggle(Tableau *t, int j) {
  const int m = width(t);
  const double sign = t->inside[j] ? -1 : 1;
  double *const column = t->inside[j] ? t->swept[j] : swept_column(t, j);
  const double inverse = 1 / t->pivot[j];
  t->deviance -= tableau_gain(t, j);
  sweep_blocks(t, j, column, sign);
  OMP(omp parallel for num_threads(threads_for(t->ctx, 4.0 * m * size(t))))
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

static void fetch_blocks(Tableau *t) {
  const Groups *const groups = &t->model->groups;
  int largest = 0;
  t->block = model_blocks(t->ctx, t->model);
  for (int g = 0; g < groups->count; g++) {
    const Columns own = group_at(groups, g);
    for (int a = 0; a < own.count; a++) {
      t->block[g][column_at(a, own.count) + a] = t->pivot[own.index[a]];
    }
    largest = max_int(largest, own.count);
  }
  t->work = NEW(t->ctx, double, column_at(largest + 1, largest));
}

static bool starts_inside(const Tableau *t, int j) {
  const Columns own = party(t, &j);
  for (int a = 0; a < own.count; a++) {
    if (t->model->beta[own.index[a]] != 0) {
      return true;
    }
  }
  return false;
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
               .pinned = NEW(ctx, bool, m),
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
    const bool kept = model_role(model, j) == ROLE_UNPENALISED;
    const Range range = model_range(model, j);
    t.pinned[j] = (kept || model->beta[j] != 0) &&
                  (model->beta[j] == range.low || model->beta[j] == range.high);
    if (kept && !t.pinned[j]) {
      support[count++] = j;
    }
  }
  for (int j = 0; j < m; j++) {
    if (model_role(model, j) == ROLE_PENALISED && !t.pinned[j] &&
        starts_inside(&t, j)) {
      support[count++] = j;
    }
  }
  fetch_blocks(&t);
  fetch(&t, count, support);
  for (int k = 0; k < count; k++) {
    if (tableau_independent(&t, support[k])) {
      toggle(&t, support[k]);
    }
  }
  absorb_point(&t, count, support);
  return t;
}

void tableau_apply(Tableau *t, Move move) {
  const Columns in = party(t, &move.in);
  const Columns out = party(t, &move.out);
  if (in.count > 1 && t->model->hessian[move.in] == NULL) {
    fetch(t, in.count, in.index);
  }
  for (int a = 0; a < in.count; a++) {
    if (in.count == 1 || tableau_independent(t, in.index[a])) {
      toggle(t, in.index[a]);
    }
  }
  for (int a = 0; a < out.count; a++) {
    if (t->inside[out.index[a]]) {
      toggle(t, out.index[a]);
    }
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
  for (int j = 0; j < width(t); j++) {
    scaled[j] = t->inside[j]   ? t->solution[j]
                : t->pinned[j] ? t->model->beta[j]
                               : 0;
  }
  model_unscale(t->model, scaled, beta);
  scratch_release(t->ctx, mark);
}
