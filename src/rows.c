#include "rows.h"

static double *added(Context *ctx, const Rows *rows, Columns columns,
                     const double *beta, double *eta) {
  if (rows->kronecker.count) {
    kronecker_predict(ctx, &rows->kronecker, rows->stack, columns, beta, eta);
  } else {
    stack_predict(ctx, rows->stack, columns, beta, eta);
  }
  return eta;
}

double *rows_predict(Context *ctx, const Rows *rows, Columns columns,
                     const double *beta) {
  return added(ctx, rows, columns, beta,
               COPY(ctx, double, rows->offset, rows->n));
}

double *rows_times(Context *ctx, const Rows *rows, Columns columns,
                   const double *beta) {
  return added(ctx, rows, columns, beta, NEW(ctx, double, rows->n));
}

void rows_sums(Context *ctx, const Rows *rows, Columns columns, int count,
               const Weighting *by) {
  if (rows->kronecker.count) {
    kronecker_sums(ctx, &rows->kronecker, rows->stack, columns, count, by);
  } else {
    stack_sums(ctx, rows->stack, columns, count, by);
  }
}

void rows_reach(Context *ctx, const Rows *rows, int d, const Reach *by,
                double least, double *sum, double *most) {
  if (rows->kronecker.count) {
    kronecker_reach(ctx, &rows->kronecker, rows->stack, d, by, least, sum,
                    most);
  } else {
    stack_reach(ctx, rows->stack, d, by, least, sum, most);
  }
}

void rows_cross(Context *ctx, const Rows *rows, Columns columns,
                Columns targets, RowWeights w, double *const *out) {
  if (rows->kronecker.count) {
    kronecker_cross(ctx, &rows->kronecker, rows->stack, columns, targets, w,
                    out);
  } else {
    stack_cross(ctx, rows->stack, columns, targets, w.own, out);
  }
}

int rows_gram_chunk(Context *ctx, const Rows *rows, int from, Columns columns,
                    RowWeights w, double *out) {
  return rows->kronecker.count
             ? kronecker_gram_chunk(ctx, &rows->kronecker, rows->stack, from,
                                    columns, w, out)
             : stack_gram_chunk(ctx, rows->stack, from, columns, w.own, out);
}

double *rows_weigh(Context *ctx, const Rows *rows, RowWeights w,
                   const double *x) {
  const int n = rows->stack.n;
  double *const out = NEW(ctx, double, rows->n);
  double *const linked = NEW(ctx, double, w.link ? n : 0);
  for (int i = 0; w.link && i < rows->n; i++) {
    linked[i % n] += w.link[i] * x[i];
  }
  for (int i = 0; i < rows->n; i++) {
    out[i] = w.own[i] * x[i];
    if (w.link) {
      out[i] += w.sign * w.link[i] * (linked[i % n] - w.link[i] * x[i]);
    }
  }
  return out;
}
