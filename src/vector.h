/* A long vector: dense, or its non-zeros alone by ascending position. */
#ifndef ADIHT_VECTOR_H
#define ADIHT_VECTOR_H

#include <stdint.h>
#include <string.h>

#include "context.h"

/* The first position from `j` where x is not zero, or else `end`. */
static inline int next_nonzero(const double *x, int j, int end) {
  enum { RUN = 8 }; /* zeros that are passed over at once */
  for (; j + RUN <= end && x[j] == 0; j += RUN) {
    uint64_t bits[RUN];
    memcpy(bits, x + j, sizeof bits);
    if ((bits[1] | bits[2] | bits[3]) |
        (bits[4] | bits[5] | bits[6] | bits[7])) {
      break;
    }
  }
  while (j < end && x[j] == 0) {
    j++;
  }
  return j;
}

/* All zeros, as `(Vector){0}`. */
typedef struct {
  bool dense;
  int count;  /* of values */
  int room;   /* for more, while it is being built */
  int *index; /* of each value, unless it is dense */
  double *value;
} Vector;

/* How many of its values come before position i. */
static inline int vector_seek(const Vector *v, int i) {
  if (v->dense) {
    return i;
  }
  int low = 0;
  for (int left = v->count; left > 0;) {
    const int half = left / 2;
    low += v->index[low + half] < i ? left - half : 0;
    left = half;
  }
  return low;
}

/* Where the value at position i is kept; NULL if it is not. */
static inline double *vector_find(const Vector *v, int i) {
  const int at = vector_seek(v, i);
  return v->dense || (at < v->count && v->index[at] == i) ? v->value + at
                                                          : NULL;
}

static inline double vector_at(const Vector *v, int i) {
  const double *const value = vector_find(v, i);
  return value ? *value : 0;
}

/* The values of `count` positions from `first`. */
typedef struct {
  const Vector *of;
  int first, from, to;
} Stretch;

Stretch vector_stretch(const Vector *v, int first, int count);

/* out[i - first] += a * v[i], over a stretch. */
void stretch_axpy(const Kernel *kernel, double a, Stretch stretch, double *out);

/* Makes room in scratch space for more values of a sparse vector. */
void vector_grow(Context *ctx, Vector *v);

/* v[i] += x, where a sparse vector has nothing yet beyond position i. */
static inline void vector_push(Context *ctx, Vector *v, int i, double x) {
  if (v->dense) {
    v->value[i] += x;
  } else if (v->count > 0 && v->index[v->count - 1] == i) {
    v->value[v->count - 1] += x;
  } else {
    if (v->count == v->room) {
      vector_grow(ctx, v);
    }
    v->index[v->count] = i;
    v->value[v->count++] = x;
  }
}

/* The sum of two sparse vectors, in scratch space. */
Vector vector_sum(Context *ctx, const Vector *a, const Vector *b);

#endif
