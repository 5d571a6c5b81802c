/* R objects in, and checked C views or a classed error out. */
#include <string.h>

#include "glue.h"
#include "pages.h"

/* Calls one of the package's R functions that raise a classed error. */
static void raise_in_r(const char *function, SEXP argument) {
  PROTECT(argument);
  SEXP package = PROTECT(Rf_mkString("adiht"));
  SEXP namespace = PROTECT(R_FindNamespace(package));
  SEXP call = PROTECT(Rf_lang2(Rf_install(function), argument));
  Rf_eval(call, namespace);
  UNPROTECT(4);
}

void stop_damaged(const char *part) {
  raise_in_r("stop_damaged", Rf_mkString(part));
}

void stop_allocation(size_t bytes) {
  raise_in_r("stop_allocation", Rf_ScalarReal((double)bytes));
}

SEXP element(SEXP list, const char *name) {
  SEXP names = Rf_getAttrib(list, R_NamesSymbol);
  if (TYPEOF(list) != VECSXP || TYPEOF(names) != STRSXP) {
    return R_NilValue;
  }
  const SEXP *const label = STRING_PTR_RO(names);
  const int count = min_int(Rf_length(list), Rf_length(names));
  for (int k = 0; k < count; k++) {
    const char *const own = CHAR(label[k]);
    if (own[0] == name[0] && strcmp(own, name) == 0) {
      return VECTOR_ELT(list, k);
    }
  }
  return R_NilValue;
}

static SEXP checked(SEXP x, const char *name, int type, R_xlen_t length) {
  if (TYPEOF(x) != type || (length != ANY_LENGTH && XLENGTH(x) != length)) {
    stop_damaged(name);
  }
  return x;
}

SEXP typed_element(SEXP list, const char *name, int type, R_xlen_t length) {
  return checked(element(list, name), name, type, length);
}

const double *doubles(SEXP list, const char *name, R_xlen_t length) {
  return REAL_RO(typed_element(list, name, REALSXP, length));
}

const double *any_doubles(SEXP list, const char *name, R_xlen_t length) {
  return element(list, name) == R_NilValue ? NULL : doubles(list, name, length);
}

double number(SEXP list, const char *name) {
  SEXP x = element(list, name);
  return Rf_asReal(checked(x, name, Rf_isInteger(x) ? INTSXP : REALSXP, 1));
}

bool flag(SEXP list, const char *name) {
  return LOGICAL_RO(typed_element(list, name, LGLSXP, 1))[0] == 1;
}

double *add_doubles(SEXP list, int slot, int rows, int columns) {
  SEXP x = SET_VECTOR_ELT(list, slot,
                          columns == ANY_LENGTH
                              ? Rf_allocVector(REALSXP, rows)
                              : Rf_allocMatrix(REALSXP, rows, columns));
  if (XLENGTH(x) > 0) {
    pages_enlarge(REAL(x), sizeof(double) * (size_t)XLENGTH(x));
    memset(REAL(x), 0, sizeof(double) * (size_t)XLENGTH(x));
  }
  return REAL(x);
}

double *add_copy(SEXP list, int slot, const double *from, int length) {
  double *const copy = add_doubles(list, slot, length, ANY_LENGTH);
  for (int k = 0; k < length; k++) {
    copy[k] = from[k];
  }
  return copy;
}

void add_columns(SEXP list, int slot, Columns columns) {
  SEXP x = SET_VECTOR_ELT(list, slot, Rf_allocVector(INTSXP, columns.count));
  for (int k = 0; k < columns.count; k++) {
    SET_INTEGER_ELT(x, k, columns.index[k] + 1);
  }
}

static SEXP slot(SEXP x, const char *name, int type, R_xlen_t length) {
  return checked(Rf_getAttrib(x, Rf_install(name)), "x", type, length);
}

static bool well_formed(Compressed x) {
  for (int j = 0; x.start[0] == 0 && j < x.p; j++) {
    if (x.start[j] > x.start[j + 1] || x.start[j + 1] > x.start[x.p]) {
      return false;
    }
    for (int e = x.start[j], last = -1; e < x.start[j + 1]; last = x.row[e++]) {
      if (x.row[e] <= last || x.row[e] >= x.n) {
        return false;
      }
    }
  }
  return x.start[0] == 0;
}

Compressed as_compressed(SEXP x, int n, int p) {
  const int *const dim = INTEGER_RO(slot(x, "Dim", INTSXP, 2));
  if (dim[0] != n || dim[1] != p) {
    stop_damaged("x");
  }
  const int *const start =
      INTEGER_RO(slot(x, "p", INTSXP, (R_xlen_t)dim[1] + 1));
  const Compressed view = {dim[0], dim[1], start,
                           INTEGER_RO(slot(x, "i", INTSXP, start[dim[1]])),
                           REAL_RO(slot(x, "x", REALSXP, start[dim[1]]))};
  return view;
}

void check_entries(SEXP block, int p) {
  SEXP x = element(block, "x");
  if (Rf_isS4(x) &&
      !well_formed(as_compressed(x, Rf_length(element(block, "y")), p))) {
    stop_damaged("x");
  }
}

SEXP new_slots(int n, int p, const int *start) {
  const char *names[] = {"i", "p", "x", "Dim", ""};
  SEXP slots = PROTECT(Rf_mkNamed(VECSXP, names));
  SET_VECTOR_ELT(slots, 0, Rf_allocVector(INTSXP, start[p]));
  memcpy(INTEGER(SET_VECTOR_ELT(slots, 1, Rf_allocVector(INTSXP, p + 1))),
         start, sizeof(int) * ((size_t)p + 1));
  SET_VECTOR_ELT(slots, 2, Rf_allocVector(REALSXP, start[p]));
  if (start[p] > 0) {
    const size_t entries = (size_t)start[p];
    pages_enlarge(INTEGER(VECTOR_ELT(slots, 0)), sizeof(int) * entries);
    pages_enlarge(REAL(VECTOR_ELT(slots, 2)), sizeof(double) * entries);
  }
  int *const dim = INTEGER(SET_VECTOR_ELT(slots, 3, Rf_allocVector(INTSXP, 2)));
  dim[0] = n;
  dim[1] = p;
  UNPROTECT(1);
  return slots;
}

Columns as_columns(Context *ctx, SEXP list, const char *name, int d) {
  SEXP positions = typed_element(list, name, INTSXP, ANY_LENGTH);
  const int count = Rf_length(positions);
  int *const index = NEW(ctx, int, count);
  for (int k = 0; k < count; k++) {
    const int position = INTEGER_ELT(positions, k);
    if (position < 1 || position > d) {
      stop_damaged(name);
    }
    index[k] = position - 1;
  }
  return (Columns){count, index};
}
