/* Entry points for R/part-clusters.R and R/model-clusters.R. */
#include <math.h>

#include "clusters.h"
#include "glue.h"

/* The key of each number or UTF-8 string; NA for a missing one. */
SEXP adiht_cluster_keys(SEXP x) {
  if (TYPEOF(x) != REALSXP && TYPEOF(x) != STRSXP) {
    stop_damaged("cluster");
  }
  const R_xlen_t n = XLENGTH(x);
  SEXP result = PROTECT(Rf_allocVector(REALSXP, n));
  double *const keys = REAL(result);
  const double *const numbers = TYPEOF(x) == REALSXP ? REAL_RO(x) : NULL;
  for (R_xlen_t i = 0; i < n; i++) {
    if (numbers) {
      keys[i] = isnan(numbers[i]) ? NA_REAL : cluster_key_of_number(numbers[i]);
    } else {
      SEXP text = STRING_ELT(x, i);
      keys[i] = text == NA_STRING ? NA_REAL : cluster_key_of_text(CHAR(text));
    }
  }
  UNPROTECT(1);
  return result;
}

/* Adds each column of the matrix `name` to the one of `to` that is its slot. */
static void add_into(SEXP sums, const char *name, int rows, Columns slots,
                     double *to) {
  const double *from = doubles(sums, name, column_at(slots.count, rows));
  for (int g = 0; g < slots.count; g++, from += rows) {
    double *const own = to + column_at(slots.index[g], rows);
    for (int j = 0; j < rows; j++) {
      own[j] += from[j];
    }
  }
}

/* New sums for `count` clusters. Those of `sums` go `into` their slots, and
 * any `rows` into their `slots`. */
static SEXP cluster_sums(Context *ctx, SEXP args) {
  const int d = Rf_length(element(args, "anchor"));
  const char *names[] = {"weight", "score", "hess", ""};
  SEXP result = PROTECT(Rf_mkNamed(VECSXP, names));
  Clusters c = {.d = d,
                .count = (int)number(args, "count"),
                .anchor = as_columns(ctx, args, "anchor", d).index,
                .whole = flag(args, "whole")};
  c.weight = add_doubles(result, 0, c.count, ANY_LENGTH);
  c.score = add_doubles(result, 1, d, c.count);
  c.hess = add_doubles(result, 2, clusters_entries(&c), c.count);
  SEXP sums = element(args, "sums");
  if (sums != R_NilValue) {
    const Columns into = as_columns(ctx, args, "into", c.count);
    add_into(sums, "weight", 1, into, c.weight);
    add_into(sums, "score", d, into, c.score);
    add_into(sums, "hess", clusters_entries(&c), into, c.hess);
  }
  if (Rf_length(element(args, "rows")) > 0) {
    const Rows rows = as_rows(ctx, args);
    const Columns slots = as_columns(ctx, args, "slots", c.count);
    bool valid =
        slots.count == rows.stack.n && Rf_length(element(args, "centre")) == d;
    for (int b = 0; b < rows.stack.blocks; b++) {
      valid &= !rows.stack.block[b].coded || !(c.whole || rows.kronecker.count);
    }
    if (!valid) {
      stop_damaged("rows");
    }
    const RowWeights w = {doubles(args, "curvature", rows.n),
                          any_doubles(args, "link", rows.n), -1};
    clusters_add(
        ctx, &c, &rows,
        &(Derivatives){slots.index, doubles(args, "slope", rows.n), w});
  }
  UNPROTECT(1);
  return result;
}

SEXP adiht_cluster_sums(SEXP args) { return run(cluster_sums, args); }

/* The scores of some `sums` after a `step`. */
static SEXP cluster_move(Context *ctx, SEXP args) {
  const int d = Rf_length(element(args, "anchor"));
  SEXP sums = element(args, "sums");
  Clusters c = {.d = d,
                .count = Rf_length(element(sums, "weight")),
                .anchor = as_columns(ctx, args, "anchor", d).index,
                .whole = flag(args, "whole")};
  SEXP result = PROTECT(Rf_duplicate(
      typed_element(sums, "score", REALSXP, column_at(c.count, d))));
  c.score = REAL(result);
  c.hess = REAL(typed_element(sums, "hess", REALSXP,
                              column_at(c.count, clusters_entries(&c))));
  clusters_move(ctx, &c, doubles(args, "step", d), doubles(args, "total", d));
  UNPROTECT(1);
  return result;
}

SEXP adiht_cluster_move(SEXP args) { return run(cluster_move, args); }

/* Some `columns` of a surrogate's Hessian, given its rows' `curvature`. */
static SEXP hess_columns(Context *ctx, SEXP args) {
  const Surrogate f = as_surrogate(ctx, args);
  const Columns targets = as_columns(ctx, args, "columns", f.d);
  SEXP result = PROTECT(Rf_allocVector(VECSXP, 1));
  double *const all = add_doubles(result, 0, f.d, targets.count);
  double **const out = NEW(ctx, double *, targets.count);
  for (int t = 0; t < targets.count; t++) {
    out[t] = all + column_at(t, f.d);
    for (int j = 0; j < f.d; j++) {
      out[t][j] = summary_hess(&f.past, j, targets.index[t]);
    }
  }
  if (f.rows.n > 0) {
    const RowWeights w = {doubles(args, "curvature", f.rows.n),
                          any_doubles(args, "link", f.rows.n), -1};
    rows_cross(ctx, &f.rows, columns_all(ctx, f.d), targets, w, out);
  }
  UNPROTECT(1);
  return VECTOR_ELT(result, 0);
}

SEXP adiht_hess_columns(SEXP args) { return run(hess_columns, args); }
