/* A working set's columns as R objects. Each is NULL for zeros, a double
 * vector, or a list of the positions `i`, from 0, and the values `x`. */
#include <math.h>
#include <string.h>

#include "glue.h"

Vector as_vector(SEXP x, int d) {
  if (x == R_NilValue) {
    return (Vector){0};
  }
  if (TYPEOF(x) == REALSXP && XLENGTH(x) == d) {
    return (Vector){.dense = true, .count = d, .value = REAL(x)};
  }
  SEXP index = element(x, "i");
  SEXP value = element(x, "x");
  if (TYPEOF(index) != INTSXP || TYPEOF(value) != REALSXP ||
      XLENGTH(index) != XLENGTH(value) || XLENGTH(index) > d) {
    stop_damaged("hess");
  }
  return (Vector){
      .count = Rf_length(index), .index = INTEGER(index), .value = REAL(value)};
}

void check_vector(const Vector *v, int d) {
  for (int e = 0; e < v->count; e++) {
    const bool placed = v->dense || (v->index[e] > (e ? v->index[e - 1] : -1) &&
                                     v->index[e] < d);
    if (!placed || !isfinite(v->value[e])) {
      stop_damaged("hess");
    }
  }
}

void add_vector(const Context *ctx, SEXP list, int slot, const Vector *v, int d,
                bool dense) {
  const char *names[] = {"i", "x", ""};
  SEXP parts = PROTECT(Rf_mkNamed(VECSXP, names));
  if (dense || v->count > d / 4) {
    stretch_axpy(ctx->kernel, 1, vector_stretch(v, 0, d),
                 add_doubles(parts, 1, d, ANY_LENGTH));
    SET_VECTOR_ELT(list, slot, VECTOR_ELT(parts, 1));
  } else {
    SEXP index = SET_VECTOR_ELT(parts, 0, Rf_allocVector(INTSXP, v->count));
    SEXP value = SET_VECTOR_ELT(parts, 1, Rf_allocVector(REALSXP, v->count));
    if (v->count > 0) {
      memcpy(INTEGER(index), v->index, sizeof(int) * (size_t)v->count);
      memcpy(REAL(value), v->value, sizeof(double) * (size_t)v->count);
    }
    SET_VECTOR_ELT(list, slot, parts);
  }
  UNPROTECT(1);
}

static SEXP nonzeros(Context *ctx, SEXP args) {
  const int d = Rf_length(element(args, "x"));
  SEXP result = PROTECT(Rf_allocVector(VECSXP, 1));
  add_columns(result, 0, columns_nonzero(ctx, d, doubles(args, "x", d)));
  UNPROTECT(1);
  return VECTOR_ELT(result, 0);
}

SEXP adiht_nonzeros(SEXP args) { return run(nonzeros, args); }
