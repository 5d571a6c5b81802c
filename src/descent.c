#include "descent.h"

#include <math.h>

#include "cholesky.h"

static int width(const Descent *s) { return s->model->columns.count; }

static double *column(const Descent *s, int j) {
  return s->hessian + column_at(j, width(s));
}

/* Whether an intercept is more than the earlier ones explain. */
static bool has_pivot(const Descent *s, int c) {
  return column(s, c)[c] > 1e-12 * s->model->diagonal[c];
}

static Descent with_hessian(Context *ctx, const Model *model) {
  const int m = model->columns.count;
  Descent s = {.ctx = ctx,
               .model = model,
               .hessian = model_hessian(ctx, model),
               .gradient = COPY(ctx, double, model->gradient, m),
               .beta = COPY(ctx, double, model->beta, m),
               .slope = NEW(ctx, double, m),
               .work = NEW(ctx, double, m),
               .spare = NEW(ctx, double, m)};
  for (; s.first < m && model->columns.index[s.first] <= model->f->levels;
       s.first++) {
    const int c = s.first;
    column(&s, c)[c] += model_ridge(model, c, 0);
    s.slope[c] = s.gradient[c] + model_ridge(model, c, 0) * s.beta[c];
    for (int j = c + 1; has_pivot(&s, c) && j < m; j++) {
      const double mean = column(&s, c)[j] / column(&s, c)[c];
      ctx->kernel->axpy(m, -mean, column(&s, c), 0, column(&s, j));
      s.gradient[j] -= mean * s.slope[c];
    }
  }
  return s;
}

Descent descent_new(Context *ctx, const Model *model) {
  SparseDescent *const sparse = sparse_descent_new(ctx, model);
  return sparse ? (Descent){.ctx = ctx,
                            .model = model,
                            .sparse = sparse,
                            .beta = COPY(ctx, double, model->beta,
                                         model->columns.count)}
                : with_hessian(ctx, model);
}

static void set_ridge(Descent *s, double ridge) {
  for (int j = s->first; j < width(s); j++) {
    column(s, j)[j] += ridge - s->ridge;
    s->gradient[j] += (ridge - s->ridge) * s->beta[j];
  }
  s->ridge = ridge;
}

static void move(Descent *s, int j, double to) {
  s->ctx->kernel->axpy(width(s), to - s->beta[j], column(s, j), 0, s->gradient);
  s->beta[j] = to;
}

static double own_lambda(const Descent *s, int j, double lambda) {
  return model_lasso(s->model, j, lambda);
}

/* A bound on a group's curvature in its metric, by Gershgorin's theorem. */
static double steepest(const Descent *s, int g) {
  const Columns own = group_at(&s->model->groups, g);
  double most = 0;
  for (int a = 0; a < own.count; a++) {
    group_metric(&s->model->groups, g, true, column(s, own.index[a]), s->work);
    double sum = 0;
    for (int b = 0; b < own.count; b++) {
      sum += fabs(s->work[own.index[b]]);
    }
    most = fmax(most, sum);
  }
  return most;
}

/* A gradient step on a group, softly thresholded by its norm. */
static double shrink_group(Descent *s, int g, double lambda) {
  const Groups *const groups = &s->model->groups;
  const Columns own = group_at(groups, g);
  const double curvature = steepest(s, g);
  double *const pull = s->work;
  group_metric(groups, g, true, s->gradient, pull);
  for (int a = 0; a < own.count; a++) {
    const int j = own.index[a];
    pull[j] = curvature * s->beta[j] - pull[j];
  }
  const double norm = sqrt(group_metric(groups, g, false, pull, NULL));
  const double price = model_group_lasso(s->model, g, lambda);
  const double share =
      norm > price && curvature > 0 ? (1 - price / norm) / curvature : 0;
  for (int a = 0; a < own.count; a++) {
    const int j = own.index[a];
    const double to = share * pull[j];
    pull[j] = to - s->beta[j];
    if (pull[j] != 0) {
      move(s, j, to);
    }
  }
  return curvature * group_metric(groups, g, false, pull, NULL) / 2;
}

/* One pass of soft thresholding; returns a lower bound on its gain. */
static double sweep(Descent *s, double lambda) {
  double gain = 0;
  for (int g = 0; g < s->model->groups.count; g++) {
    gain += shrink_group(s, g, lambda);
  }
  for (int j = s->first; j < width(s); j++) {
    if (group_of(&s->model->groups, j) != NO_GROUP) {
      continue;
    }
    const double curvature = column(s, j)[j];
    const double to = penalty_coordinate(s->model, j, lambda, s->beta[j],
                                         s->gradient[j], curvature);
    if (to != s->beta[j]) {
      gain += curvature * (to - s->beta[j]) * (to - s->beta[j]) / 2;
      move(s, j, to);
    }
  }
  return gain;
}

/* Adds to the system of the `active` columns a quadratic that touches a group's
 * norm from above. `place` has each column's position among them. */
static void add_group(const Descent *s, int g, double lambda, const int *place,
                      int count, double *factor, double *step) {
  const Groups *const groups = &s->model->groups;
  const Columns own = group_at(groups, g);
  const double norm = sqrt(group_metric(groups, g, false, s->beta, NULL));
  const double weight = model_group_lasso(s->model, g, lambda) / norm;
  for (int a = 0; norm > 0 && a < own.count; a++) {
    const int j = own.index[a];
    s->spare[j] = weight;
    group_metric(groups, g, false, s->spare, s->work);
    s->spare[j] = 0;
    for (int b = 0; place[j] >= 0 && b < own.count; b++) {
      const int i = own.index[b];
      step[place[j]] -= s->work[i] * s->beta[i];
      if (place[i] >= 0 && i <= j) {
        factor[column_at(place[j], count) + place[i]] += s->work[i];
      }
    }
  }
}

/* Where a coefficient that moves by `step` meets a bound, or a kink at zero. */
static double obstacle(const Descent *s, int j, double lambda, double step) {
  const Range range = model_range(s->model, j);
  if (own_lambda(s, j, lambda) > 0 && step * s->beta[j] < 0) {
    return 0;
  }
  return step > 0 ? range.high : range.low;
}

/* Coordinate descent crawls on correlated columns. This goes straight towards
 * the minimum for the present signs, as far as the first obstacle. */
static void stride(Descent *s, double lambda) {
  const Scratch *const mark = s->ctx->top;
  int *const active = NEW(s->ctx, int, width(s));
  int *const place = NEW(s->ctx, int, width(s));
  int k = 0;
  for (int j = s->first; j < width(s); j++) {
    const Range range = model_range(s->model, j);
    const double beta = s->beta[j];
    place[j] = beta != 0 && beta > range.low && beta < range.high ? k : -1;
    if (place[j] >= 0) {
      active[k++] = j;
    }
  }
  double *const factor = NEW(s->ctx, double, column_at(k, k));
  double *const step = NEW(s->ctx, double, k);
  for (int a = 0; a < k; a++) {
    const int j = active[a];
    step[a] = -s->gradient[j] - copysign(own_lambda(s, j, lambda), s->beta[j]);
    for (int b = 0; b <= a; b++) {
      factor[column_at(a, k) + b] = column(s, j)[active[b]];
    }
  }
  for (int g = 0; g < s->model->groups.count; g++) {
    add_group(s, g, lambda, place, k, factor, step);
  }
  cholesky_factor(s->ctx, k, factor);
  cholesky_solve(s->ctx, k, factor, k, step);
  double length = 1;
  int blocking = -1;
  for (int a = 0; a < k; a++) {
    const int j = active[a];
    const double reach =
        (obstacle(s, j, lambda, step[a]) - s->beta[j]) / step[a];
    if (reach > 0 && reach < length) {
      length = reach;
      blocking = a;
    }
  }
  for (int a = 0; a < k; a++) {
    const int j = active[a];
    move(s, j,
         a == blocking ? obstacle(s, j, lambda, step[a])
                       : s->beta[j] + length * step[a]);
  }
  scratch_release(s->ctx, mark);
}

static void settle_intercepts(Descent *s) {
  const Model *const model = s->model;
  for (int c = s->first - 1; c >= 0; c--) {
    double slope = s->slope[c];
    for (int j = c + 1; j < width(s); j++) {
      slope += column(s, c)[j] * (s->beta[j] - model->beta[j]);
    }
    s->beta[c] =
        model->beta[c] - (has_pivot(s, c) ? slope / column(s, c)[c] : 0);
  }
}

void descent_solve(Descent *s, Penalty penalty, double tolerance) {
  enum { MAX_SWEEPS = 10000 };
  const double lambda = penalty.lasso;
  if (s->sparse) {
    double *const reached = s->beta;
    if (sparse_descent_solve(s->sparse, penalty, tolerance, reached)) {
      return;
    }
    *s = with_hessian(s->ctx, s->model);
    for (int j = s->first; j < width(s); j++) {
      move(s, j, reached[j]);
    }
  }
  set_ridge(s, penalty.ridge);
  /* A stride then costs about as much as the sweeps between two. */
  const int patience = 8 + width(s) / 16;
  for (int count = 1; count <= MAX_SWEEPS; count++) {
    if (!(sweep(s, lambda) > tolerance)) {
      break;
    }
    if (count % patience == 0) {
      stride(s, lambda);
      s->ctx->poll();
    }
  }
  settle_intercepts(s);
}
