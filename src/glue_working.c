/* Entry points of the working set. */
#include "entering.h"
#include "glue.h"
#include "screen.h"

static Surrogate as_working(Context *ctx, SEXP args) {
  const Surrogate f = as_surrogate(ctx, args);
  if (f.past.slot == NULL) {
    stop_damaged("working");
  }
  return f;
}

static SEXP screen(Context *ctx, SEXP args) {
  const Surrogate f = as_working(ctx, args);
  const Screen found = screen_columns(ctx, &f, doubles(args, "beta", f.d));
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
  const Columns entering = as_columns(ctx, args, "entering", f.d);
  SEXP result = PROTECT(Rf_allocVector(VECSXP, entering.count));
  const bool sparse = store_suits_sparse(f.d, &f.rows);
  Vector *const out = NEW(ctx, Vector, entering.count);
  for (int t = 0; !sparse && t < entering.count; t++) {
    add_doubles(result, t, f.d, ANY_LENGTH);
    out[t] = as_vector(VECTOR_ELT(result, t), f.d);
  }
  entering_complete(ctx, &f, doubles(args, "beta", f.d),
                    number(args, "dispersion"), entering, out);
  for (int t = 0; sparse && t < entering.count; t++) {
    add_vector(ctx, result, t, &out[t], f.d, false);
  }
  UNPROTECT(1);
  return result;
}

SEXP adiht_screen(SEXP args) { return run(screen, args); }
SEXP adiht_complete(SEXP args) { return run(complete, args); }
