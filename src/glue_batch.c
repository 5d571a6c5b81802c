/* Entry points that read one batch, without the summaries. */
#include "glue.h"
#include "moments.h"

static SEXP moments(Context *ctx, SEXP args) {
  const char *names[] = {"mean", "squares", ""};
  SEXP result = PROTECT(Rf_mkNamed(VECSXP, names));
  SEXP x = element(args, "x");
  const Compressed sparse = Rf_isS4(x) ? as_compressed(x) : (Compressed){0};
  const int n = Rf_isS4(x) ? sparse.n : Rf_nrows(x);
  const int p = Rf_isS4(x) ? sparse.p : Rf_ncols(x);
  const Moments out = {n, p, doubles(args, "weights", n),
                       add_doubles(result, 0, p, ANY_LENGTH),
                       add_doubles(result, 1, p, ANY_LENGTH)};
  if (Rf_isS4(x)) {
    moments_sparse(sparse.start, sparse.row, sparse.value, out);
  } else {
    moments_dense(ctx, doubles(args, "x", column_at(p, n)), out);
  }
  UNPROTECT(1);
  return result;
}

SEXP adiht_moments(SEXP args) { return run(moments, args); }

/* The linear predictor, deviance and residual of every row, under each column
 * of `beta`. */
static SEXP score(Context *ctx, SEXP args) {
  const int d = Rf_length(element(args, "centre"));
  const Rows rows =
      as_rows(ctx, element(args, "rows"), d, doubles(args, "centre", d));
  const Loss *const loss = as_loss(args);
  const int count = Rf_ncols(typed_element(args, "beta", REALSXP, ANY_LENGTH));
  const double *beta = doubles(args, "beta", column_at(count, d));

  const char *names[] = {"eta", "deviance", "residual", ""};
  SEXP result = PROTECT(Rf_mkNamed(VECSXP, names));
  double *eta = add_doubles(result, 0, rows.n, count);
  double *deviance = add_doubles(result, 1, rows.n, count);
  double *residual = add_doubles(result, 2, rows.n, count);
  const Scratch *const mark = ctx->top;
  for (int k = 0; k < count; k++, beta += d) {
    const double *const own =
        rows_predict(ctx, &rows, columns_nonzero(ctx, d, beta), beta);
    for (int i = 0; i < rows.n; i++) {
      const RowLoss row = loss->at(rows.y[i], own[i]);
      *eta++ = own[i];
      *deviance++ = 2 * row.value;
      *residual++ = -row.slope;
    }
    scratch_release(ctx, mark);
  }
  UNPROTECT(1);
  return result;
}

SEXP adiht_score(SEXP args) { return run(score, args); }
