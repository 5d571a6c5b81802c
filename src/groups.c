#include "groups.h"

Groups groups_among(Context *ctx, const Surrogate *f, Columns columns) {
  if (f->group == NULL) {
    return (Groups){0};
  }
  int *const size = NEW(ctx, int, f->d);
  for (int k = 0; k < columns.count; k++) {
    size[f->group[columns.index[k]]] +=
        f->role[columns.index[k]] == ROLE_PENALISED;
  }
  int *const number = NEW(ctx, int, f->d);
  int *const start = NEW(ctx, int, columns.count + 1);
  int count = 0;
  for (int j = 0; j < f->d; j++) {
    number[j] = size[j] > 1 ? count++ : NO_GROUP;
    if (size[j] > 1) {
      start[count] = start[count - 1] + size[j];
    }
  }
  int *const next = COPY(ctx, int, start, count);
  int *const of = NEW(ctx, int, columns.count);
  int *const position = NEW(ctx, int, columns.count);
  for (int k = 0; k < columns.count; k++) {
    const int j = columns.index[k];
    of[k] = f->role[j] == ROLE_PENALISED ? number[f->group[j]] : NO_GROUP;
    if (of[k] != NO_GROUP) {
      position[next[of[k]]++] = k;
    }
  }
  const Kronecker *const kronecker = &f->rows.kronecker;
  return (Groups){count, of, start, position,
                  kronecker->softmax && kronecker->count > 1 ? kronecker->count
                                                             : 0};
}

double group_metric(const Groups *groups, int g, bool inverse, const double *x,
                    double *out) {
  const Columns all = group_at(groups, g);
  const int run = groups->softmax ? groups->softmax : all.count;
  const double weight = !groups->softmax ? 0 : inverse ? 1 : -1.0 / (run + 1);
  double square = 0;
  for (int first = 0; first < all.count; first += run) {
    const Columns own = columns_part(all, first, run);
    double sum = 0;
    for (int a = 0; a < own.count; a++) {
      sum += x[own.index[a]];
    }
    for (int a = 0; a < own.count; a++) {
      const double value = x[own.index[a]] + weight * sum;
      square += x[own.index[a]] * value;
      if (out) {
        out[own.index[a]] = value;
      }
    }
  }
  return square;
}
