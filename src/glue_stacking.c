/* What some held-out rows say of the candidates of tune = "prediction": see
 * R/estimator-stacking.R. No row may count for more than `args$most`. */
#include <math.h>

#include "glue.h"

static int count_of(SEXP args, const char *name) {
  return Rf_ncols(typed_element(args, name, REALSXP, ANY_LENGTH));
}

static double finite_part(double x) { return isfinite(x) ? x : 0; }

/* Each column's weighted `deviance`, less the first's. */
static SEXP excesses(Context *ctx, SEXP args) {
  (void)ctx;
  const int count = count_of(args, "deviance");
  const int n = Rf_length(element(args, "weights"));
  const double *const weights = doubles(args, "weights", n);
  const double *const first = doubles(args, "deviance", column_at(count, n));
  const double most = number(args, "most");
  SEXP result = Rf_allocVector(REALSXP, count);
  for (int k = 0; k < count; k++) {
    const double *const own = first + column_at(k, n);
    double sum = 0;
    for (int i = 0; i < n; i++) {
      const double excess = weights[i] * (own[i] - first[i]);
      sum += isnan(excess)         ? 0
             : fabs(excess) > most ? copysign(most, excess)
                                   : excess;
    }
    REAL(result)[k] = sum;
  }
  return result;
}

/* The product of each candidate's weighted `residual` with each one's `eta`,
 * which is counted from that of the `best`. Where a candidate is far from the
 * best on some row, both its differences are damped. */
static SEXP residual_products(Context *ctx, SEXP args) {
  const int count = count_of(args, "eta");
  const int n = Rf_length(element(args, "weights"));
  const double *const weights = doubles(args, "weights", n);
  const double *const eta = doubles(args, "eta", column_at(count, n));
  const double *const residual = doubles(args, "residual", column_at(count, n));
  const ptrdiff_t best =
      column_at(as_columns(ctx, args, "best", count).index[0], n);
  const double most = number(args, "most");
  double *const both = UNSET(ctx, double, column_at(2 * count, n));
  double *const changes = both + column_at(count, n);
  for (ptrdiff_t at = 0; at < column_at(count, n);) {
    for (int i = 0; i < n; i++, at++) {
      const double change = eta[at] - eta[best + i];
      const double gap = weights[i] * (residual[at] - residual[best + i]);
      const double effect = fabs(change * gap);
      const double damping = effect <= most ? 1 : sqrt(most / effect);
      both[at] = finite_part(damping * gap + weights[i] * residual[best + i]);
      changes[at] = finite_part(damping * change);
    }
  }
  const Block z = dense_block(ctx, n, both, NEW(ctx, double, 2 * count + 1));
  const Columns all = columns_all(ctx, 2 * count + 1);
  SEXP holder = PROTECT(Rf_allocVector(VECSXP, 1));
  double *const products = add_doubles(holder, 0, count, count);
  double **const out = NEW(ctx, double *, count);
  for (int k = 0; k < count; k++) {
    out[k] = products + column_at(k, count);
  }
  z.methods->cross(ctx, &z, columns_part(all, 1, count),
                   columns_part(all, 1 + count, count), z.ones, out);
  UNPROTECT(1);
  return VECTOR_ELT(holder, 0);
}

SEXP adiht_excesses(SEXP args) { return run(excesses, args); }
SEXP adiht_residual_products(SEXP args) { return run(residual_products, args); }
