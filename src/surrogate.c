#include "surrogate.h"

#include <math.h>
#include <string.h>

#include "softmax.h"
#include "threads.h"

/* The weighted sum of the rows' losses, with their weighted derivatives if
 * `slope` is given. Summing by stretches keeps its rounding small. */
static double weigh(Context *ctx, const Rows *rows, const RowLoss *loss,
                    double *slope, double *curvature) {
  enum { STRETCH = 512 };
  const int count = rows->n / STRETCH + 1;
  double *const part = NEW(ctx, double, count);
  OMP(omp parallel for num_threads(threads_for(ctx, 16.0 * rows->n)))
  for (int k = 0; k < count; k++) {
    const int end = min_int(rows->n, (k + 1) * STRETCH);
    double sum = 0;
    for (int i = k * STRETCH; i < end; i++) {
      /* A row left out may have no finite loss. */
      const double weight = rows->weights[i];
      const RowLoss own = weight == 0 ? (RowLoss){0} : loss[i];
      sum += weight * own.value;
      if (slope) {
        slope[i] = weight * own.slope;
        curvature[i] = weight * own.curvature;
      }
    }
    part[k] = sum;
  }
  double value = 0;
  for (int k = 0; k < count; k++) {
    value += part[k];
  }
  return value;
}

/* Where to put the rows' derivatives in eta, as in an Expansion. Any may be
 * NULL. */
typedef struct {
  double *slope, *curvature, *link, *score;
} Derivatives;

/* Turns each row's slope into its score. */
static void weigh_scores(const Rows *rows, double *score) {
  for (int i = 0; i < rows->n; i++) {
    const double weight = rows->weights[i];
    score[i] = weight == 0    ? 0
               : rows->copies ? weight * score[i] / sqrt(rows->copies[i])
                              : weight * score[i];
  }
}

/* The rows' loss at `beta`. */
static double rows_loss(Context *ctx, const Surrogate *f, const double *beta,
                        Derivatives out) {
  const Scratch *const mark = ctx->top;
  const Rows *const rows = &f->rows;
  RowLoss *const loss = UNSET(ctx, RowLoss, rows->n);
  double *const eta =
      rows_predict(ctx, rows, columns_nonzero(ctx, f->d, beta), beta);
  if (rows->kronecker.softmax && !rows->variance && !out.score) {
    softmax_loss(ctx, rows, eta, loss, out.link);
    const double value = weigh(ctx, rows, loss, out.slope, out.curvature);
    scratch_release(ctx, mark);
    ctx->poll();
    return value;
  }
  const double *const surplus = softmax_odds(ctx, rows, eta);
  if (rows->variance) {
    loss_averaged(ctx, &f->loss, rows->n, rows->y, eta, rows->variance, loss,
                  out.score);
  } else {
    loss_rows(ctx, &f->loss, rows->n, rows->y, eta, loss);
    for (int i = 0; out.score && i < rows->n; i++) {
      out.score[i] = loss[i].slope;
    }
  }
  if (out.score) {
    weigh_scores(rows, out.score);
  }
  for (int i = 0; surplus && i < rows->stack.n; i++) {
    loss[i].value += surplus[i];
  }
  const double value = weigh(ctx, rows, loss, out.slope, out.curvature);
  if (out.link) {
    softmax_link(rows, eta, out.curvature, out.link);
  }
  scratch_release(ctx, mark);
  ctx->poll();
  return value;
}

double surrogate_value(Context *ctx, const Surrogate *f, const double *beta) {
  const double own = f->loss.whole
                         ? f->loss.whole(f->loss.data, f->d, beta, NULL, NULL)
                         : rows_loss(ctx, f, beta, (Derivatives){0});
  return own + summary_value(ctx, &f->past, beta);
}

static void add_summary(Context *ctx, const Summary *s, const double *beta,
                        Columns columns, Expansion *at) {
  at->value += summary_expand(ctx, s, beta, columns, at->gradient);
  at->information += summary_hess(s, 0, 0);
  for (int k = 0; k < columns.count; k++) {
    at->diagonal[k] += summary_hess(s, columns.index[k], columns.index[k]);
  }
}

static Summary expand_whole(Context *ctx, const Surrogate *f,
                            const double *beta) {
  double *const gradient = NEW(ctx, double, f->d);
  double *const hessian = NEW(ctx, double, column_at(f->d, f->d));
  const double value =
      f->loss.whole(f->loss.data, f->d, beta, gradient, hessian);
  return (Summary){.d = f->d,
                   .discount = 1,
                   .inter = gradient,
                   .origin = beta,
                   .constant = value,
                   .hess = hessian};
}

Expansion surrogate_expand(Context *ctx, const Surrogate *f, const double *beta,
                           Columns columns, const Extras *also) {
  double *const curvature = UNSET(ctx, double, f->rows.n);
  double *const link =
      f->rows.kronecker.softmax ? NEW(ctx, double, f->rows.n) : NULL;
  Expansion at = {.gradient = NEW(ctx, double, columns.count),
                  .diagonal = NEW(ctx, double, columns.count),
                  .curvature = {curvature, link, -1}};
  add_summary(ctx, &f->past, beta, columns, &at);
  if (f->loss.whole) {
    at.whole = expand_whole(ctx, f, beta);
    add_summary(ctx, &at.whole, beta, columns, &at);
    return at;
  }
  double *const slope = UNSET(ctx, double, f->rows.n);
  double *const score =
      also && also->scores ? UNSET(ctx, double, f->rows.n) : NULL;
  at.slope = slope;
  at.value +=
      rows_loss(ctx, f, beta, (Derivatives){slope, curvature, link, score});
  const int count = 1 + (also ? also->count : 0);
  Weighting *const by = NEW(ctx, Weighting, count + 1);
  by[0] = (Weighting){slope, curvature, at.gradient, at.diagonal, NULL};
  for (int t = 1; t < count; t++) {
    by[t] = also->by[t - 1];
    if (by[t].w == NULL) {
      by[t].r = by[t].w = curvature;
    }
  }
  if (score) {
    for (int i = 0; i < f->rows.n; i++) {
      score[i] *= score[i];
    }
    by[count] = *also->scores;
    by[count].r = by[count].w = score;
  }
  rows_sums(ctx, &f->rows, columns, count + (score != NULL), by);
  for (int i = 0; i < f->rows.n; i++) {
    at.information += curvature[i];
    at.pull += slope[i];
  }
  return at;
}

Columns surrogate_columns(Context *ctx, const Surrogate *f) {
  return surrogate_support(ctx, f, f->scale);
}

Columns surrogate_support(Context *ctx, const Surrogate *f,
                          const double *beta) {
  int *const index = scratch_raw(ctx, (size_t)f->d, sizeof(int));
  bool *const entered = NEW(ctx, bool, f->group ? f->d : 0);
  for (int j = 0; f->group && j < f->d; j++) {
    entered[f->group[j]] |= f->role[j] == ROLE_PENALISED && beta[j] != 0;
  }
  int count = 0;
  for (int j = 0; j < f->d; j++) {
    const bool selected = f->group ? entered[f->group[j]] : beta[j] != 0;
    if (f->role[j] == ROLE_UNPENALISED ||
        (f->role[j] == ROLE_PENALISED && selected)) {
      index[count++] = j;
    }
  }
  return (Columns){count, index};
}

double surrogate_clamp(const Surrogate *f, int j, double beta) {
  if (f->lower == NULL) {
    return beta;
  }
  /* One that was at a bound is off it by the rounding of its scale. */
  const double rounding = 1e-14 * fabs(beta);
  return beta - rounding <= f->lower[j]   ? f->lower[j]
         : beta + rounding >= f->upper[j] ? f->upper[j]
                                          : beta;
}

void surrogate_retreat(Context *ctx, const Surrogate *f, const double *safe,
                       double *beta) {
  enum { MAX_HALVINGS = 1100 }; /* the range of a double */
  const size_t bytes = sizeof(double) * (size_t)f->d;
  if (memcmp(safe, beta, bytes) == 0) {
    return;
  }
  const Scratch *const mark = ctx->top;
  double *const halfway = NEW(ctx, double, f->d);
  double value = 0;
  for (int halving = 0; halving < MAX_HALVINGS; halving++) {
    for (int j = 0; j < f->d; j++) {
      halfway[j] = (beta[j] + safe[j]) / 2;
    }
    const double next = surrogate_value(ctx, f, halfway);
    /* The start usually stands, so its product is the one to have kept. */
    value = halving == 0 ? surrogate_value(ctx, f, beta) : value;
    const bool arrived = memcmp(halfway, beta, bytes) == 0;
    if (arrived || (isfinite(value) && !(next < value))) {
      break;
    }
    memcpy(beta, halfway, bytes);
    value = next;
  }
  scratch_release(ctx, mark);
}
