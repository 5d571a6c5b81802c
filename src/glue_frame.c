/* Entry points that read a data frame as a source. */
#include "glue.h"
#include "lookup.h"

/* `args$n` elements of the bare vector `args$x`, after the first `args$skip`.
 */
SEXP adiht_slice(SEXP args) {
  SEXP x = element(args, "x");
  const R_xlen_t skip = (R_xlen_t)number(args, "skip");
  const R_xlen_t n = (R_xlen_t)number(args, "n");
  if (!(Rf_isReal(x) || TYPEOF(x) == INTSXP || Rf_isString(x)) || skip < 0 ||
      skip + n > XLENGTH(x)) {
    stop_damaged("x");
  }
  SEXP out = PROTECT(Rf_allocVector((SEXPTYPE)TYPEOF(x), n));
  if (Rf_isString(x)) {
    for (R_xlen_t i = 0; i < n; i++) {
      SET_STRING_ELT(out, i, STRING_ELT(x, skip + i));
    }
  } else if (Rf_isReal(x)) {
    REAL_GET_REGION(x, skip, n, REAL(out));
  } else {
    INTEGER_GET_REGION(x, skip, n, INTEGER(out));
  }
  UNPROTECT(1);
  return out;
}

/* The rows where each of the strings `args$x` first comes, or NULL if there are
 * more than `args$most`. R stores each string once, so this goes by address. */
static SEXP first_rows(Context *ctx, SEXP args) {
  SEXP x = typed_element(args, "x", STRSXP, ANY_LENGTH);
  const SEXP *const strings = STRING_PTR_RO(x);
  const int n = Rf_length(x);
  const int most = (int)number(args, "most");
  Lookup table = {.size = 2};
  while (table.size <= 2 * (size_t)most) {
    table.size *= 2;
  }
  table.slots = NEW(ctx, Slot, table.size);
  int *const rows = UNSET(ctx, int, most);
  int count = 0;
  for (int i = 0; i < n; i++) {
    Slot *const slot = lookup_find(&table, (uintptr_t)strings[i]);
    if (slot->key == 0 && count == most) {
      return R_NilValue;
    }
    if (slot->key == 0) {
      slot->key = (uintptr_t)strings[i];
      rows[count++] = i;
    }
  }
  SEXP result = PROTECT(Rf_allocVector(VECSXP, 1));
  add_columns(result, 0, (Columns){count, rows});
  UNPROTECT(1);
  return VECTOR_ELT(result, 0);
}

SEXP adiht_first_rows(SEXP args) { return run(first_rows, args); }
