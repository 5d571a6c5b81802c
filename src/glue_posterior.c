/* Entry points that judge the rows in hand. In R, a Posterior is a list of the
 * fields in posterior.h, with each Reach as a column of a matrix. */
#include <math.h>

#include "glue.h"
#include "risk.h"
#include "scale.h"
#include "threads.h"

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
  const double *const mean = doubles(args, "means", f.d + 2);
  const double *const centre = doubles(args, "centre", f.d);
  for (int j = 0; j < f.d; j++) {
    /* Nothing is known of a column that has had only one value. */
    reach[j] = f.role[j] == ROLE_EXCLUDED ? (Reach){mean[j] - centre[j], 0, 1e6}
                                          : posterior.reach[j];
  }
  add_copy(result, 4, &posterior.hidden, 1);
  UNPROTECT(1);
  return result;
}

static Posterior as_posterior(Context *ctx, SEXP list, int d) {
  const Columns joint = as_columns(ctx, list, "joint", d);
  const int probes =
      Rf_ncols(typed_element(list, "probes", REALSXP, ANY_LENGTH));
  if (probes > PROBES) {
    stop_damaged("probes");
  }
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
  double *const each = UNSET(ctx, double, f.rows.n);
  risk_rows(ctx, &f, posterior.mean, rows, settings, each);
  const double widest = number(args, "widest");
  const double unseen = number(args, "unseen");
  const int n = f.rows.stack.n;
  double *const variance = add_by_row(result, 0, &f.rows, NULL);
  double *const risk = add_doubles(result, 1, n, ANY_LENGTH);
  for (int first = 0; first < f.rows.n; first += n) {
    for (int i = 0, at = first; i < n; i++, at++) {
      variance[at] =
          unseen * (rows.variance[at] < widest ? rows.variance[at] : widest);
      risk[i] = each[at] > risk[i] ? each[at] : risk[i];
    }
  }
  UNPROTECT(1);
  return result;
}

/* The `size` and `priority` of those `rows` that pass `args$threshold`, and the
 * count and total root risk of all that were offered: see R/part-subsample.R.
 */
static SEXP priorities(Context *ctx, SEXP args) {
  const double golden_ratio = 0.6180339887498949;
  const int n = Rf_length(element(args, "risk"));
  const double *const risk = doubles(args, "risk", n);
  const double *const weights = doubles(args, "weights", n);
  double *const size = UNSET(ctx, double, n);
  double offered[2] = {0};
  for (int i = 0; i < n; i++) {
    size[i] = weights[i] > 0 ? sqrt(risk[i] < 1 ? risk[i] : 1) : 0;
    offered[0] += weights[i] > 0;
    offered[1] += size[i];
  }
  double seen = number(args, "seen");
  const double usual =
      (number(args, "total") + offered[1]) / (seen + offered[0]);
  const double per_weight = 1 / number(args, "mean_weight");
  const double per_risk = 1 / fmax(usual, 1e-300);
  const double threshold = number(args, "threshold");
  double *const priority = UNSET(ctx, double, n);
  int *const index = UNSET(ctx, int, n);
  int count = 0;
  for (int i = 0; i < n; i++) {
    seen += weights[i] > 0;
    /* Multiples of the golden ratio fall evenly on sorted or periodic rows. */
    const double uniform =
        seen * golden_ratio - (double)(long long)(seen * golden_ratio);
    const double own = weights[i] * per_weight + size[i] * per_risk;
    if (own > threshold * uniform) {
      size[count] = own;
      priority[count] = own / uniform;
      index[count++] = i;
    }
  }
  const char *names[] = {"rows", "size", "priority", "offered", ""};
  SEXP result = PROTECT(Rf_mkNamed(VECSXP, names));
  add_columns(result, 0, (Columns){count, index});
  add_copy(result, 1, size, count);
  add_copy(result, 2, priority, count);
  add_copy(result, 3, offered, 2);
  UNPROTECT(1);
  return result;
}

static SEXP scales(Context *ctx, SEXP args) {
  const int d = Rf_length(element(args, "centre"));
  const Rows rows = as_rows(ctx, args);
  const Columns columns = as_columns(ctx, args, "columns", d);
  const double *const plain = doubles(args, "scale", d);
  SEXP result = Rf_allocVector(REALSXP, columns.count);
  double *const scale = REAL(result);
  OMP(omp parallel for schedule(dynamic, 256)
          num_threads(threads_for(ctx, 32.0 * columns.count)))
  for (int k = 0; k < columns.count; k++) {
    const double own = robust_scale(&rows, columns.index[k]);
    scale[k] = own == 0 ? plain[columns.index[k]] : own;
  }
  return result;
}

/* Z'r and (Z^2)'w, with each row's r in `linear` and its w in `squares`. */
static SEXP row_sums(Context *ctx, SEXP args) {
  const int d = Rf_length(element(args, "centre"));
  const Rows rows = as_rows(ctx, args);
  const char *names[] = {"linear", "squares", ""};
  SEXP result = PROTECT(Rf_mkNamed(VECSXP, names));
  const Weighting by = {doubles(args, "linear", rows.n),
                        doubles(args, "squares", rows.n),
                        add_doubles(result, 0, d, ANY_LENGTH),
                        add_doubles(result, 1, d, ANY_LENGTH), NULL};
  rows_sums(ctx, &rows, columns_all(ctx, d), 1, &by);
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
SEXP adiht_priorities(SEXP args) { return run(priorities, args); }
SEXP adiht_scales(SEXP args) { return run(scales, args); }
SEXP adiht_gram(SEXP args) { return run(gram, args); }
SEXP adiht_row_sums(SEXP args) { return run(row_sums, args); }
