/* A loss by name, or one that calls back into R. An error in the R function
 * leaves the core the way an interrupt does. */
#include <string.h>

#include "glue.h"

static void call_rows(void *data, int n, const double *y, const double *eta,
                      RowLoss *out) {
  SEXP arguments = PROTECT(Rf_allocVector(VECSXP, 2));
  add_copy(arguments, 0, y, n);
  add_copy(arguments, 1, eta, n);
  SEXP call = PROTECT(
      Rf_lang3(data, VECTOR_ELT(arguments, 0), VECTOR_ELT(arguments, 1)));
  SEXP result = PROTECT(Rf_eval(call, R_BaseEnv));
  const double *const value = doubles(result, "value", n);
  const double *const slope = doubles(result, "slope", n);
  const double *const curvature = doubles(result, "curvature", n);
  for (int i = 0; i < n; i++) {
    out[i] = (RowLoss){value[i], slope[i], curvature[i]};
  }
  UNPROTECT(3);
}

static double call_whole(void *data, int d, const double *beta,
                         double *gradient, double *hessian) {
  SEXP arguments = PROTECT(Rf_allocVector(VECSXP, 2));
  add_copy(arguments, 0, beta, d);
  SET_VECTOR_ELT(arguments, 1, Rf_ScalarLogical(gradient != NULL));
  SEXP call = PROTECT(
      Rf_lang3(data, VECTOR_ELT(arguments, 0), VECTOR_ELT(arguments, 1)));
  SEXP result = PROTECT(Rf_eval(call, R_BaseEnv));
  if (gradient) {
    memcpy(gradient, doubles(result, "gradient", d),
           sizeof(double) * (size_t)d);
    memcpy(hessian, doubles(result, "hessian", column_at(d, d)),
           sizeof(double) * (size_t)column_at(d, d));
  }
  const double value = number(result, "value");
  UNPROTECT(3);
  return value;
}

Loss as_loss(SEXP args) {
  SEXP list = element(args, "loss");
  if (Rf_isFunction(element(list, "rows"))) {
    return (Loss){.rows = call_rows, .data = element(list, "rows")};
  }
  if (Rf_isFunction(element(list, "whole"))) {
    return (Loss){.whole = call_whole, .data = element(list, "whole")};
  }
  Loss loss =
      loss_named(CHAR(STRING_ELT(typed_element(list, "name", STRSXP, 1), 0)));
  if (!loss_is_native(&loss)) {
    stop_damaged("loss");
  }
  loss.capped = Rf_asLogical(element(list, "capped")) == 1;
  loss.width = Rf_asReal(element(list, "width"));
  loss.tau = Rf_asReal(element(list, "tau"));
  return loss;
}
