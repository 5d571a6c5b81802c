#include "model.h"

#include <string.h>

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
                       .curvature = at.curvature};
  for (int k = 0; k < columns.count; k++) {
    const double scale = scale_at(&model, k);
    model.beta[k] = beta[columns.index[k]] * scale;
    model.gradient[k] /= scale;
    model.diagonal[k] = model.diagonal[k] / scale / scale;
  }
  return model;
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

double *model_hessian(Context *ctx, const Model *model) {
  const Surrogate *const f = model->f;
  const Columns columns = model->columns;
  const int m = columns.count;
  double *const hessian = NEW(ctx, double, column_at(m, m));
  for (int row = 0; row < f->rows.n;) {
    row =
        rows_gram_chunk(ctx, &f->rows, row, columns, model->curvature, hessian);
    ctx->poll();
  }
  double *const inverse = NEW(ctx, double, m);
  for (int j = 0; j < m; j++) {
    inverse[j] = 1 / scale_at(model, j);
  }
  for (int j = 0; j < m; j++) {
    for (int i = j; i < m; i++) {
      const int row = columns.index[i];
      const int column = columns.index[j];
      const double entry =
          hessian[column_at(j, m) + i] +
          (f->past.empty ? 0 : summary_hess(&f->past, row, column)) +
          (model->whole.hess ? summary_hess(&model->whole, row, column) : 0);
      hessian[column_at(j, m) + i] = hessian[column_at(i, m) + j] =
          entry * inverse[i] * inverse[j];
    }
  }
  return hessian;
}

void model_unscale(const Model *model, const double *scaled, double *beta) {
  memset(beta, 0, sizeof(double) * (size_t)model->f->d);
  for (int k = 0; k < model->columns.count; k++) {
    beta[model->columns.index[k]] = scaled[k] / scale_at(model, k);
  }
}
