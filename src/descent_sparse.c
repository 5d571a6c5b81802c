/* The Hessian is S + Z'WZ, where S is the summary's. After a step d from the
 * model's point, column j has the gradient
 *
 *   g[j] + (S d)[j] + Z[, j]' (W Z d).
 *
 * W Z d is kept up as the coefficients move. So is the part of S d from above
 * the diagonal, and the rest is a product with column j of the lower triangle.
 * The intercept is profiled out: it stays at its best for the other columns. */
#include "descent_sparse.h"

#include <math.h>

/* Compressed columns. */
typedef struct {
  ptrdiff_t *start;
  int *row;
  double *value;
} Compressed;

struct SparseDescent {
  const Context *ctx;
  const Model *model;
  int first;       /* the number of intercepts: 0 or 1 */
  Compressed z, s; /* Z, times the root of W; and S below its diagonal */
  double *step;    /* d, without the intercept */
  double *fitted;  /* z d */
  double *above;   /* S d, from the diagonal and above it */
  double *own;     /* the diagonal of S */
  double *mean;    /* each column's regression on the intercept */
  double pull;     /* the intercept's gradient, were it not to move */
  double work;     /* entries read in this solution */
};

static Compressed compressed_new(Context *ctx, int m, ptrdiff_t entries) {
  return (Compressed){NEW(ctx, ptrdiff_t, m + 1),
                      scratch_raw(ctx, (size_t)entries, sizeof(int)),
                      scratch_raw(ctx, (size_t)entries, sizeof(double))};
}

static inline double column_dot(Compressed a, int j, const double *x) {
  double even = 0;
  double odd = 0;
  ptrdiff_t e = a.start[j];
  for (; e + 1 < a.start[j + 1]; e += 2) {
    even += a.value[e] * x[a.row[e]];
    odd += a.value[e + 1] * x[a.row[e + 1]];
  }
  return even + odd + (e < a.start[j + 1] ? a.value[e] * x[a.row[e]] : 0);
}

static inline void column_add(Compressed a, int j, double times, double *x) {
  for (ptrdiff_t e = a.start[j]; e < a.start[j + 1]; e++) {
    x[a.row[e]] += times * a.value[e];
  }
}

/* The entries of the rows in hand; -1 if some of those are dense. */
static ptrdiff_t count_entries(const Model *model) {
  const Stack stack = model->f->rows.stack;
  ptrdiff_t count = 0;
  for (int b = 0; b < stack.blocks; b++) {
    if (stack.block[b].start == NULL) {
      return -1;
    }
    for (int k = 0; k < model->columns.count; k++) {
      count += block_entries(&stack.block[b], model->columns.index[k]);
    }
  }
  return count;
}

static Compressed compress_rows(Context *ctx, const Model *model,
                                ptrdiff_t entries) {
  const Stack stack = model->f->rows.stack;
  const Compressed z = compressed_new(ctx, model->columns.count, entries);
  double *const root = UNSET(ctx, double, stack.n);
  for (int i = 0; i < stack.n; i++) {
    root[i] = sqrt(model->curvature.own[i]);
  }
  ptrdiff_t next = 0;
  for (int k = 0; k < model->columns.count; k++) {
    const int j = model->columns.index[k];
    const double inverse = 1 / model->f->scale[j];
    for (int b = 0, at = 0; b < stack.blocks; at += stack.block[b++].n) {
      const Entries x = entries_of(&stack.block[b], j);
      for (int e = 0; e < x.count; e++, next++) {
        z.row[next] = at + x.row[e];
        z.value[next] = root[at + x.row[e]] * x.value[e] * inverse;
      }
    }
    z.start[k + 1] = next;
  }
  return z;
}

/* Returns false if more than half of the summary is not zero. */
static bool compress_summary(Context *ctx, SparseDescent *s) {
  const Surrogate *const f = s->model->f;
  const Columns columns = s->model->columns;
  const int m = columns.count;
  const ptrdiff_t most = f->past.empty ? 0 : column_at(m, m) / 4;
  double *const below = NEW(ctx, double, m);
  double *const inverse = UNSET(ctx, double, m);
  for (int k = 0; k < m; k++) {
    inverse[k] = 1 / f->scale[columns.index[k]];
  }
  const Compressed to = s->s = compressed_new(ctx, m, most + m);
  ptrdiff_t next = 0;
  for (int k = 0; !f->past.empty && next <= most && k < m; k++) {
    summary_below(&f->past, columns_part(columns, k, m), below + k);
    s->own[k] = below[k] * inverse[k] * inverse[k];
    for (int i = k + 1; i < m; i++) {
      if (below[i] != 0) {
        to.row[next] = i;
        to.value[next++] = below[i] * inverse[i] * inverse[k];
        below[i] = 0;
      }
    }
    to.start[k + 1] = next;
  }
  return next <= most;
}

static void profile_intercept(Context *ctx, SparseDescent *s) {
  const Model *const model = s->model;
  double *const ones = NEW(ctx, double, model->f->rows.n);
  column_add(s->z, 0, 1, ones);
  column_add(s->s, 0, 1, s->mean);
  for (int j = 1; j < model->columns.count; j++) {
    s->mean[j] = (s->mean[j] + column_dot(s->z, j, ones)) / model->diagonal[0];
  }
  s->pull = model->gradient[0];
}

SparseDescent *sparse_descent_new(Context *ctx, const Model *model) {
  const int m = model->columns.count;
  const Surrogate *const f = model->f;
  if (m == 0 || f->rows.kronecker.count || model->groups.count ||
      model->whole.hess || !(model->diagonal[0] > 0)) {
    return NULL;
  }
  const ptrdiff_t entries = count_entries(model);
  if (entries < 0 || entries > column_at(m, m)) {
    return NULL;
  }
  const Scratch *const mark = ctx->top;
  SparseDescent *const s = NEW(ctx, SparseDescent, 1);
  *s = (SparseDescent){.ctx = ctx,
                       .model = model,
                       .first = model->columns.index[0] == 0,
                       .step = NEW(ctx, double, m),
                       .fitted = NEW(ctx, double, f->rows.n),
                       .above = NEW(ctx, double, m),
                       .own = NEW(ctx, double, m),
                       .mean = NEW(ctx, double, m)};
  if (!compress_summary(ctx, s)) {
    scratch_release(ctx, mark);
    return NULL;
  }
  s->z = compress_rows(ctx, model, entries);
  if (s->first) {
    profile_intercept(ctx, s);
  }
  return s;
}

/* One pass over all columns, or only the support; returns its gain. */
static double sweep(SparseDescent *s, Penalty penalty, bool all, double *beta) {
  const Model *const model = s->model;
  double gain = 0;
  for (int j = s->first; j < model->columns.count; j++) {
    if (!all && beta[j] == 0) {
      continue;
    }
    const double overlap = s->mean[j] * model->diagonal[0];
    const double curvature =
        model->diagonal[j] - s->mean[j] * overlap + penalty.ridge;
    const double gradient = model->gradient[j] + s->above[j] +
                            column_dot(s->s, j, s->step) +
                            column_dot(s->z, j, s->fitted) -
                            s->mean[j] * s->pull + penalty.ridge * beta[j];
    const double to = penalty_coordinate(model, j, penalty.lasso, beta[j],
                                         gradient, curvature);
    const double move = to - beta[j];
    s->work += (double)(s->s.start[j + 1] - s->s.start[j] + s->z.start[j + 1] -
                        s->z.start[j]);
    if (move != 0) {
      gain += curvature * move * move / 2;
      beta[j] = to;
      s->step[j] += move;
      s->above[j] += s->own[j] * move;
      s->pull += overlap * move;
      column_add(s->s, j, move, s->above);
      column_add(s->z, j, move, s->fitted);
    }
  }
  return gain;
}

bool sparse_descent_solve(SparseDescent *s, Penalty penalty, double tolerance,
                          double *beta) {
  const Model *const model = s->model;
  const double m = model->columns.count;
  const double affordable = m * m * (8 + m / 64);
  bool settled = false;
  s->work = 0;
  bool all = true;
  while (!settled && s->work < affordable) {
    s->work += m;
    const bool level = !(sweep(s, penalty, all, beta) > tolerance);
    settled = all && level;
    all = level;
    s->ctx->poll();
  }
  if (s->first) {
    beta[0] = model->beta[0] - s->pull / model->diagonal[0];
  }
  return settled;
}
