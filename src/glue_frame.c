/* Entry points that read the columns of a data frame. */
#include <string.h>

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

/* What tells an element from others. R stores each string once. */
static inline uint64_t key_of(const SEXP *strings, const double *numbers,
                              int i) {
  if (strings) {
    return (uintptr_t)strings[i];
  }
  uint64_t bits = 0;
  memcpy(&bits, numbers + i, sizeof bits);
  return (bits >> 32 | bits << 32) ^ 0x7ff123457ff12345; /* no number gives 0 */
}

/* The `rows` where each value of `args$x`, text or doubles, first comes, and
 * their `counts`; and, if `args$coded`, each element's place among them. It is
 * NULL if there are more than `args$most`. */
static SEXP distinct(Context *ctx, SEXP args) {
  SEXP x = element(args, "x");
  const int n = Rf_length(x);
  const SEXP *const strings = Rf_isString(x) ? STRING_PTR_RO(x) : NULL;
  const double *const numbers = strings ? NULL : doubles(args, "x", n);
  const int most = (int)number(args, "most");
  Lookup table = {.size = 2};
  while (table.size <= 2 * (size_t)most) {
    table.size *= 2;
  }
  table.slots = NEW(ctx, Slot, table.size);
  const char *names[] = {"rows", "codes", "counts", ""};
  SEXP result = PROTECT(Rf_mkNamed(VECSXP, names));
  int *const codes =
      flag(args, "coded")
          ? INTEGER(SET_VECTOR_ELT(result, 1, Rf_allocVector(INTSXP, n)))
          : NULL;
  int *const rows = UNSET(ctx, int, most);
  int *const counts = NEW(ctx, int, most);
  int count = 0;
  for (int i = 0; i < n; i++) {
    const uint64_t key = key_of(strings, numbers, i);
    Slot *const slot = lookup_find(&table, key);
    if (slot->key == 0 && count == most) {
      UNPROTECT(1);
      return R_NilValue;
    }
    if (slot->key == 0) {
      rows[count++] = i;
      *slot = (Slot){key, {.position = count}};
    }
    counts[slot->value.position - 1]++;
    if (codes) {
      codes[i] = slot->value.position;
    }
  }
  add_columns(result, 0, (Columns){count, rows});
  double *const out = add_doubles(result, 2, count, ANY_LENGTH);
  for (int k = 0; k < count; k++) {
    out[k] = counts[k];
  }
  UNPROTECT(1);
  return result;
}

SEXP adiht_distinct(SEXP args) { return run(distinct, args); }
