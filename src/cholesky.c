#include "cholesky.h"

#include <math.h>

/* A column is dependent if earlier ones leave less than this share of it. */
static const double DEPENDENT = 1e-12;

void cholesky_forward(const Context *ctx, int m, const double *factor,
                      int count, double *b) {
  for (int i = 0; i < count; i++) {
    const double *const column = factor + column_at(i, m);
    b[i] =
        column[i] > 0 ? (b[i] - ctx->kernel->dot(i, column, b)) / column[i] : 0;
  }
}

void cholesky_extend(const Context *ctx, int m, double *a, int j) {
  double *const column = a + column_at(j, m);
  cholesky_forward(ctx, m, a, j, column);
  const double left = column[j] - ctx->kernel->dot(j, column, column);
  column[j] = left > DEPENDENT * column[j] ? sqrt(left) : 0;
}

void cholesky_factor(const Context *ctx, int m, double *a) {
  for (int j = 0; j < m; j++) {
    cholesky_extend(ctx, m, a, j);
    if (j % 64 == 63) {
      ctx->poll();
    }
  }
}

void cholesky_backward(const Context *ctx, int m, const double *factor,
                       int count, double *b) {
  for (int j = count - 1; j >= 0; j--) {
    const double *const column = factor + column_at(j, m);
    b[j] = column[j] > 0 ? b[j] / column[j] : 0;
    ctx->kernel->axpy(j, -b[j], column, 0, b);
  }
}

void cholesky_solve(const Context *ctx, int m, const double *factor, int count,
                    double *b) {
  cholesky_forward(ctx, m, factor, count, b);
  cholesky_backward(ctx, m, factor, count, b);
}
