#include "scale.h"

#include <math.h>

enum { VALUES = 31 };

typedef struct {
  int count;
  double value[VALUES];
} Values;

/* These add the last values of a column that are not `skipped`, which may be
 * NaN, to the `count` that were found so far. They return the new count. */
static int latest_dense(int n, const double *x, double skipped, int count,
                        double *found) {
  for (int i = n - 1; i >= 0 && count < VALUES; i--) {
    found[count] = x[i];
    count += x[i] != skipped;
  }
  return count;
}

static int latest_sparse(const Block *z, int j, double skipped, int count,
                         double *found) {
  int entry = z->start[j] - 1;
  for (int i = z->n - 1; i >= 0 && count < VALUES; i--) {
    const int next = entry >= z->start[j - 1] ? z->row[entry] : -1;
    if (next != i && skipped == 0) {
      i = next + 1; /* past a run of zeros */
    } else {
      found[count] = next == i ? z->value[entry--] : 0;
      count += found[count] != skipped;
    }
  }
  return count;
}

static void latest(Stack stack, int j, double skipped, Values *found) {
  int count = 0;
  for (int b = stack.blocks - 1; b >= 0 && count < VALUES; b--) {
    const Block *const z = &stack.block[b];
    count = z->start ? latest_sparse(z, j, skipped, count, found->value)
                     : latest_dense(z->n, dense_column(z, j), skipped, count,
                                    found->value);
  }
  found->count = count;
}

/* The value with some `rank`, from 0, by quickselect. Each value is written to
 * both sides, so that the inner loop has no branch. */
static double ranked(Values x, int rank) {
  Values greater = {0};
  for (;;) {
    const double pivot = x.value[x.count / 2];
    int below = 0;
    int above = 0;
    for (int i = 0; i < x.count; i++) {
      const double value = x.value[i];
      x.value[below] = greater.value[above] = value;
      below += value < pivot;
      above += value > pivot;
    }
    if (rank < below) {
      x.count = below;
    } else if (rank < x.count - above) {
      return pivot;
    } else {
      rank -= x.count - above;
      x = greater;
      x.count = above;
    }
  }
}

static double median(const Values *x) {
  const double high = ranked(*x, x->count / 2);
  return x->count % 2 ? high : (ranked(*x, x->count / 2 - 1) + high) / 2;
}

/* Whether most of the last values of sparse column j are zero, by its last
 * block alone. */
static bool is_mostly_zero(Stack stack, int j) {
  const Block *const z = &stack.block[stack.blocks - 1];
  if (z->start == NULL || z->n < VALUES) {
    return false;
  }
  const int middle = z->start[j] - 1 - VALUES / 2;
  return middle < z->start[j - 1] || z->row[middle] < z->n - VALUES;
}

double robust_scale(const Rows *rows, int column) {
  const int j = rows->kronecker.count ? rows->kronecker.source[column] : column;
  if (j == 0 || rows->n == 0) {
    return 0;
  }
  Values found = {0};
  double middle = 0;
  if (!is_mostly_zero(rows->stack, j)) {
    latest(rows->stack, j, NAN, &found);
    middle = median(&found);
  }
  latest(rows->stack, j, middle, &found);
  for (int i = 0; i < found.count; i++) {
    found.value[i] = fabs(found.value[i] - middle);
  }
  return found.count ? median(&found) : 0;
}
