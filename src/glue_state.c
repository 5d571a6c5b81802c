/* The external pointer behind a fit.
 *
 * Its protected field is a list, which R serialises:
 *
 *   format   the format version
 *   hess     Hess; the only part that is changed in place
 *   record   all else, Inter included: an R list that is replaced whole
 *   journal  NULL, or what `hess` still owes to `record`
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
enum { FORMAT, HESS, RECORD, JOURNAL, DONE, SLOTS };
enum { NOT_BEGUN = -1 };

static SEXP payload(SEXP state) {
  SEXP list =
      TYPEOF(state) == EXTPTRSXP ? R_ExternalPtrProtected(state) : R_NilValue;
  if (TYPEOF(list) != VECSXP || XLENGTH(list) != SLOTS) {
    stop_damaged("state");
  }
  return list;
}

static double *hess_of(SEXP list, int d) {
  SEXP hess = VECTOR_ELT(list, HESS);
  if (d < 1 || TYPEOF(hess) != REALSXP || XLENGTH(hess) != column_at(d, d)) {
    stop_damaged("hess");
  }
  return REAL(hess);
}

static int *done_of(SEXP list) {
  SEXP done = VECTOR_ELT(list, DONE);
  if (TYPEOF(done) != INTSXP || XLENGTH(done) != 1 ||
      INTEGER(done)[0] < NOT_BEGUN) {
    stop_damaged("journal");
  }
  return INTEGER(done);
}

const double *state_hess(SEXP state, int d) {
  if (VECTOR_ELT(payload(state), JOURNAL) != R_NilValue) {
    stop_damaged("journal");
  }
  return hess_of(payload(state), d);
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

static SEXP make_state(R_xlen_t length, SEXP record) {
  const char *names[] = {"format", "hess", "record", "journal", "done", ""};
  SEXP list = PROTECT(Rf_mkNamed(VECSXP, names));
  SET_VECTOR_ELT(list, FORMAT, Rf_ScalarInteger(FORMAT_VERSION));
  SET_VECTOR_ELT(list, HESS, allocate_hess(length));
  SET_VECTOR_ELT(list, RECORD, record);
  SET_VECTOR_ELT(list, DONE, Rf_ScalarInteger(NOT_BEGUN));
  SEXP state = R_MakeExternalPtr(NULL, R_NilValue, list);
  UNPROTECT(1);
  return mark_checked(state);
}

SEXP adiht_state_new(SEXP d, SEXP record) {
  const int size = Rf_asInteger(d);
  SEXP state = PROTECT(make_state(column_at(size, size), record));
  memset(hess_of(payload(state), size), 0,
         sizeof(double) * (size_t)column_at(size, size));
  UNPROTECT(1);
  return state;
}

SEXP adiht_state_copy(SEXP state) {
  SEXP hess = VECTOR_ELT(payload(state), HESS);
  SEXP copy =
      PROTECT(make_state(XLENGTH(hess), VECTOR_ELT(payload(state), RECORD)));
  memcpy(REAL(VECTOR_ELT(payload(copy), HESS)), REAL_RO(hess),
         sizeof(double) * (size_t)XLENGTH(hess));
  UNPROTECT(1);
  return copy;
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

/* Checks a restored Hess. */
SEXP adiht_state_trust(SEXP state, SEXP d) {
  const int size = Rf_asInteger(d);
  const double *const hess = hess_of(payload(state), size);
  for (ptrdiff_t k = 0; k < column_at(size, size); k++) {
    if (!isfinite(hess[k])) {
      stop_damaged("hess");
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

static SEXP settle(Context *ctx, SEXP args) {
  SEXP list = payload(element(args, "state"));
  SEXP journal = VECTOR_ELT(list, JOURNAL);
  const int d = Rf_length(element(journal, "centre"));
  double *const hess = hess_of(list, d);
  int *const done = done_of(list);
  const Rows rows =
      as_rows(ctx, element(journal, "rows"), d, doubles(journal, "centre", d));
  const double *const curvature = doubles(journal, "curvature", rows.n);
  const double *const shift = doubles(journal, "shift", d);
  const double discount = number(journal, "discount");
  const bool interruptible = flag(journal, "interruptible");
  const Columns all = columns_all(ctx, d);

  if (*done == NOT_BEGUN) {
    hess_discount(ctx, d, hess, discount);
    hess_recentre(d, hess, shift);
    *done = 0;
  }
  while (*done < rows.n) {
    if (interruptible) {
      ctx->poll();
    }
    *done = rows_gram_chunk(ctx, &rows, *done, all, curvature, hess);
  }
  SET_VECTOR_ELT(list, JOURNAL, R_NilValue);
  return R_NilValue;
}

SEXP adiht_state_settle(SEXP args) { return run(settle, args); }

/* A symmetric copy. */
SEXP adiht_state_hess(SEXP state, SEXP d) {
  const int size = Rf_asInteger(d);
  const Summary stored = {
      .d = size, .hess = state_hess(state, size), .discount = 1};
  SEXP copy = Rf_allocMatrix(REALSXP, size, size);
  double *const out = REAL(copy);
  for (int j = 0; j < size; j++) {
    for (int i = 0; i < size; i++) {
      out[column_at(j, size) + i] = summary_hess(&stored, i, j);
    }
  }
  return copy;
}
