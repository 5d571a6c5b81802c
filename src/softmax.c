#include "softmax.h"

#include <math.h>

/* Row i's, whose predictors lie n apart. `size` has room for one of each. */
static double row_odds(int n, int count, const double *y, double *eta,
                       double *size) {
  double top = 0;
  int leader = -1;
  for (int k = 0; k < count; k++) {
    if (eta[column_at(k, n)] > top) {
      top = eta[column_at(leader = k, n)];
    }
  }
  double others = exp(-top); /* all but the leader, whose rest would cancel */
  for (int k = 0; k < count; k++) {
    size[k] = exp(eta[column_at(k, n)] - top);
    others += k == leader ? 0 : size[k];
  }
  const double total = others + (leader >= 0);
  const double all = log(total);
  double surplus = all + top;
  for (int k = 0; k < count; k++) {
    const double rest =
        log(fmax(k == leader ? others : total - size[k], 1e-300));
    eta[column_at(k, n)] -= top + rest;
    surplus -= all - rest + y[column_at(k, n)] * (top + rest);
  }
  return surplus;
}

const double *softmax_odds(Context *ctx, const Rows *rows, double *eta) {
  if (!rows->kronecker.softmax) {
    return NULL;
  }
  const int n = rows->stack.n;
  double *const surplus = NEW(ctx, double, n);
  double *const size = NEW(ctx, double, rows->kronecker.count);
  for (int i = 0; i < n; i++) {
    surplus[i] = row_odds(n, rows->kronecker.count, rows->y + i, eta + i, size);
  }
  return surplus;
}

void softmax_link(const Rows *rows, const double *odds, const double *curvature,
                  double *link) {
  for (int i = 0; i < rows->n; i++) {
    link[i] = sqrt(curvature[i] * exp(fmin(odds[i], 600)));
  }
}

void softmax_change(const Rows *rows, const double *odds, double *change) {
  const int n = rows->stack.n;
  for (int i = 0; rows->kronecker.softmax && i < n; i++) {
    double mean = 0;
    for (int at = i; at < rows->n; at += n) {
      mean += change[at] / (1 + exp(-odds[at]));
    }
    for (int at = i; at < rows->n; at += n) {
      change[at] = (change[at] - mean) * (1 + exp(fmin(odds[at], 20)));
    }
  }
}
