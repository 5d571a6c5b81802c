#include "kronecker.h"

#include <math.h>

const Share *kronecker_divide(Context *ctx, const Kronecker *kronecker,
                              Columns columns) {
  Share *const share = NEW(ctx, Share, kronecker->count + 1);
  int *const next = NEW(ctx, int, kronecker->count + 2);
  int *const source = NEW(ctx, int, columns.count);
  int *const position = NEW(ctx, int, columns.count);
  for (int c = 0; c < columns.count; c++) {
    const int k = kronecker->predictor[columns.index[c]];
    next[k + 1] += k != NO_PREDICTOR;
  }
  for (int k = 0; k <= kronecker->count; k++) {
    share[k] = (Share){{next[k + 1], source + next[k]}, position + next[k]};
    next[k + 1] += next[k];
  }
  for (int c = 0; c < columns.count; c++) {
    const int k = kronecker->predictor[columns.index[c]];
    if (k != NO_PREDICTOR) {
      source[next[k]] = kronecker->source[columns.index[c]];
      position[next[k]++] = c;
    }
  }
  return share;
}

const double *kronecker_part(Context *ctx, const Kronecker *kronecker, int n,
                             const double *x, int k) {
  if (k != EVERY_PREDICTOR) {
    return x + column_at(k - 1, n);
  }
  double *const sum = NEW(ctx, double, n);
  for (int l = 0; l < kronecker->count; l++) {
    ctx->kernel->axpy(n, 1, x + column_at(l, n), 0, sum);
  }
  return sum;
}

void kronecker_predict(Context *ctx, const Kronecker *kronecker, Stack stack,
                       Columns columns, const double *beta, double *eta) {
  const Scratch *const mark = ctx->top;
  const Share *const share = kronecker_divide(ctx, kronecker, columns);
  double *const own = NEW(ctx, double, kronecker->width);
  double *const shared = NEW(ctx, double, stack.n);
  for (int k = 0; k <= kronecker->count; k++) {
    for (int c = 0; c < share[k].source.count; c++) {
      own[share[k].source.index[c]] = beta[columns.index[share[k].position[c]]];
    }
    double *const to = k ? eta + column_at(k - 1, stack.n) : shared;
    stack_predict(ctx, stack, share[k].source, own, to);
    if (k > 0 && share[0].source.count > 0) {
      ctx->kernel->axpy(stack.n, 1, shared, 0, to);
    }
  }
  scratch_release(ctx, mark);
}

void kronecker_place(Share share, const double *from, double *to) {
  for (int c = 0; to && c < share.source.count; c++) {
    to[share.position[c]] += from[c];
  }
}

void kronecker_sums(Context *ctx, const Kronecker *kronecker, Stack stack,
                    Columns columns, int count, const Weighting *by) {
  const Scratch *const mark = ctx->top;
  const Share *const share = kronecker_divide(ctx, kronecker, columns);
  Weighting *const own = NEW(ctx, Weighting, count);
  for (int k = 0; k <= kronecker->count; k++) {
    const int m = share[k].source.count;
    if (m == 0) {
      continue;
    }
    for (int t = 0; t < count; t++) {
      own[t] = (Weighting){kronecker_part(ctx, kronecker, stack.n, by[t].r, k),
                           kronecker_part(ctx, kronecker, stack.n, by[t].w, k),
                           NEW(ctx, double, m), NEW(ctx, double, m),
                           NEW(ctx, double, m)};
    }
    stack_sums(ctx, stack, share[k].source, count, own);
    for (int t = 0; t < count; t++) {
      kronecker_place(share[k], own[t].linear, by[t].linear);
      kronecker_place(share[k], own[t].squares, by[t].squares);
      kronecker_place(share[k], own[t].cubes, by[t].cubes);
    }
  }
  scratch_release(ctx, mark);
}

void kronecker_reach(Context *ctx, const Kronecker *kronecker, Stack stack,
                     int d, const Reach *by, double least, double *sum,
                     double *most) {
  const int n = stack.n;
  const Scratch *const mark = ctx->top;
  const Share *const share =
      kronecker_divide(ctx, kronecker, columns_all(ctx, d));
  for (int k = 0; k <= kronecker->count; k++) {
    Reach *const own = NEW(ctx, Reach, kronecker->width);
    bool any = false;
    for (int c = 0; c < share[k].source.count; c++) {
      const Reach reach = by[share[k].position[c]];
      own[share[k].source.index[c]] = reach;
      any |= reach.summed > 0 || reach.largest > 0;
    }
    if (!any) {
      continue;
    }
    double *const own_sum = NEW(ctx, double, n);
    double *const own_most = NEW(ctx, double, n);
    stack_reach(ctx, stack, kronecker->width, own, least, own_sum, own_most);
    for (int l = 0; l < kronecker->count; l++) {
      for (ptrdiff_t i = 0, at = column_at(l, n);
           kronecker_enters(k, l) && i < n; i++) {
        sum[at + i] += own_sum[i];
        most[at + i] = fmax(most[at + i], own_most[i]);
      }
    }
  }
  scratch_release(ctx, mark);
}
