#include "scale.h"

#include <math.h>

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

static double median(Values *x) {
  for (int i = 1; i < x->count; i++) {
    const double value = x->value[i];
    int at = i;
    for (; at > 0 && x->value[at - 1] > value; at--) {
      x->value[at] = x->value[at - 1];
    }
    x->value[at] = value;
  }
  return (x->value[(x->count - 1) / 2] + x->value[x->count / 2]) / 2;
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
