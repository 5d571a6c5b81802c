#include "model.h"

#include <string.h>

#include "threads.h"

static double scale_at(const Model *model, int k) {
  return model->f->scale[model->columns.index[k]];
}

Model model_new(Context *ctx, const Surrogate *f, const double *beta,
                Columns columns) {
  const Expansion at = surrogate_expand(ctx, f, beta, columns, NULL);
  const Model model = {.f = f,
                       .columns = columns,
                       .value = at.value,
                       .information = at.information,
                       .whole = at.whole,
                       .beta = NEW(ctx, double, columns.count),
                       .gradient = at.gradient,
                       .diagonal = at.diagonal,
                       .hessian = NEW(ctx, double *, columns.count),
                       .curvature = at.curvature,
                       .groups = groups_among(ctx, f, columns)};
  for (int k = 0; k < columns.count; k++) {
    const double scale = scale_at(&model, k);
    model.beta[k] = beta[columns.index[k]] * scale;
    model.gradient[k] /= scale;
    model.diagonal[k] = model.diagonal[k] / scale / scale;
  }
  return model;
}

Model model_part(Context *ctx, const Model *model, Columns positions) {
  const int m = positions.count;
  int *const index = NEW(ctx, int, m);
  Model part = *model;
  part.columns = (Columns){m, index};
  part.beta = NEW(ctx, double, m);
  part.gradient = NEW(ctx, double, m);
  part.diagonal = NEW(ctx, double, m);
  part.hessian = NEW(ctx, double *, m);
  for (int k = 0; k < m; k++) {
    const int from = positions.index[k];
    index[k] = model->columns.index[from];
    part.beta[k] = model->beta[from];
    part.gradient[k] = model->gradient[from];
    part.diagonal[k] = model->diagonal[from];
  }
  part.groups = groups_among(ctx, model->f, part.columns);
  return part;
}

void model_fetch(Context *ctx, Model *model, int count, const int *positions) {
  const int m = model->columns.count;
  int *const index = NEW(ctx, int, count);
  double **const out = NEW(ctx, double *, count);
  Columns targets = {0, index};
  for (int t = 0; t < count; t++) {
    const int k = positions[t];
    if (model->hessian[k] == NULL) {
      model->hessian[k] = out[targets.count] = NEW(ctx, double, m);
      index[targets.count++] = model->columns.index[k];
    }
  }
  if (targets.count == 0) {
    return;
  }
  const Surrogate *const f = model->f;
  summary_cross(ctx, &f->past, model->columns, targets, out);
  if (model->whole.hess) {
    summary_cross(ctx, &model->whole, model->columns, targets, out);
  }
  rows_cross(ctx, &f->rows, model->columns, targets, model->curvature, out);
  for (int k = 0; k < m; k++) {
    const double own = 1 / scale_at(model, k);
    for (int t = 0; t < targets.count; t++) {
      out[t][k] *= own / f->scale[index[t]];
    }
  }
}

/* Copies a lower triangle above the diagonal, by tiles that stay in cache. */
static void mirror(const Context *ctx, int m, double *a) {
  enum { TILE = 32 };
  (void)ctx; /* unused without OpenMP */
  OMP(omp parallel for schedule(dynamic) num_threads(threads_for(ctx, (double)m * m)))
  for (int left = 0; left < m; left += TILE) {
    for (int top = 0; top <= left; top += TILE) {
      for (int j = left; j < min_int(left + TILE, m); j++) {
        for (int i = top; i < min_int(top + TILE, j); i++) {
          a[column_at(j, m) + i] = a[column_at(i, m) + j];
        }
      }
    }
  }
}

static double *hessian_on(Context *ctx, const Model *model, Columns columns) {
  const Surrogate *const f = model->f;
  const int m = columns.count;
  double *const hessian = NEW(ctx, double, column_at(m, m));
  for (int row = 0; row < f->rows.n;) {
    row =
        rows_gram_chunk(ctx, &f->rows, row, columns, model->curvature, hessian);
    ctx->poll();
  }
  double *const inverse = NEW(ctx, double, m);
  for (int j = 0; j < m; j++) {
    inverse[j] = 1 / f->scale[columns.index[j]];
  }
  OMP(omp parallel for schedule(dynamic, 16) num_threads(threads_for(ctx, (double)m * m)))
  for (int j = 0; j < m; j++) {
    double *const column = hessian + column_at(j, m);
    summary_below(&f->past, columns_part(columns, j, m), column + j);
    if (model->whole.hess) {
      summary_below(&model->whole, columns_part(columns, j, m), column + j);
    }
    OMP(omp simd)
    for (int i = j; i < m; i++) {
      column[i] = column[i] * inverse[i] * inverse[j];
    }
  }
  mirror(ctx, m, hessian);
  return hessian;
}

double *model_hessian(Context *ctx, const Model *model) {
  return hessian_on(ctx, model, model->columns);
}

/* For each column, the rows' entry between it and its own column `turn` classes
 * further on, round the classes. One pass serves all. */
static const double *class_entries(Context *ctx, const Model *model, int turn) {
  const Rows *const rows = &model->f->rows;
  double *const entries = NEW(ctx, double, model->columns.count);
  const Scratch *const mark = ctx->top;
  const double *const link = model->curvature.link;
  double *const w = NEW(ctx, double, rows->n);
  for (int i = 0, other = turn * rows->stack.n; i < rows->n; i++, other++) {
    w[i] = -link[i] * link[other < rows->n ? other : other - rows->n];
  }
  double *const unused = NEW(ctx, double, model->columns.count);
  rows_sums(ctx, rows, model->columns, 1,
            &(Weighting){w, w, unused, entries, NULL});
  scratch_release(ctx, mark);
  return entries;
}

/* The block of one column's classes. */
static double *class_block(Context *ctx, const Model *model, Columns own,
                           const double **entries) {
  const int m = own.count;
  double *const block = NEW(ctx, double, column_at(m, m));
  for (int b = 0; b < m; b++) {
    for (int a = b + 1; a < m; a++) {
      const int turn = min_int(a - b, m - a + b);
      if (entries[turn] == NULL) {
        entries[turn] = class_entries(ctx, model, turn);
      }
      const int i = own.index[a];
      const int j = own.index[b];
      const double past = summary_hess(&model->f->past, model->columns.index[i],
                                       model->columns.index[j]);
      block[column_at(b, m) + a] =
          (entries[turn][turn == a - b ? j : i] + past) / scale_at(model, i) /
          scale_at(model, j);
    }
  }
  return block;
}

double **model_blocks(Context *ctx, const Model *model) {
  const Groups *const groups = &model->groups;
  double **const block = NEW(ctx, double *, groups->count);
  const double **const entries = NEW(ctx, const double *, groups->softmax);
  for (int g = 0; g < groups->count; g++) {
    const Columns own = group_at(groups, g);
    int *const index = NEW(ctx, int, own.count);
    for (int a = 0; a < own.count; a++) {
      index[a] = model->columns.index[own.index[a]];
    }
    block[g] = own.count == groups->softmax
                   ? class_block(ctx, model, own, entries)
                   : hessian_on(ctx, model, (Columns){own.count, index});
  }
  return block;
}

double model_group_lasso(const Model *model, int g, double lambda) {
  const Columns own = group_at(&model->groups, g);
  double price = 0;
  for (int a = 0; a < own.count; a++) {
    price += 1 + model_excess(model, own.index[a]);
  }
  /* Lambda goes by the curvature of all classes but the first, summed. */
  const double m = model->groups.softmax;
  return lambda * sqrt(price * (m > 0 ? (m + 1) / (m * m) : 1));
}

void model_unscale(const Model *model, const double *scaled, double *beta) {
  memset(beta, 0, sizeof(double) * (size_t)model->f->d);
  for (int k = 0; k < model->columns.count; k++) {
    const int j = model->columns.index[k];
    beta[j] = surrogate_clamp(model->f, j, scaled[k] / scale_at(model, k));
  }
}
