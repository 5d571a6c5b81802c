/* The entry point that makes a design matrix. */
#include "coder.h"
#include "glue.h"

/* Numbers of any storage, or NULL. */
static const double *as_values(Context *ctx, SEXP x, int n) {
  if (x == R_NilValue) {
    return NULL;
  }
  if (!(Rf_isReal(x) || Rf_isInteger(x) || Rf_isLogical(x)) ||
      XLENGTH(x) != n) {
    stop_damaged("design");
  }
  if (Rf_isReal(x)) {
    return REAL_RO(x);
  }
  const int *const whole = Rf_isLogical(x) ? LOGICAL_RO(x) : INTEGER_RO(x);
  double *const values = scratch_raw(ctx, (size_t)n, sizeof(double));
  for (int i = 0; i < n; i++) {
    values[i] = whole[i] == NA_INTEGER ? NA_REAL : whole[i];
  }
  return values;
}

/* Positions below `room`, or NULL. R's NA is negative. */
static const int *as_positions(SEXP x, int n, int room) {
  if (x == R_NilValue) {
    return NULL;
  }
  if (TYPEOF(x) != INTSXP || XLENGTH(x) != n) {
    stop_damaged("design");
  }
  const int *const at = INTEGER_RO(x);
  for (int i = 0; i < n; i++) {
    if (at[i] >= room) {
      stop_damaged("design");
    }
  }
  return at;
}

static Pieces as_pieces(Context *ctx, SEXP args) {
  const int n = (int)number(args, "n");
  const int p = (int)number(args, "p");
  const Columns first = as_columns(ctx, args, "first", p);
  SEXP at = typed_element(args, "at", VECSXP, first.count);
  SEXP value = typed_element(args, "value", VECSXP, first.count);
  Piece *const piece = NEW(ctx, Piece, first.count);
  for (int k = 0; k < first.count; k++) {
    piece[k] = (Piece){first.index[k],
                       as_positions(VECTOR_ELT(at, k), n, p - first.index[k]),
                       as_values(ctx, VECTOR_ELT(value, k), n)};
  }
  return (Pieces){n, p, first.count, piece};
}

/* A matrix, or the slots of a dgCMatrix. */
static SEXP code(Context *ctx, SEXP args) {
  const Pieces pieces = as_pieces(ctx, args);
  if (!flag(args, "sparse")) {
    SEXP x = Rf_allocMatrix(REALSXP, pieces.n, pieces.p);
    if (XLENGTH(x) > 0) {
      coder_dense(pieces, REAL(x));
    }
    return x;
  }
  int *const start = NEW(ctx, int, pieces.p + 1);
  coder_count(pieces, start);
  SEXP slots = PROTECT(new_slots(pieces.n, pieces.p, start));
  coder_sparse(pieces, start, INTEGER(element(slots, "i")),
               REAL(element(slots, "x")));
  UNPROTECT(1);
  return slots;
}

SEXP adiht_code(SEXP args) { return run(code, args); }
