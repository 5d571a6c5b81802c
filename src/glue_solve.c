/* Entry points of the solvers. Each takes the list that surrogate() makes in
 * R, with a starting `beta` and its own arguments added. None changes the
 * state. */
#include "algorithm1.h"
#include "glue.h"
#include "lasso.h"
#include "neighbours.h"
#include "newton.h"
#include "path.h"
#include "search.h"

static Tuning as_tuning(SEXP list) {
#define READ(name) .name = number(list, #name),
  return (Tuning){TUNING_CONSTANTS(READ)};
#undef READ
}

Surrogate as_surrogate(Context *ctx, SEXP problem) {
  SEXP past = element(problem, "past");
  const int d = Rf_length(typed_element(past, "origin", REALSXP, ANY_LENGTH));
  const bool empty = flag(problem, "empty");
  Summary summary = empty && state_is_blank(element(problem, "state"))
                        ? (Summary){.d = d}
                        : state_summary(ctx, problem, 0, d);
  summary.discount = number(past, "discount");
  summary.inter = doubles(past, "inter", d);
  summary.origin = doubles(past, "origin", d);
  summary.constant = number(past, "constant");
  summary.empty = empty;
  summary.last = summary_room(ctx, &summary);
  doubles(problem, "centre", d);
  Rows rows = as_rows(ctx, problem);
  rows.variance = any_doubles(problem, "variance", rows.n);
  Surrogate f = {.d = d,
                 .n = number(problem, "n"),
                 .loss = as_loss(problem),
                 .rows = rows,
                 .past = summary,
                 .role = INTEGER_RO(typed_element(problem, "role", INTSXP, d)),
                 .scale = doubles(problem, "scale", d),
                 .excess = doubles(problem, "excess", d),
                 .share = any_doubles(problem, "share", d),
                 .lower = any_doubles(problem, "lower", d),
                 .ridge = any_doubles(problem, "ridges", d)};
  f.tuning = as_tuning(element(problem, "tuning"));
  f.pseudocount = number(problem, "pseudocount");
  if (f.share) {
    typed_element(problem, "group", INTSXP, d);
    f.group = as_columns(ctx, problem, "group", d).index;
  }
  if (f.lower) {
    f.upper = doubles(problem, "upper", d);
  }
  if (rows.kronecker.count) {
    f.levels = (int)number(element(problem, "kronecker"), "levels");
    f.level_ridge = 1e-4 * f.pseudocount;
  }
  return f;
}

Surrogate as_objective(Context *ctx, SEXP problem) {
  Surrogate f = as_surrogate(ctx, problem);
  f.loss.observed = true;
  return f;
}

/* A named list whose first element is a copy of `args$beta`. */
static SEXP result_with_beta(SEXP args, int d, const char **names) {
  SEXP result = PROTECT(Rf_mkNamed(VECSXP, names));
  add_copy(result, 0, doubles(args, "beta", d), d);
  UNPROTECT(1);
  return result;
}

static double *beta_of(SEXP result) { return REAL(VECTOR_ELT(result, 0)); }

/* Fills in a solver's "deviance", and "information". */
static void describe(Context *ctx, const Surrogate *f, SEXP result) {
  const Expansion at =
      surrogate_expand(ctx, f, beta_of(result), columns_all(ctx, 0), NULL);
  SET_VECTOR_ELT(result, 1, Rf_ScalarReal(2 * at.value));
  SET_VECTOR_ELT(result, 2, Rf_ScalarReal(at.information));
}

#define ESTIMATE "beta", "deviance", "information"

static Criterion as_criterion(SEXP args) {
  SEXP list = element(args, "criterion");
  return (Criterion){number(list, "threshold"), number(list, "n"),
                     number(list, "dispersion"), flag(list, "estimated"),
                     number(list, "inflation")};
}

static Weighting add_weighting(SEXP list, int slot, int count,
                               const double *w) {
  double *const out = add_doubles(list, slot, count, 3);
  return (Weighting){w, w, out, out + count, out + column_at(2, count)};
}

/* For each of the weights in the list `args$also`, it adds a matrix of Z'w,
 * (Z^2)'w and (Z^3)'w. NULL stands for the rows' curvatures. With
 * `args$scores`, it adds the same matrix for the squares of the rows' scores:
 * the `variances`. */
static SEXP expand(Context *ctx, SEXP args) {
  const Surrogate f = as_surrogate(ctx, args);
  const Columns columns = as_columns(ctx, args, "columns", f.d);
  const char *names[] = {"gradient",  "diagonal", "curvature", "value",
                         "also",      "first",    "link",      "slope",
                         "variances", ""};
  SEXP result = PROTECT(Rf_mkNamed(VECSXP, names));
  SEXP also = typed_element(args, "also", VECSXP, ANY_LENGTH);
  const int count = Rf_length(also);
  SEXP names_also = Rf_getAttrib(also, R_NamesSymbol);
  SEXP sums = SET_VECTOR_ELT(result, 4, Rf_shallow_duplicate(also));
  Weighting *const by = NEW(ctx, Weighting, count);
  for (int t = 0; t < count; t++) {
    const double *const w =
        VECTOR_ELT(also, t) == R_NilValue
            ? NULL
            : doubles(also, CHAR(STRING_ELT(names_also, t)), f.rows.n);
    by[t] = add_weighting(sums, t, columns.count, w);
  }
  const bool scored = flag(args, "scores");
  const Weighting scores =
      scored ? add_weighting(result, 8, columns.count, NULL) : (Weighting){0};
  const Expansion at =
      surrogate_expand(ctx, &f, doubles(args, "beta", f.d), columns,
                       &(Extras){count, by, scored ? &scores : NULL});
  add_copy(result, 0, at.gradient, columns.count);
  add_copy(result, 1, at.diagonal, columns.count);
  add_by_row(result, 2, &f.rows, at.curvature.own);
  add_by_row(result, 7, &f.rows, at.slope);
  if (at.curvature.link) {
    add_by_row(result, 6, &f.rows, at.curvature.link);
  }
  add_copy(result, 3, &at.value, 1);
  double *const first = add_doubles(result, 5, columns.count, ANY_LENGTH);
  for (int k = 0; k < columns.count; k++) {
    first[k] = expansion_first(&f, &at, columns.index[k]);
  }
  UNPROTECT(1);
  return result;
}

static SEXP retreat(Context *ctx, SEXP args) {
  const Surrogate f = as_surrogate(ctx, args);
  const char *names[] = {ESTIMATE, ""};
  SEXP result = PROTECT(result_with_beta(args, f.d, names));
  surrogate_retreat(ctx, &f, doubles(args, "safe", f.d), beta_of(result));
  describe(ctx, &f, result);
  UNPROTECT(1);
  return result;
}

static SEXP scheduled(Context *ctx, SEXP args) {
  const Surrogate f = as_surrogate(ctx, args);
  SEXP list = element(args, "schedule");
  const Schedule schedule = {number(list, "eta"),
                             number(list, "kappa"),
                             number(list, "lambda0"),
                             number(list, "lambda_inf"),
                             (int)number(list, "iterations"),
                             any_doubles(list, "centre", f.d)};
  const char *names[] = {ESTIMATE,   "stable",    "lambdas",
                         "iterates", "shortened", ""};
  SEXP result = PROTECT(result_with_beta(args, f.d, names));
  const int traced = flag(args, "trace") ? schedule.iterations + 1 : 0;
  const Trace trace = {add_doubles(result, 4, traced, ANY_LENGTH),
                       add_doubles(result, 5, f.d, traced)};
  const Outcome outcome =
      algorithm1(ctx, &f, schedule, beta_of(result), traced ? &trace : NULL);
  SET_VECTOR_ELT(result, 3, Rf_ScalarLogical(outcome.stable));
  SET_VECTOR_ELT(result, 6, Rf_ScalarInteger(outcome.shortened));
  describe(ctx, &f, result);
  UNPROTECT(1);
  return result;
}

static SEXP refine(Context *ctx, SEXP args) {
  const Surrogate f = as_objective(ctx, args);
  const char *names[] = {ESTIMATE, "separated", ""};
  SEXP result = PROTECT(result_with_beta(args, f.d, names));
  bool *const separated = NEW(ctx, bool, f.d);
  const Refined refined =
      newton_refine(ctx, &f, number(args, "ridge"), INFINITY, beta_of(result),
                    element(args, "stop") == R_NilValue ? NULL : separated);
  double *const flags = add_doubles(result, 3, f.d, ANY_LENGTH);
  for (int j = 0; j < f.d; j++) {
    flags[j] = separated[j];
  }
  SET_VECTOR_ELT(result, 1, Rf_ScalarReal(2 * refined.value));
  SET_VECTOR_ELT(result, 2, Rf_ScalarReal(refined.information));
  UNPROTECT(1);
  return result;
}

static SEXP search(Context *ctx, SEXP args) {
  const Surrogate f = as_objective(ctx, args);
  const Criterion criterion = as_criterion(args);
  const char *names[] = {"beta", "lambdas", "iterates", "count", ""};
  SEXP result = PROTECT(result_with_beta(args, f.d, names));
  const int most =
      any_doubles(args, "traced", 1) ? (int)number(args, "traced") : 0;
  Iterates iterates = {most, 0, add_doubles(result, 1, most, ANY_LENGTH),
                       add_doubles(result, 2, f.d, most)};
  search_support(ctx, &f, &criterion, number(args, "ridge"), beta_of(result),
                 &iterates);
  SET_VECTOR_ELT(result, 3, Rf_ScalarInteger(iterates.count));
  UNPROTECT(1);
  return result;
}

static double slack_of(SEXP args) {
  return any_doubles(args, "slack", 1) ? number(args, "slack") : 0;
}

static SEXP lasso(Context *ctx, SEXP args) {
  const Surrogate f = as_objective(ctx, args);
  const char *names[] = {ESTIMATE, ""};
  SEXP result = PROTECT(result_with_beta(args, f.d, names));
  const Penalty penalty = {number(args, "ridge"), number(args, "lambda")};
  lasso_fit(ctx, &f, penalty, flag(args, "scan"), slack_of(args),
            beta_of(result));
  describe(ctx, &f, result);
  UNPROTECT(1);
  return result;
}

static SEXP lasso_solutions(Context *ctx, SEXP args) {
  const Surrogate f = as_surrogate(ctx, args);
  const int count = Rf_length(element(args, "lambda"));
  SEXP path = PROTECT(Rf_allocMatrix(REALSXP, f.d, count));
  lasso_path(ctx, &f, doubles(args, "beta", f.d), count,
             doubles(args, "lambda", count), doubles(args, "ridge", count),
             slack_of(args), REAL(path));
  UNPROTECT(1);
  return path;
}

static SEXP threshold_solutions(Context *ctx, SEXP args) {
  const Surrogate f = as_surrogate(ctx, args);
  const int count = Rf_length(element(args, "threshold"));
  SEXP path = PROTECT(Rf_allocMatrix(REALSXP, f.d, count));
  path_by_threshold(ctx, &f, doubles(args, "beta", f.d), as_criterion(args),
                    count, doubles(args, "threshold", count),
                    doubles(args, "ridge", count), REAL(path));
  UNPROTECT(1);
  return path;
}

static SEXP size_solutions(Context *ctx, SEXP args) {
  const Surrogate f = as_surrogate(ctx, args);
  const int count = (int)number(args, "count");
  const char *names[] = {"path", "count", ""};
  SEXP result = PROTECT(Rf_mkNamed(VECSXP, names));
  const int done = path_by_size(ctx, &f, doubles(args, "beta", f.d),
                                number(args, "ridge"), flag(args, "grow"),
                                count, add_doubles(result, 0, f.d, count));
  SET_VECTOR_ELT(result, 1, Rf_ScalarInteger(done));
  UNPROTECT(1);
  return result;
}

/* For each of the 1-based `targets`, its neighbours outside the support. */
static SEXP neighbours(Context *ctx, SEXP args) {
  const Surrogate f = as_surrogate(ctx, args);
  const Columns targets = as_columns(ctx, args, "targets", f.d);
  const Criterion criterion = as_criterion(args);
  Neighbourhood *const search =
      neighbours_new(ctx, &f, doubles(args, "beta", f.d));
  SEXP result = PROTECT(Rf_allocVector(VECSXP, targets.count));
  for (int t = 0; t < targets.count; t++) {
    add_columns(result, t, neighbours_of(search, &criterion, targets.index[t]));
  }
  UNPROTECT(1);
  return result;
}

SEXP adiht_neighbours(SEXP args) { return run(neighbours, args); }
SEXP adiht_expand(SEXP args) { return run(expand, args); }
SEXP adiht_retreat(SEXP args) { return run(retreat, args); }
SEXP adiht_algorithm1(SEXP args) { return run(scheduled, args); }
SEXP adiht_refine(SEXP args) { return run(refine, args); }
SEXP adiht_search(SEXP args) { return run(search, args); }
SEXP adiht_lasso(SEXP args) { return run(lasso, args); }
SEXP adiht_lasso_path(SEXP args) { return run(lasso_solutions, args); }
SEXP adiht_threshold_path(SEXP args) { return run(threshold_solutions, args); }
SEXP adiht_size_path(SEXP args) { return run(size_solutions, args); }
