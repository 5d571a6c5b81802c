/* The external pointer behind a fit.
 *
 * Its protected field is a list, which R serialises:
 *
 *   format   the format version
 *   sums     a list of Hess and, for sandwich errors, the meat; the only part
 *            that is changed in place
 *   record   all else, Inter included: an R list that is replaced whole
 *   journal  NULL, or what `sums` still owes to `record`
 *   done     how much of the journal has been applied
 *
 * A commit swaps in a record and a journal, which cannot fail. The journal is
 * then applied a chunk at a time. If that is interrupted, the next use of the
 * fit carries on from `done`, to the same bits.
 *
 * R nulls the address on restore, so a non-null address marks a state that has
 * been checked in this process. */
#include <math.h>
#include <stdint.h>
#include <string.h>

#ifdef __linux__
#include <sys/mman.h>
#endif

#include "glue.h"

enum { FORMAT_VERSION = 1 };
enum { FORMAT, SUMS, RECORD, JOURNAL, DONE, SLOTS };
enum { NOT_BEGUN = -1 };

static SEXP payload(SEXP state) {
  SEXP list =
      TYPEOF(state) == EXTPTRSXP ? R_ExternalPtrProtected(state) : R_NilValue;
  if (TYPEOF(list) != VECSXP || XLENGTH(list) != SLOTS) {
    stop_damaged("state");
  }
  return list;
}

static SEXP sums_of(SEXP state) {
  SEXP sums = VECTOR_ELT(payload(state), SUMS);
  if (TYPEOF(sums) != VECSXP || XLENGTH(sums) < 1 || XLENGTH(sums) > 2) {
    stop_damaged("hess");
  }
  return sums;
}

static double *matrix_of(SEXP state, int which, int d) {
  SEXP sums = sums_of(state);
  SEXP x = which < XLENGTH(sums) ? VECTOR_ELT(sums, which) : R_NilValue;
  if (d < 1 || TYPEOF(x) != REALSXP || XLENGTH(x) != column_at(d, d)) {
    stop_damaged("hess");
  }
  return REAL(x);
}

static int *done_of(SEXP list) {
  SEXP done = VECTOR_ELT(list, DONE);
  if (TYPEOF(done) != INTSXP || XLENGTH(done) != 1 ||
      INTEGER(done)[0] < NOT_BEGUN) {
    stop_damaged("journal");
  }
  return INTEGER(done);
}

const double *state_matrix(SEXP state, int which, int d) {
  if (VECTOR_ELT(payload(state), JOURNAL) != R_NilValue) {
    stop_damaged("journal");
  }
  return matrix_of(state, which, d);
}

/* Uninitialised. Huge pages, where offered, spare the address cache when Hess
 * is read across its rows. */
static SEXP allocate_hess(R_xlen_t length) {
  SEXP hess = Rf_allocVector(REALSXP, length);
#ifdef MADV_HUGEPAGE
  const size_t page = (size_t)2 << 20;
  const size_t bytes = sizeof(double) * (size_t)length;
  const size_t lead = page - (uintptr_t)REAL(hess) % page;
  if (bytes >= lead + page) {
    (void)madvise((char *)REAL(hess) + lead, (bytes - lead) / page * page,
                  MADV_HUGEPAGE);
  }
#endif
  return hess;
}

static SEXP mark_checked(SEXP state) {
  R_SetExternalPtrAddr(state, R_ExternalPtrProtected(state));
  return state;
}

/* `contents` has, for each matrix, the values to copy or NULL for zeros. */
static SEXP make_state(int d, SEXP contents, SEXP record) {
  const char *names[] = {"format", "sums", "record", "journal", "done", ""};
  SEXP list = PROTECT(Rf_mkNamed(VECSXP, names));
  SET_VECTOR_ELT(list, FORMAT, Rf_ScalarInteger(FORMAT_VERSION));
  SET_VECTOR_ELT(list, RECORD, record);
  SET_VECTOR_ELT(list, DONE, Rf_ScalarInteger(NOT_BEGUN));
  SEXP sums =
      SET_VECTOR_ELT(list, SUMS, Rf_allocVector(VECSXP, XLENGTH(contents)));
  const size_t bytes = sizeof(double) * (size_t)column_at(d, d);
  for (R_xlen_t k = 0; k < XLENGTH(contents); k++) {
    SEXP from = VECTOR_ELT(contents, k);
    double *const to =
        REAL(SET_VECTOR_ELT(sums, k, allocate_hess(column_at(d, d))));
    if (from == R_NilValue) {
      memset(to, 0, bytes);
    } else if (TYPEOF(from) == REALSXP && XLENGTH(from) == column_at(d, d)) {
      memcpy(to, REAL_RO(from), bytes);
    } else {
      stop_damaged("hess");
    }
  }
  SEXP state = R_MakeExternalPtr(NULL, R_NilValue, list);
  UNPROTECT(1);
  return mark_checked(state);
}

SEXP adiht_state_new(SEXP d, SEXP contents, SEXP record) {
  return make_state(Rf_asInteger(d), contents, record);
}

SEXP adiht_state_copy(SEXP state) {
  SEXP record = VECTOR_ELT(payload(state), RECORD);
  return make_state(Rf_length(element(record, "beta")), sums_of(state), record);
}

/* All but Hess, by name, so that a state of any format can be told apart. */
SEXP adiht_state_peek(SEXP state) {
  const char *names[] = {"format", "record", "journal", "checked", ""};
  if (TYPEOF(state) != EXTPTRSXP) {
    stop_damaged("state");
  }
  SEXP out = PROTECT(Rf_mkNamed(VECSXP, names));
  for (int k = 0; k < 3; k++) {
    SET_VECTOR_ELT(out, k, element(R_ExternalPtrProtected(state), names[k]));
  }
  SET_VECTOR_ELT(out, 3, Rf_ScalarLogical(R_ExternalPtrAddr(state) != NULL));
  UNPROTECT(1);
  return out;
}

/* Checks restored sums. */
SEXP adiht_state_trust(SEXP state, SEXP d) {
  const int size = Rf_asInteger(d);
  for (int which = 0; which < XLENGTH(sums_of(state)); which++) {
    const double *const x = matrix_of(state, which, size);
    for (ptrdiff_t k = 0; k < column_at(size, size); k++) {
      if (!isfinite(x[k])) {
        stop_damaged("hess");
      }
    }
  }
  return mark_checked(state);
}

SEXP adiht_state_commit(SEXP state, SEXP record, SEXP journal) {
  SEXP list = payload(state);
  *done_of(list) = NOT_BEGUN;
  SET_VECTOR_ELT(list, RECORD, record);
  SET_VECTOR_ELT(list, JOURNAL, journal);
  return R_NilValue;
}

/* What one matrix owes: a `discount`, a `weight` for each row, and perhaps a
 * `whole` matrix from a whole-batch loss. */
typedef struct {
  double *matrix;
  double discount;
  const double *weight, *whole;
} Debt;

static Debt as_debt(SEXP state, SEXP journal, int which, int d, int n) {
  SEXP debt = VECTOR_ELT(
      typed_element(journal, "debts", VECSXP, XLENGTH(sums_of(state))), which);
  return (Debt){matrix_of(state, which, d), number(debt, "discount"),
                doubles(debt, "weight", n),
                element(debt, "whole") == R_NilValue
                    ? NULL
                    : doubles(debt, "whole", column_at(d, d))};
}

static SEXP settle(Context *ctx, SEXP args) {
  SEXP state = element(args, "state");
  SEXP journal = VECTOR_ELT(payload(state), JOURNAL);
  const int d = Rf_length(element(journal, "centre"));
  int *const done = done_of(payload(state));
  const Rows rows =
      as_rows(ctx, element(journal, "rows"), d, doubles(journal, "centre", d));
  const double *const shift = doubles(journal, "shift", d);
  const bool interruptible = flag(journal, "interruptible");
  const Columns all = columns_all(ctx, d);
  const int count = Rf_length(sums_of(state));
  Debt *const debts = NEW(ctx, Debt, count);
  for (int which = 0; which < count; which++) {
    debts[which] = as_debt(state, journal, which, d, rows.n);
  }

  for (int which = 0; *done == NOT_BEGUN && which < count; which++) {
    const Debt debt = debts[which];
    hess_discount(ctx, d, debt.matrix, debt.discount);
    hess_recentre(d, debt.matrix, shift);
    if (debt.whole) {
      hess_add(d, debt.matrix, all, debt.whole);
    }
  }
  /* `done` counts through the rows once for each matrix. */
  for (*done = max_int(*done, 0); *done < count * rows.n;) {
    if (interruptible) {
      ctx->poll();
    }
    const Debt debt = debts[*done / rows.n];
    const int from = *done % rows.n;
    *done +=
        rows_gram_chunk(ctx, &rows, from, all, debt.weight, debt.matrix) - from;
  }
  SET_VECTOR_ELT(payload(state), JOURNAL, R_NilValue);
  return R_NilValue;
}

SEXP adiht_state_settle(SEXP args) { return run(settle, args); }

/* A copy of one matrix, on some columns and the same rows. */
static SEXP block(Context *ctx, SEXP args) {
  const int d = (int)number(args, "d");
  const Summary stored = {
      .d = d,
      .hess = state_matrix(element(args, "state"), flag(args, "meat"), d),
      .discount = number(args, "discount")};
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

SEXP adiht_state_block(SEXP args) { return run(block, args); }
