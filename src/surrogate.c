#include "surrogate.h"

#include <math.h>
#include <string.h>

/* The rows' loss at `beta`, with its derivatives in eta if `slope` is given. */
static double rows_loss(Context *ctx, const Surrogate *f, const double *beta,
                        double *slope, double *curvature) {
  const Scratch *const mark = ctx->top;
  const Rows *const rows = &f->rows;
  const double *const eta =
      rows_predict(ctx, rows, columns_nonzero(ctx, f->d, beta), beta);
  double value = 0;
  for (int i = 0; i < rows->n; i++) {
    const RowLoss loss = f->loss->at(rows->y[i], eta[i]);
    value += rows->weights[i] * loss.value;
    if (slope) {
      slope[i] = rows->weights[i] * loss.slope;
      curvature[i] = rows->weights[i] * loss.curvature;
    }
  }
  scratch_release(ctx, mark);
  ctx->poll();
  return value;
}

double surrogate_value(Context *ctx, const Surrogate *f, const double *beta) {
  return rows_loss(ctx, f, beta, NULL, NULL) +
         summary_value(ctx, &f->past, beta);
}

Expansion surrogate_expand(Context *ctx, const Surrogate *f, const double *beta,
                           Columns columns) {
  Expansion at = {.gradient = NEW(ctx, double, columns.count),
                  .diagonal = NEW(ctx, double, columns.count),
                  .curvature = NEW(ctx, double, f->rows.n)};
  double *const slope = NEW(ctx, double, f->rows.n);
  at.value = rows_loss(ctx, f, beta, slope, at.curvature) +
             summary_value(ctx, &f->past, beta);
  for (int k = 0; k < columns.count; k++) {
    at.diagonal[k] = summary_hess(&f->past, columns.index[k], columns.index[k]);
  }
  summary_gradient(ctx, &f->past, beta, columns, at.gradient);
  rows_sums(ctx, &f->rows, columns, slope, at.curvature, at.gradient,
            at.diagonal);
  return at;
}

double surrogate_information(const Surrogate *f, const double *curvature) {
  double total = summary_hess(&f->past, 0, 0);
  for (int i = 0; i < f->rows.n; i++) {
    total += curvature[i];
  }
  return total;
}

Columns surrogate_columns(Context *ctx, const Surrogate *f) {
  return surrogate_support(ctx, f, f->scale);
}

Columns surrogate_support(Context *ctx, const Surrogate *f,
                          const double *beta) {
  int *const index = scratch_raw(ctx, (size_t)f->d, sizeof(int));
  int count = 0;
  for (int j = 0; j < f->d; j++) {
    if (f->role[j] == ROLE_KEPT || (f->role[j] == ROLE_FREE && beta[j] != 0)) {
      index[count++] = j;
    }
  }
  return (Columns){count, index};
}

void surrogate_retreat(Context *ctx, const Surrogate *f, const double *safe,
                       double *beta) {
  enum { MAX_HALVINGS = 1100 }; /* the range of a double */
  const Scratch *const mark = ctx->top;
  double *const halfway = NEW(ctx, double, f->d);
  double value = surrogate_value(ctx, f, beta);
  for (int halving = 0; halving < MAX_HALVINGS; halving++) {
    for (int j = 0; j < f->d; j++) {
      halfway[j] = (beta[j] + safe[j]) / 2;
    }
    const double next = surrogate_value(ctx, f, halfway);
    if (isfinite(value) && !(next < value)) {
      break;
    }
    memcpy(beta, halfway, sizeof(double) * (size_t)f->d);
    value = next;
  }
  scratch_release(ctx, mark);
}
