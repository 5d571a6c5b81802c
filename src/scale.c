#include "scale.h"

#include <math.h>

#include "threads.h"

enum { VALUES = 31 };

typedef struct {
  int count;
  double value[VALUES];
} Values;

static void note(Values *found, double value, double skipped) {
  if (value != skipped && found->count < VALUES) {
    found->value[found->count++] = value;
  }
}

/* The last values of column j that are not `skipped`, which may be NaN. */
static void latest(Stack stack, int j, double skipped, Values *found) {
  found->count = 0;
  for (int b = stack.blocks - 1; b >= 0 && found->count < VALUES; b--) {
    const Block *const z = &stack.block[b];
    int entry = z->start ? z->start[j] - 1 : 0;
    for (int i = z->n - 1; i >= 0 && found->count < VALUES; i--) {
      const int next =
          z->start && entry >= z->start[j - 1] ? z->row[entry] : -1;
      if (z->start == NULL) {
        note(found, dense_column(z, j)[i], skipped);
      } else if (next == i) {
        note(found, z->value[entry--], skipped);
      } else if (skipped == 0) {
        i = next + 1; /* past a run of zeros */
      } else {
        note(found, 0, skipped);
      }
    }
  }
}

/* By ranks, which takes no branch that depends on the values. */
static double median(const Values *x) {
  double low = -INFINITY;
  double high = -INFINITY;
  for (int i = 0; i < x->count; i++) {
    const double value = x->value[i];
    double below = 0;
    OMP(omp simd reduction(+ : below))
    for (int k = 0; k < x->count; k++) {
      below += x->value[k] < value ? 1 : 0;
    }
    const int rank = (int)below;
    const double lower = 2 * rank < x->count ? value : -INFINITY;
    const double upper = 2 * rank <= x->count ? value : -INFINITY;
    low = lower > low ? lower : low;
    high = upper > high ? upper : high;
  }
  return (low + high) / 2;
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
  Values found;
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
