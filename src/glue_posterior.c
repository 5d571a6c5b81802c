/* Entry points that judge the rows in hand. In R, a Posterior is a list of the
 * fields in posterior.h, with each Reach as a column of a matrix. */
#include "glue.h"
#include "risk.h"
#include "scale.h"

enum { REACH = sizeof(Reach) / sizeof(double) };

static SEXP approximate(Context *ctx, SEXP args) {
  doubles(args, "ridges", Rf_length(element(args, "beta")));
  const Surrogate f = as_objective(ctx, args);
  const PosteriorSettings settings = {.dispersion = number(args, "dispersion"),
                                      .threshold = number(args, "threshold"),
                                      .widest = number(args, "widest"),
                                      .rounds = (int)number(args, "rounds"),
                                      .most = (int)number(args, "most"),
                                      .scale = doubles(args, "robust", f.d)};
  const char *names[] = {"mean", "joint", "probes", "reach", "hidden", ""};
  SEXP result = PROTECT(Rf_mkNamed(VECSXP, names));
  const Posterior posterior = posterior_fit(
      ctx, &f, settings, add_copy(result, 0, doubles(args, "beta", f.d), f.d));
  add_columns(result, 1, posterior.joint);
  double *const probe =
      add_doubles(result, 2, posterior.joint.count, posterior.probes);
  for (ptrdiff_t k = 0; k < column_at(posterior.probes, posterior.joint.count);
       k++) {
    probe[k] = posterior.probe[k];
  }
  Reach *const reach = (Reach *)add_doubles(result, 3, REACH, f.d);
  for (int j = 0; j < f.d; j++) {
    reach[j] = posterior.reach[j];
  }
  add_copy(result, 4, &posterior.hidden, 1);
  UNPROTECT(1);
  return result;
}

static Posterior as_posterior(Context *ctx, SEXP list, int d) {
  const Columns joint = as_columns(ctx, list, "joint", d);
  const int probes =
      Rf_ncols(typed_element(list, "probes", REALSXP, ANY_LENGTH));
  return (Posterior){doubles(list, "mean", d),
                     joint,
                     probes,
                     doubles(list, "probes", column_at(probes, joint.count)),
                     (const Reach *)doubles(list, "reach", column_at(d, REACH)),
                     number(list, "hidden")};
}

static SEXP risks(Context *ctx, SEXP args) {
  const Surrogate f = as_surrogate(ctx, args);
  const Posterior posterior =
      as_posterior(ctx, element(args, "posterior"), f.d);
  const RowVariances rows = posterior_rows(ctx, &posterior, f.d, &f.rows);
  const RiskSettings settings = {number(args, "dispersion"),
                                 number(args, "range"),
                                 number(args, "precision"), flag(args, "meat")};
  const char *names[] = {"variance", "risk", ""};
  SEXP result = PROTECT(Rf_mkNamed(VECSXP, names));
  add_by_row(result, 0, &f.rows, rows.variance);
  risk_rows(ctx, &f, posterior.mean, rows, settings,
            add_by_row(result, 1, &f.rows, NULL));
  UNPROTECT(1);
  return result;
}

static SEXP scales(Context *ctx, SEXP args) {
  const int d = Rf_length(element(args, "centre"));
  const Rows rows = as_rows(ctx, args);
  SEXP result = PROTECT(Rf_allocVector(REALSXP, d));
  for (int j = 0; j < d; j++) {
    SET_REAL_ELT(result, j, robust_scale(&rows, j));
  }
  UNPROTECT(1);
  return result;
}

/* The lower triangle of Z'WZ on some columns, for the RowWeights in `args`. */
static SEXP gram(Context *ctx, SEXP args) {
  const int d = Rf_length(element(args, "centre"));
  const Rows rows = as_rows(ctx, args);
  const Columns columns = as_columns(ctx, args, "columns", d);
  const RowWeights w = {doubles(args, "weight", rows.n),
                        any_doubles(args, "link", rows.n),
                        number(args, "sign")};
  SEXP result = PROTECT(Rf_allocVector(VECSXP, 1));
  double *const out = add_doubles(result, 0, columns.count, columns.count);
  for (int row = 0; row < rows.n;) {
    row = rows_gram_chunk(ctx, &rows, row, columns, w, out);
  }
  UNPROTECT(1);
  return VECTOR_ELT(result, 0);
}

SEXP adiht_posterior(SEXP args) { return run(approximate, args); }
SEXP adiht_risks(SEXP args) { return run(risks, args); }
SEXP adiht_scales(SEXP args) { return run(scales, args); }
SEXP adiht_gram(SEXP args) { return run(gram, args); }
