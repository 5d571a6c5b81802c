#include "cholesky.h"

#include <math.h>

/* A column is dependent if earlier ones leave less than this share of it. */
static const double DEPENDENT = 1e-12;

static void forward_from(const Context *ctx, int m, const double *factor,
                         int from, int count, double *b) {
  for (int i = from; i < count; i++) {
    const double *const column = factor + column_at(i, m);
    b[i] =
        column[i] > 0 ? (b[i] - ctx->kernel->dot(i, column, b)) / column[i] : 0;
  }
}

void cholesky_forward(const Context *ctx, int m, const double *factor,
                      int count, double *b) {
  forward_from(ctx, m, factor, 0, count, b);
}

/* Finishes column j, whose rows above `from` are done. */
static void extend_from(const Context *ctx, int m, double *a, int j, int from) {
  double *const column = a + column_at(j, m);
  forward_from(ctx, m, a, from, j, column);
  const double left = column[j] - ctx->kernel->dot(j, column, column);
  column[j] = left > DEPENDENT * column[j] ? sqrt(left) : 0;
}

void cholesky_extend(const Context *ctx, int m, double *a, int j) {
  extend_from(ctx, m, a, j, 0);
}

/* Solves for the rows above `j` of DOTS columns from j, DOTS rows at a time.
 * Each earlier column is then read once for all of them. */
static void forward_block(const Context *ctx, int m, double *a, int j) {
  const double none[DOTS] = {0};
  const double *earlier[DOTS];
  const double *own[DOTS];
  double dots[DOTS * DOTS];
  for (int top = 0; top < j; top += DOTS) {
    for (int k = 0; k < DOTS; k++) {
      earlier[k] = a + column_at(top + k, m);
      own[k] = a + column_at(j + k, m);
    }
    ctx->kernel->dots(top, earlier, none, own, dots);
    for (int i = 0; i < DOTS; i++) {
      const double *const column = earlier[i] + top;
      for (int k = 0; k < DOTS; k++) {
        double *const b = a + column_at(j + k, m) + top;
        double left = b[i] - dots[i + DOTS * k];
        for (int l = 0; l < i; l++) {
          left -= column[l] * b[l];
        }
        b[i] = column[i] > 0 ? left / column[i] : 0;
      }
    }
  }
}

void cholesky_factor(const Context *ctx, int m, double *a) {
  for (int j = 0; j < m; j++) {
    const int first = j - j % DOTS;
    const bool blocked = first + DOTS <= m;
    if (blocked && j == first) {
      forward_block(ctx, m, a, j);
    }
    extend_from(ctx, m, a, j, blocked ? first : 0);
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
