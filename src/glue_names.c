/* Names that are made when they are asked for, as an ALTREP character vector.
 * R's garbage collector visits every string each time that it runs, so a
 * million names would slow every update.
 *
 * Its first datum is a list of its length and an R function, which gives the
 * names at some positions. The second is NULL, or all the names. A subset calls
 * the function; any other use, saving included, makes them all, once. */
#include "glue.h"

#include <R_ext/Altrep.h>

static R_altrep_class_t lazy_names;

static R_xlen_t names_length(SEXP x) {
  return Rf_asInteger(VECTOR_ELT(R_altrep_data1(x), 0));
}

static SEXP names_at(SEXP x, SEXP positions) {
  SEXP call = PROTECT(Rf_lang2(VECTOR_ELT(R_altrep_data1(x), 1), positions));
  SEXP names = Rf_eval(call, R_BaseEnv);
  UNPROTECT(1);
  if (TYPEOF(names) != STRSXP || XLENGTH(names) != XLENGTH(positions)) {
    stop_damaged("columns");
  }
  return names;
}

static SEXP all_names(SEXP x) {
  if (R_altrep_data2(x) == R_NilValue) {
    SEXP positions = PROTECT(Rf_allocVector(INTSXP, names_length(x)));
    for (int j = 0; j < Rf_length(positions); j++) {
      INTEGER(positions)[j] = j + 1;
    }
    R_set_altrep_data2(x, names_at(x, positions));
    UNPROTECT(1);
  }
  return R_altrep_data2(x);
}

/* NULL leaves the work to R. */
static SEXP names_subset(SEXP x, SEXP index, SEXP call) {
  (void)call;
  SEXP positions = PROTECT(Rf_coerceVector(index, INTSXP));
  const R_xlen_t length = names_length(x);
  bool lazy = R_altrep_data2(x) == R_NilValue && XLENGTH(positions) > 0;
  for (R_xlen_t k = 0; lazy && k < XLENGTH(positions); k++) {
    const int j = INTEGER_ELT(positions, k);
    lazy = j >= 1 && j <= length;
  }
  SEXP names = lazy ? names_at(x, positions) : NULL;
  UNPROTECT(1);
  return names;
}

static SEXP names_element(SEXP x, R_xlen_t j) {
  return STRING_ELT(all_names(x), j);
}

static void names_set(SEXP x, R_xlen_t j, SEXP name) {
  PROTECT(name);
  SET_STRING_ELT(all_names(x), j, name);
  UNPROTECT(1);
}

static void *names_data(SEXP x, Rboolean writable) {
  (void)writable;
  const union {
    const SEXP *constant;
    void *any;
  } data = {STRING_PTR_RO(all_names(x))};
  return data.any;
}

void names_init(DllInfo *dll) {
  lazy_names = R_make_altstring_class("lazy_names", "adiht", dll);
  R_set_altrep_Length_method(lazy_names, names_length);
  R_set_altvec_Dataptr_method(lazy_names, names_data);
  R_set_altvec_Extract_subset_method(lazy_names, names_subset);
  R_set_altstring_Elt_method(lazy_names, names_element);
  R_set_altstring_Set_elt_method(lazy_names, names_set);
}

SEXP adiht_lazy_names(SEXP recipe) {
  return R_new_altrep(lazy_names, recipe, R_NilValue);
}
