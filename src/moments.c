#include "moments.h"

#include <float.h>
#include <math.h>

#include "threads.h"

/* These leave room for the sums and products that the solvers form. */
static const double LARGEST_SQUARES = 1e305;
static const double SMALLEST_SCALE = 1e-150;

void moments_record(Moments out, int j, double shift, Sums sums) {
  const double distance = sums.linear / out.weight;
  const double squares = sums.squares - distance * sums.linear;
  out.mean[j] = shift + distance;
  out.squares[j] = squares < 0 ? 0 : squares; /* fmax() would hide a NaN */
}

void moments_dense(const Context *ctx, int n, const double *x, const double *w,
                   Moments out) {
  OMP(omp parallel for num_threads(threads_for(ctx, (double)n * out.count)))
  for (int j = 0; j < out.count; j++) {
    const double *const column = x + column_at(j, n);
    moments_record(out, j, column[0],
                   ctx->kernel->sums(n, column, column[0], w, w));
  }
}

void moments_sparse(const Context *ctx, int n, const int *start, const int *row,
                    const double *value, const double *w, Moments out) {
  (void)ctx; /* unused without OpenMP */
  OMP(omp parallel for schedule(dynamic, 2048)
          num_threads(threads_for(ctx, start[out.count])))
  for (int j = 0; j < out.count; j++) {
    const double shift = start[j + 1] - start[j] == n ? value[start[j]] : 0;
    Sums sums = {0};
    for (int e = start[j]; e < start[j + 1]; e++) {
      const double z = value[e] - shift;
      sums.linear += w[row[e]] * z;
      sums.squares += w[row[e]] * z * z;
    }
    moments_record(out, j, shift, sums);
  }
}

void moments_pool(Moments *batch, double weight, const double *mean,
                  const double *squares, double discount) {
  const double before = discount * weight;
  const double share = batch->weight / (before + batch->weight);
  for (int j = 0; j < batch->count; j++) {
    const double gap = batch->mean[j] - mean[j];
    batch->mean[j] = mean[j] + share * gap;
    batch->squares[j] += discount * squares[j] + before * share * gap * gap;
  }
  batch->weight += before;
}

int moments_too_large(Moments moments) {
  for (int j = 0; j < moments.count; j++) {
    const double mean = moments.mean[j];
    if (!(moments.squares[j] + moments.weight * mean * mean <
          LARGEST_SQUARES)) {
      return j;
    }
  }
  return -1;
}

int moments_too_small(Moments moments, const double *past_mean,
                      const double *past_squares) {
  for (int j = 0; j < moments.count; j++) {
    if (past_mean[j] == 0 && past_squares[j] == 0 && moments.mean[j] != 0 &&
        moments_scale(moments, j, false) == 0) {
      return j;
    }
  }
  return -1;
}

double moments_scale(Moments moments, int j, bool about_mean) {
  const double mean = moments.mean[j];
  const double variance = moments.squares[j] / moments.weight;
  const double scale = sqrt(about_mean ? variance : variance + mean * mean);
  return scale < SMALLEST_SCALE + 4 * DBL_EPSILON * fabs(mean) ? 0 : scale;
}
