#include "vector.h"

#include <limits.h>

Stretch vector_stretch(const Vector *v, int first, int count) {
  return (Stretch){v, first, vector_seek(v, first),
                   vector_seek(v, first + count)};
}

void stretch_axpy(const Kernel *kernel, double a, Stretch stretch,
                  double *out) {
  const Vector *const v = stretch.of;
  if (v->dense) {
    kernel->axpy(stretch.to - stretch.from, a, v->value + stretch.from, 0, out);
    return;
  }
  for (int e = stretch.from; e < stretch.to; e++) {
    out[v->index[e] - stretch.first] += a * v->value[e];
  }
}

static Vector with_room(Context *ctx, int room) {
  return (Vector){.room = room,
                  .index = UNSET(ctx, int, room),
                  .value = UNSET(ctx, double, room)};
}

void vector_grow(Context *ctx, Vector *v) {
  Vector larger = with_room(ctx, 256 + 4 * min_int(v->count, INT_MAX / 5));
  for (; larger.count < v->count; larger.count++) {
    larger.index[larger.count] = v->index[larger.count];
    larger.value[larger.count] = v->value[larger.count];
  }
  *v = larger;
}

Vector vector_sum(Context *ctx, const Vector *a, const Vector *b) {
  Vector sum = with_room(ctx, a->count + b->count);
  for (int i = 0, k = 0; i < a->count || k < b->count; sum.count++) {
    const int own = i < a->count ? a->index[i] : INT_MAX;
    const int other = k < b->count ? b->index[k] : INT_MAX;
    sum.index[sum.count] = min_int(own, other);
    sum.value[sum.count] =
        (own <= other ? a->value[i++] : 0) + (other <= own ? b->value[k++] : 0);
  }
  return sum;
}
