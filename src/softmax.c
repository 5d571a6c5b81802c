#include "softmax.h"

#include <math.h>

#include "threads.h"

enum { STRETCH = 128 }; /* rows */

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

/* The `count` rows from `first`. Each class's size is exp(eta - top). */
static void stretch_loss(const Kernel *kernel, const Rows *rows, int first,
                         int count, const double *eta, RowLoss *out,
                         double *link) {
  const int n = rows->stack.n;
  double top[STRETCH] = {0};
  double others[STRETCH] = {
      0}; /* all but the leader, whose rest would cancel */
  double value[STRETCH];
  double below[STRETCH];
  double size[STRETCH];
  int leader[STRETCH];
  for (int i = 0; i < count; i++) {
    leader[i] = -1;
  }
  for (int at = first; at < rows->n; at += n) {
    for (int i = 0; i < count; i++) {
      leader[i] = eta[at + i] > top[i] ? at : leader[i];
      top[i] = eta[at + i] > top[i] ? eta[at + i] : top[i];
    }
  }
  kernel->decays(count, top, size);
  for (int i = 0; i < count; i++) {
    others[i] = leader[i] < 0 ? 0 : size[i];
    value[i] = top[i];
  }
  for (int at = first; at < rows->n; at += n) {
    for (int i = 0; i < count; i++) {
      below[i] = top[i] - eta[at + i];
    }
    kernel->decays(count, below, size);
    for (int i = 0; i < count; i++) {
      others[i] += leader[i] == at ? 0 : size[i];
      value[i] -= rows->y[at + i] * eta[at + i];
      out[at + i].slope = size[i];
    }
  }
  double *const share = below; /* the leader's chance */
  double *const root = top;
  for (int i = 0; i < count; i++) {
    share[i] = 1 / (1 + others[i]);
    root[i] = sqrt(rows->weights[first + i]);
  }
  for (int at = first; at < rows->n; at += n) {
    for (int i = 0; i < count; i++) {
      const double y = rows->y[at + i];
      const double chance = out[at + i].slope * share[i];
      const double rest = leader[i] == at ? others[i] * share[i] : 1 - chance;
      out[at + i] = (RowLoss){0, (1 - y) * chance - y * rest, chance * rest};
      if (link) {
        link[at + i] = root[i] > 0 ? root[i] * chance : 0;
      }
    }
  }
  for (int i = 0; i < count; i++) {
    out[first + i].value = value[i] + log1p(others[i]);
  }
}

void softmax_loss(Context *ctx, const Rows *rows, const double *eta,
                  RowLoss *out, double *link) {
  const int n = rows->stack.n;
  OMP(omp parallel for num_threads(threads_for(ctx, 16.0 * rows->n)))
  for (int first = 0; first < n; first += STRETCH) {
    stretch_loss(ctx->kernel, rows, first, min_int(STRETCH, n - first), eta,
                 out, link);
  }
}

void softmax_link(const Rows *rows, const double *odds, const double *curvature,
                  double *link) {
  for (int i = 0; i < rows->n; i++) {
    link[i] = sqrt(curvature[i] * exp(fmin(odds[i], 600)));
  }
}

double *softmax_factors(Context *ctx, const Rows *rows, const double *odds) {
  double *const factors = UNSET(ctx, double, column_at(2, rows->n));
  for (int at = 0; at < rows->n; at++) {
    const double size = exp(odds[at] < 600 ? odds[at] : 600);
    factors[at] = size / (1 + size);
    factors[rows->n + at] = 1 + (odds[at] < 20 ? size : exp(20));
  }
  return factors;
}

void softmax_change(const Rows *rows, const double *factors, double *change) {
  const int n = rows->stack.n;
  for (int i = 0; rows->kronecker.softmax && i < n; i++) {
    double mean = 0;
    for (int at = i; at < rows->n; at += n) {
      mean += change[at] * factors[at];
    }
    for (int at = i; at < rows->n; at += n) {
      change[at] = (change[at] - mean) * factors[rows->n + at];
    }
  }
}
