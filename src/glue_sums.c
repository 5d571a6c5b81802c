/* A state's sums, as the core reads and writes them. */
#include <math.h>

#include "glue.h"

Store state_store(Context *ctx, SEXP state, int which, int d, SEXP args) {
  SEXP sum = state_sum(state, which, d);
  if (TYPEOF(sum) == REALSXP && XLENGTH(sum) == column_at(d, d)) {
    return (Store){.d = d, .whole = REAL(sum)};
  }
  if (TYPEOF(sum) != VECSXP) {
    stop_damaged("hess");
  }
  const Columns members = as_columns(ctx, args, "members", d);
  if (XLENGTH(sum) != members.count + 1 || members.count == 0 ||
      members.index[0] != 0) {
    stop_damaged("hess");
  }
  Vector *const column = NEW(ctx, Vector, members.count + 1);
  for (int k = 0; k <= members.count; k++) {
    column[k] = as_vector(VECTOR_ELT(sum, k), d);
  }
  return (Store){d, NULL, members, column};
}

Summary state_summary(Context *ctx, SEXP args, int which, int d) {
  SEXP state = element(args, "state");
  if (state_journal(state) != R_NilValue) {
    stop_damaged("journal");
  }
  const Store store = state_store(ctx, state, which, d, args);
  if (store.whole) {
    return (Summary){.d = d, .hess = store.whole, .discount = 1};
  }
  int *const slot = NEW(ctx, int, d);
  for (int k = 0; k < store.members.count; k++) {
    slot[store.members.index[k]] = k + 1;
  }
  return (Summary){.d = d,
                   .discount = 1,
                   .members = store.members,
                   .slot = slot,
                   .column = store.column};
}

/* A copy of one sum, on some columns and the same rows. */
static SEXP block(Context *ctx, SEXP args) {
  const int d = (int)number(args, "d");
  Summary stored = state_is_blank(element(args, "state"))
                       ? (Summary){.empty = true}
                       : state_summary(ctx, args, flag(args, "meat"), d);
  stored.discount = number(args, "discount");
  const Columns columns = as_columns(ctx, args, "columns", d);
  SEXP copy = Rf_allocMatrix(REALSXP, columns.count, columns.count);
  double *out = REAL(copy);
  for (int j = 0; j < columns.count; j++) {
    for (int i = 0; i < columns.count; i++) {
      *out++ = summary_hess(&stored, columns.index[i], columns.index[j]);
    }
  }
  return copy;
}

/* Adds the columns `args$from` of the whole sums of `args$other`, which has
 * `args$width` of them, at `args$places`. */
static SEXP add(Context *ctx, SEXP args) {
  SEXP state = element(args, "state");
  const int d = (int)number(args, "d");
  const Columns places = as_columns(ctx, args, "places", d);
  const int width = (int)number(args, "width");
  const Columns from = as_columns(ctx, args, "from", width);
  for (int which = 0; which < state_count(state); which++) {
    const Store other =
        state_store(ctx, element(args, "other"), which, width, args);
    store_add(state_store(ctx, state, which, d, args), places, other.whole,
              width, from);
  }
  return R_NilValue;
}

/* One whole sum as a working set of `args$columns`. */
static SEXP select_columns(Context *ctx, SEXP args) {
  const int d = (int)number(args, "d");
  const Summary stored = state_summary(ctx, args, flag(args, "meat"), d);
  const Columns members = as_columns(ctx, args, "columns", d);
  SEXP sum = PROTECT(Rf_allocVector(VECSXP, members.count + 1));
  for (int k = 0; k <= members.count; k++) {
    double *const column = add_doubles(sum, k, d, ANY_LENGTH);
    for (int i = 0; i < d; i++) {
      column[i] = summary_hess(&stored, i, k ? members.index[k - 1] : i);
    }
  }
  UNPROTECT(1);
  return sum;
}

static void check_finite(const double *x, ptrdiff_t length) {
  for (ptrdiff_t k = 0; k < length; k++) {
    if (!isfinite(x[k])) {
      stop_damaged("hess");
    }
  }
}

static void check_blocks(SEXP blocks, int d) {
  for (int b = 0; TYPEOF(blocks) == VECSXP && b < Rf_length(blocks); b++) {
    check_entries(VECTOR_ELT(blocks, b), d - 1);
  }
}

/* Checks restored sums and rows. */
static SEXP trust(Context *ctx, SEXP args) {
  SEXP state = element(args, "state");
  const int d = (int)number(args, "d");
  for (int which = 0; which < state_count(state); which++) {
    if (VECTOR_ELT(state_sums(state), which) == R_NilValue) {
      if (!flag(args, "empty")) {
        stop_damaged("hess");
      }
      continue;
    }
    const Store store = state_store(ctx, state, which, d, args);
    check_finite(store.whole, store.whole ? column_at(d, d) : 0);
    for (int k = 0; store.column && k <= store.members.count; k++) {
      check_vector(&store.column[k], d);
    }
  }
  const int width = as_kronecker(ctx, element(args, "record"), d).width;
  check_blocks(element(element(args, "record"), "held"), width);
  check_blocks(element(element(args, "journal"), "rows"), width);
  state_set_journal(state, element(args, "journal"));
  return state_mark_checked(state, element(args, "record"));
}

SEXP adiht_state_block(SEXP args) { return run(block, args); }
SEXP adiht_state_add(SEXP args) { return run(add, args); }
SEXP adiht_state_select(SEXP args) { return run(select_columns, args); }
SEXP adiht_state_trust(SEXP args) { return run(trust, args); }
