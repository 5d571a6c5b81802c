/* Entry point for finding labels among a factor's levels. R stores each string
 * once, so an index goes by its address. An index is an external pointer to a
 * Lookup, which protects the levels that are in it. */
#include <stdlib.h>
#include <string.h>

#include "glue.h"
#include "lookup.h"

static void free_index(SEXP index) {
  Lookup *const table = R_ExternalPtrAddr(index);
  if (table) {
    lookup_clear(table);
    free(table);
    R_ClearExternalPtr(index);
  }
}

SEXP adiht_level_index(void) {
  SEXP index = PROTECT(R_MakeExternalPtr(NULL, R_NilValue, R_NilValue));
  R_RegisterCFinalizer(index, free_index);
  UNPROTECT(1);
  return index;
}

/* How many of the levels are in the index; none, unless they start as its own.
 */
static int indexed(SEXP index, SEXP levels) {
  SEXP own = R_ExternalPtrProtected(index);
  const int count = Rf_length(own);
  const bool same =
      own == levels || (count > 0 && count <= Rf_length(levels) &&
                        memcmp(STRING_PTR_RO(own), STRING_PTR_RO(levels),
                               (size_t)count * sizeof(SEXP)) == 0);
  return same ? count : 0;
}

static const Lookup *brought_up_to_date(SEXP index, SEXP levels) {
  const SEXP *const strings = STRING_PTR_RO(levels);
  const int count = Rf_length(levels);
  const int known = R_ExternalPtrAddr(index) ? indexed(index, levels) : 0;
  R_SetExternalPtrProtected(index, R_NilValue);
  if (known == 0) {
    free_index(index);
    R_SetExternalPtrAddr(index, calloc(1, sizeof(Lookup)));
  }
  Lookup *const table = R_ExternalPtrAddr(index);
  int k = known;
  for (; table && lookup_reserve(table) && k < count; k++) {
    Slot *const slot = lookup_find(table, (uintptr_t)strings[k]);
    if (slot->key == 0) {
      *slot = (Slot){(uintptr_t)strings[k], {.position = k + 1}};
      table->count++;
    }
  }
  if (table == NULL || table->slots == NULL || k < count) {
    stop_allocation((size_t)count * sizeof(Slot));
  }
  MARK_NOT_MUTABLE(levels);
  R_SetExternalPtrProtected(index, levels);
  return table;
}

/* As match(), but the same text in another encoding is not found. */
SEXP adiht_find_levels(SEXP labels, SEXP levels, SEXP index) {
  if (!Rf_isString(labels) || !Rf_isString(levels) ||
      TYPEOF(index) != EXTPTRSXP) {
    stop_damaged("design");
  }
  const Lookup *const table = brought_up_to_date(index, levels);
  const SEXP *const strings = STRING_PTR_RO(labels);
  const R_xlen_t n = XLENGTH(labels);
  SEXP codes = Rf_allocVector(INTSXP, n);
  int *const code = INTEGER(codes);
  for (R_xlen_t i = 0; i < n; i++) {
    if (i + LOOK_AHEAD < n) {
      __builtin_prefetch(
          lookup_home(table, (uintptr_t)strings[i + LOOK_AHEAD]));
    }
    const Slot *const slot = lookup_find(table, (uintptr_t)strings[i]);
    code[i] = slot->key != 0 ? slot->value.position : NA_INTEGER;
  }
  return codes;
}
