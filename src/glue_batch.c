/* Entry points that read one batch, without the summaries. The arguments of the
 * first two end with the fields of the record. */
#include <math.h>

#include "forecast.h"
#include "glue.h"
#include "moments.h"
#include "softmax.h"

static Moments some_of(Moments all, int first, int count) {
  return (Moments){count, all.weight, all.mean + first, all.squares + first};
}

/* Fills in the columns of Z, then the response, then the offset. */
static void measure(Context *ctx, SEXP block, int d, Moments *all) {
  const int n = Rf_length(element(block, "y"));
  const double *const w = doubles(block, "weights", n);
  for (int i = 0; i < n; i++) {
    all->weight += w[i];
  }
  all->mean[0] = 1;
  check_entries(block, d - 1);
  if (TYPEOF(element(block, "x")) == VECSXP) {
    coded_moments(ctx, as_coded(ctx, element(block, "x"), n, d - 1), w,
                  some_of(*all, 1, d - 1));
  } else if (Rf_isS4(element(block, "x"))) {
    const Compressed x = as_compressed(element(block, "x"), n, d - 1);
    moments_sparse(ctx, n, x.start, x.row, x.value, w, some_of(*all, 1, d - 1));
  } else {
    moments_dense(ctx, n, doubles(block, "x", column_at(d - 1, n)), w,
                  some_of(*all, 1, d - 1));
  }
  moments_dense(ctx, n, doubles(block, "y", n), w, some_of(*all, d, 1));
  moments_dense(ctx, n, doubles(block, "offset", n), w,
                some_of(*all, d + 1, 1));
}

/* The same for Kronecker rows: a column has the moments of its source. */
static void measure_kronecker(Context *ctx, SEXP block, Kronecker kronecker,
                              Moments *all) {
  const int d = all->count - 2;
  Moments own = {kronecker.width + 2, 0, NEW(ctx, double, kronecker.width + 2),
                 NEW(ctx, double, kronecker.width + 2)};
  measure(ctx, block, kronecker.width, &own);
  all->weight = own.weight;
  for (int j = 0; j < all->count; j++) {
    const int from = j < d ? kronecker.source[j] : kronecker.width + j - d;
    all->mean[j] = own.mean[from];
    all->squares[j] = own.squares[from];
  }
}

/* A record's `moments` with one `block` or `other` moments added, and
 * the scale and role that they give each column. */
static SEXP moments(Context *ctx, SEXP args) {
  SEXP past = element(args, "moments");
  SEXP keep = typed_element(args, "kept", LGLSXP, ANY_LENGTH);
  const int d = Rf_length(keep) + 1;
  const double *const past_mean = doubles(past, "mean", d + 2);
  const double *const past_squares = doubles(past, "squares", d + 2);
  const char *names[] = {"weight", "mean", "squares", "scale",
                         "role",   "free", ""};
  SEXP result = PROTECT(Rf_mkNamed(VECSXP, names));
  Moments all = {d + 2, 0, add_doubles(result, 1, d + 2, ANY_LENGTH),
                 add_doubles(result, 2, d + 2, ANY_LENGTH)};
  SEXP other = element(args, "other");
  const Kronecker kronecker = as_kronecker(ctx, args, d);
  if (other == R_NilValue && kronecker.count) {
    measure_kronecker(ctx, element(args, "block"), kronecker, &all);
  } else if (other == R_NilValue) {
    measure(ctx, element(args, "block"), d, &all);
  } else {
    all =
        (Moments){d + 2, number(other, "weight"),
                  add_copy(result, 1, doubles(other, "mean", d + 2), d + 2),
                  add_copy(result, 2, doubles(other, "squares", d + 2), d + 2)};
  }
  moments_pool(&all, number(past, "weight"), past_mean, past_squares,
               number(args, "forget"));

  const bool intercept = flag(args, "intercept");
  double *const scale = add_doubles(result, 3, d, ANY_LENGTH);
  int *const role =
      INTEGER(SET_VECTOR_ELT(result, 4, Rf_allocVector(INTSXP, d)));
  const int *const kept = LOGICAL_RO(keep);
  int free_columns = 0;
  for (int j = 0; j < d; j++) {
    const bool constant = kronecker.count && kronecker.source[j] == 0;
    scale[j] = j == 0     ? intercept && !kronecker.softmax
               : constant ? 1
                          : moments_scale(all, j, intercept);
    const Role active =
        j == 0 || kept[j - 1] ? ROLE_UNPENALISED : ROLE_PENALISED;
    role[j] = (int)(scale[j] > 0 ? active : ROLE_EXCLUDED);
    free_columns += role[j] == ROLE_PENALISED;
  }
  SET_VECTOR_ELT(result, 0, Rf_ScalarReal(all.weight));
  SET_VECTOR_ELT(result, 5, Rf_ScalarReal(free_columns));
  UNPROTECT(1);
  return result;
}

SEXP adiht_moments(SEXP args) { return run(moments, args); }

/* The mean `loss` of a block under `args$beta` and under any intercept
 * `args$null`, and what the block adds to the monitor's `window`. */
static void add_forecast(Context *ctx, SEXP args, int d, SEXP result) {
  const Loss loss = as_loss(args);
  const Rows rows = as_rows(ctx, args);
  const double *const beta = doubles(args, "beta", d);
  double *const mean = add_doubles(result, 3, 2, ANY_LENGTH);
  mean[1] = NA_REAL;
  if (loss.whole) {
    mean[0] = 2 * loss.whole(loss.data, d, beta, NULL, NULL) / rows.n;
    return;
  }
  double weight = 0;
  for (int i = 0; i < rows.stack.n; i++) {
    weight += rows.weights[i];
  }
  /* In these units a gaussian response of any scale can be squared twice. */
  SEXP past = element(args, "moments");
  const double *const centre = doubles(past, "mean", d + 2) + d;
  const double *const squares = doubles(past, "squares", d + 2) + d;
  const double spread =
      sqrt((squares[0] + squares[1]) / number(past, "weight") +
           1e-30 * centre[0] * centre[0] + 1e-305);
  const double unit = loss.quadratic ? spread : 1;
  const Forecast sums = forecast_rows(ctx, &loss, &rows, d, beta,
                                      number(args, "usual") + centre[1], unit);
  mean[0] = sums.loss / weight * unit * unit;
  if (!isfinite(mean[0]) && loss.quadratic) {
    mean[0] = forecast_rows(ctx, &loss, &rows, d, beta, 0, 1).loss / weight;
  }
  if (element(args, "null") != R_NilValue) {
    mean[1] = forecast_null(ctx, &loss, &rows, number(args, "null")) / weight;
  }
  *(Forecast *)add_doubles(result, 4, sizeof sums / sizeof(double),
                           ANY_LENGTH) = sums;
}

/* All that an update needs of one block, which this also checks: the new
 * `moments`, the position of any column that is too `large` or too `small`,
 * and, if there is none, its forecast under any `args$loss`. */
static SEXP admit(Context *ctx, SEXP args) {
  const char *names[] = {"moments", "large", "small", "loss", "window", ""};
  SEXP result = PROTECT(Rf_mkNamed(VECSXP, names));
  SEXP pooled = SET_VECTOR_ELT(result, 0, moments(ctx, args));
  SEXP past = element(args, "moments");
  const int count = Rf_length(element(pooled, "mean"));
  const Moments all = {count, number(pooled, "weight"),
                       REAL(element(pooled, "mean")),
                       REAL(element(pooled, "squares"))};
  const int large = moments_too_large(all);
  const int small = moments_too_small(all, doubles(past, "mean", count),
                                      doubles(past, "squares", count));
  SET_VECTOR_ELT(result, 1, Rf_ScalarInteger(large + 1));
  SET_VECTOR_ELT(result, 2, Rf_ScalarInteger(small + 1));
  if (large < 0 && small < 0 && element(args, "loss") != R_NilValue) {
    add_forecast(ctx, args, count - 2, result);
  }
  UNPROTECT(1);
  return result;
}

/* The same for a block whose moments can wait, with no work for each column. */
static SEXP forecast(Context *ctx, SEXP args) {
  const char *names[] = {"moments", "large", "small", "loss", "window", ""};
  SEXP result = PROTECT(Rf_mkNamed(VECSXP, names));
  SET_VECTOR_ELT(result, 0, element(args, "lagging"));
  SET_VECTOR_ELT(result, 1, Rf_ScalarInteger(0));
  SET_VECTOR_ELT(result, 2, Rf_ScalarInteger(0));
  add_forecast(ctx, args, Rf_length(element(args, "centre")), result);
  UNPROTECT(1);
  return result;
}

SEXP adiht_admit(SEXP args) {
  return run(element(args, "lagging") == R_NilValue ? admit : forecast, args);
}

/* The linear predictor, deviance, residual and curvature of every row, under
 * each column of `beta`. A Kronecker row has one deviance, and several of the
 * rest. */
static SEXP score(Context *ctx, SEXP args) {
  const int d = Rf_length(element(args, "centre"));
  const Rows rows = as_rows(ctx, args);
  const int n = rows.stack.n;
  const Loss loss = as_loss(args);
  const int count = Rf_ncols(typed_element(args, "beta", REALSXP, ANY_LENGTH));
  const double *beta = doubles(args, "beta", column_at(count, d));

  const char *names[] = {"eta", "deviance", "residual", "curvature", ""};
  SEXP result = PROTECT(Rf_mkNamed(VECSXP, names));
  double *eta = add_doubles(result, 0, rows.n, count);
  double *deviance = add_doubles(result, 1, n, count);
  double *residual = add_doubles(result, 2, rows.n, count);
  double *curvature = add_doubles(result, 3, rows.n, count);
  RowLoss *const row = NEW(ctx, RowLoss, rows.n);
  const Scratch *const mark = ctx->top;
  for (int k = 0; k < count; k++, beta += d, deviance += n) {
    double *const own =
        rows_predict(ctx, &rows, columns_nonzero(ctx, d, beta), beta);
    for (int i = 0; i < rows.n; i++) {
      *eta++ = own[i];
    }
    const double *const surplus = softmax_odds(ctx, &rows, own);
    loss_rows(ctx, &loss, rows.n, rows.y, own, row);
    for (int i = 0; surplus && i < n; i++) {
      deviance[i] = 2 * surplus[i];
    }
    for (int i = 0, at = 0; i < rows.n; i++, at = at + 1 < n ? at + 1 : 0) {
      deviance[at] += 2 * row[i].value;
      *residual++ = -row[i].slope;
      *curvature++ = row[i].curvature;
    }
    scratch_release(ctx, mark);
  }
  UNPROTECT(1);
  return result;
}

SEXP adiht_score(SEXP args) { return run(score, args); }

/* Takes the symmetric product of some dense rows, only so that it be timed. */
static SEXP product(Context *ctx, SEXP args) {
  const int d = Rf_length(element(args, "centre"));
  const Rows rows = as_rows(ctx, args);
  double *const out = NEW(ctx, double, column_at(d, d));
  for (int row = 0; row < rows.n;) {
    row = stack_gram_chunk(ctx, rows.stack, row, columns_all(ctx, d),
                           rows.weights, out);
  }
  return R_NilValue;
}

SEXP adiht_product(SEXP args) { return run(product, args); }
