/* The external pointer behind a fit.
 *
 * Its protected field is a list, which R serialises:
 *
 *   format   the format version
 *   sums     a list of Hess and, for sandwich errors, the meat; the only part
 *            that is changed in place. Each is a square matrix, or a working
 *            set's list of its diagonal and columns. A matrix of zeros may be
 *            NULL until it is first needed
 *   record   all else, Inter included: an R list that is replaced whole
 *   journal  NULL, or the update that `sums` has yet to take
 *   done     how much of the journal has been applied
 *
 * A commit swaps in a record and a journal, which cannot fail. The journal is
 * then applied a chunk at a time. If that is interrupted, the next use of the
 * fit carries on from `done`, to the same bits.
 *
 * R nulls the address on restore, so a non-null address marks a state that has
 * been checked in this process. */
#include <string.h>

#include "glue.h"
#include "pages.h"

enum { FORMAT_VERSION = 4 };
enum { FORMAT, SUMS, RECORD, JOURNAL, DONE, SLOTS };

static SEXP payload(SEXP state) {
  SEXP list =
      TYPEOF(state) == EXTPTRSXP ? R_ExternalPtrProtected(state) : R_NilValue;
  if (TYPEOF(list) != VECSXP || XLENGTH(list) != SLOTS) {
    stop_damaged("state");
  }
  return list;
}

SEXP state_sums(SEXP state) {
  SEXP sums = VECTOR_ELT(payload(state), SUMS);
  if (TYPEOF(sums) != VECSXP || XLENGTH(sums) < 1 || XLENGTH(sums) > 2) {
    stop_damaged("hess");
  }
  return sums;
}

int state_count(SEXP state) { return Rf_length(state_sums(state)); }

bool state_is_blank(SEXP state) {
  return VECTOR_ELT(state_sums(state), 0) == R_NilValue;
}

SEXP state_journal(SEXP state) { return VECTOR_ELT(payload(state), JOURNAL); }

void state_set_journal(SEXP state, SEXP journal) {
  SET_VECTOR_ELT(payload(state), JOURNAL, journal);
}

int *state_done(SEXP state) {
  SEXP done = VECTOR_ELT(payload(state), DONE);
  if (TYPEOF(done) != INTSXP || XLENGTH(done) != 1 ||
      INTEGER(done)[0] < NOT_BEGUN) {
    stop_damaged("journal");
  }
  return INTEGER(done);
}

/* `record` is in today's format. */
SEXP state_mark_checked(SEXP state, SEXP record) {
  SET_VECTOR_ELT(payload(state), FORMAT, Rf_ScalarInteger(FORMAT_VERSION));
  SET_VECTOR_ELT(payload(state), RECORD, record);
  R_SetExternalPtrAddr(state, R_ExternalPtrProtected(state));
  return state;
}

/* The values of `from`; or zeros if that is NULL, or NA for zeros that will
 * mostly stay so. */
static SEXP whole_sum(SEXP from, int d) {
  const R_xlen_t length = column_at(d, d);
  const bool zeros = from == R_NilValue || TYPEOF(from) == LGLSXP;
  if (!zeros && (TYPEOF(from) != REALSXP || XLENGTH(from) != length)) {
    stop_damaged("hess");
  }
  SEXP sum = Rf_allocVector(REALSXP, length);
  const size_t bytes = sizeof(double) * (size_t)length;
  if (TYPEOF(from) == LGLSXP) {
    pages_clear(REAL(sum), bytes);
    return sum;
  }
  pages_enlarge(REAL(sum), bytes);
  if (zeros) {
    memset(REAL(sum), 0, bytes);
  } else {
    memcpy(REAL(sum), REAL_RO(from), bytes);
  }
  return sum;
}

SEXP state_sum(SEXP state, int which, int d) {
  SEXP sums = state_sums(state);
  if (which >= XLENGTH(sums) || d < 1) {
    stop_damaged("hess");
  }
  SEXP sum = VECTOR_ELT(sums, which);
  return sum == R_NilValue ? SET_VECTOR_ELT(sums, which, whole_sum(sum, d))
                           : sum;
}

/* Whole sums are copied. NULL, or a working set's list, goes through
 * `duplicate`. */
static SEXP make_state(int d, SEXP contents, SEXP record,
                       SEXP (*duplicate)(SEXP)) {
  const char *names[] = {"format", "sums", "record", "journal", "done", ""};
  SEXP list = PROTECT(Rf_mkNamed(VECSXP, names));
  SET_VECTOR_ELT(list, DONE, Rf_ScalarInteger(NOT_BEGUN));
  SEXP sums =
      SET_VECTOR_ELT(list, SUMS, Rf_allocVector(VECSXP, XLENGTH(contents)));
  for (R_xlen_t k = 0; k < XLENGTH(contents); k++) {
    SEXP from = VECTOR_ELT(contents, k);
    SET_VECTOR_ELT(sums, k,
                   Rf_isNewList(from) ? duplicate(from) : whole_sum(from, d));
  }
  SEXP state = PROTECT(R_MakeExternalPtr(NULL, R_NilValue, list));
  state_mark_checked(state, record);
  UNPROTECT(2);
  return state;
}

/* It shares a working set's columns, so only one of the states that have them
 * may go on to be updated. */
SEXP adiht_state_new(SEXP d, SEXP contents, SEXP record) {
  return make_state(Rf_asInteger(d), contents, record, Rf_shallow_duplicate);
}

SEXP adiht_state_copy(SEXP state) {
  SEXP record = VECTOR_ELT(payload(state), RECORD);
  return make_state(Rf_length(element(record, "beta")), state_sums(state),
                    record, Rf_duplicate);
}

/* A working set's sums, not copied: for revising it, never for the user. */
SEXP adiht_state_columns(SEXP state) { return state_sums(state); }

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

SEXP adiht_state_commit(SEXP state, SEXP source, SEXP record, SEXP journal) {
  SEXP list = payload(state);
  SEXP sums = state_sums(source);
  /* This can fail, so it comes before the swap. */
  for (int k = 0; journal != R_NilValue && k < Rf_length(sums); k++) {
    state_sum(source, k, Rf_length(element(record, "beta")));
  }
  *state_done(state) = NOT_BEGUN;
  SET_VECTOR_ELT(list, SUMS, sums);
  SET_VECTOR_ELT(list, RECORD, record);
  SET_VECTOR_ELT(list, JOURNAL, journal);
  return R_NilValue;
}
