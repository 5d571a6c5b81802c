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
static Values latest(Stack stack, int j, double skipped) {
  Values found = {0};
  for (int b = stack.blocks - 1; b >= 0 && found.count < VALUES; b--) {
    const Block *const z = &stack.block[b];
    int entry = z->start ? z->start[j] - 1 : 0;
    for (int i = z->n - 1; i >= 0 && found.count < VALUES; i--) {
      const int next =
          z->start && entry >= z->start[j - 1] ? z->row[entry] : -1;
      if (z->start == NULL) {
        note(&found, dense_column(z, j)[i], skipped);
      } else if (next == i) {
        note(&found, z->value[entry--], skipped);
      } else if (skipped == 0) {
        i = next + 1; /* past a run of zeros */
      } else {
        note(&found, 0, skipped);
      }
    }
  }
  return found;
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

double robust_scale(const Rows *rows, int column) {
  const int j = rows->kronecker.count ? rows->kronecker.source[column] : column;
  if (j == 0) {
    return 0;
  }
  Values all = latest(rows->stack, j, NAN);
  const double middle = median(&all);
  Values apart = latest(rows->stack, j, middle);
  for (int i = 0; i < apart.count; i++) {
    apart.value[i] = fabs(apart.value[i] - middle);
  }
  return median(&apart);
}
