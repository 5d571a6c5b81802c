/* Entry points of the working set. */
#include "glue.h"
#include "working.h"

static Surrogate as_working(Context *ctx, SEXP args) {
  const Surrogate f = as_surrogate(ctx, args);
  if (f.past.slot == NULL) {
    stop_damaged("working");
  }
  return f;
}

static SEXP screen(Context *ctx, SEXP args) {
  const Surrogate f = as_working(ctx, args);
  const Screen found = working_screen(ctx, &f, doubles(args, "beta", f.d));
  const char *names[] = {"column", "gain", "explained", "deviance", ""};
  SEXP result = PROTECT(Rf_mkNamed(VECSXP, names));
  add_columns(result, 0, found.columns);
  add_copy(result, 1, found.gain, found.columns.count);
  add_copy(result, 2, found.explained, found.columns.count);
  add_copy(result, 3, &found.deviance, 1);
  UNPROTECT(1);
  return result;
}

static SEXP complete(Context *ctx, SEXP args) {
  const Surrogate f = as_working(ctx, args);
  const int newcomer = as_columns(ctx, args, "newcomer", f.d).index[0];
  SEXP holder = PROTECT(Rf_allocVector(VECSXP, 1));
  working_complete(ctx, &f, doubles(args, "beta", f.d), newcomer,
                   add_doubles(holder, 0, f.d, ANY_LENGTH));
  UNPROTECT(1);
  return VECTOR_ELT(holder, 0);
}

SEXP adiht_screen(SEXP args) { return run(screen, args); }
SEXP adiht_complete(SEXP args) { return run(complete, args); }
