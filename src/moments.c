#include "moments.h"

#include "threads.h"

static double total_weight(Moments moments) {
  double total = 0;
  for (int i = 0; i < moments.n; i++) {
    total += moments.weights[i];
  }
  return total;
}

/* `sums` were taken about `shift`, a value of the column. */
static void record(Moments out, int j, double shift, Sums sums, double total) {
  const double distance = sums.linear / total;
  const double squares = sums.squares - distance * sums.linear;
  out.mean[j] = shift + distance;
  out.squares[j] = squares < 0 ? 0 : squares; /* fmax() would hide a NaN */
}

void moments_dense(const Context *ctx, const double *x, Moments out) {
  const double total = total_weight(out);
  OMP(omp parallel for num_threads(threads_for(ctx, (double)out.n * out.p)))
  for (int j = 0; j < out.p; j++) {
    const double *const column = x + column_at(j, out.n);
    const Sums sums =
        ctx->kernel->sums(out.n, column, column[0], out.weights, out.weights);
    record(out, j, column[0], sums, total);
  }
}

void moments_sparse(const int *start, const int *row, const double *value,
                    Moments out) {
  const double total = total_weight(out);
  for (int j = 0; j < out.p; j++) {
    const bool full = start[j + 1] - start[j] == out.n;
    const double shift = full ? value[start[j]] : 0;
    Sums sums = {0, 0};
    for (int e = start[j]; e < start[j + 1]; e++) {
      const double z = value[e] - shift;
      sums.linear += out.weights[row[e]] * z;
      sums.squares += out.weights[row[e]] * z * z;
    }
    record(out, j, shift, sums, total);
  }
}
