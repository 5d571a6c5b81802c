# car, lmtest and parameters. Their own methods would pair all the coefficients
# with the covariances of the support, so they are given the support alone.

#' The support of a fit, as a model that the default methods can read
#' @param fit A fit.
#' @param wald List from `wald_of()`.
#' @noRd
support_model <- function(fit, wald) {
  record <- read_record(fit)
  list(
    coefficients = wald$estimate, nobs = nobs.adiht(fit),
    df.residual = if (is.finite(wald$df)) wald$df else df.residual.adiht(fit),
    formula = encoding_of(record)$formula(record) %||% (y ~ x)
  )
}

#' The degrees of freedom of a test: those of any clusters; as in [lm()] if
#' gaussian; and else `Inf`
#' @inheritParams support_model
#' @noRd
test_df <- function(fit, wald) {
  gaussian <- identical(family.adiht(fit)[["family"]], "gaussian")
  df <- support_model(fit, wald)$df.residual
  if (gaussian && df > 0 || is_clustered(read_record(fit))) df else Inf
}

#' Refuse a question about coefficients that have no standard error
#' @param names Character vector, those asked about.
#' @param wald List from `wald_of()`.
#' @noRd
check_selected <- function(names, wald) {
  left_out <- setdiff(names, setdiff(names(wald$estimate), wald$fixed))
  if (length(left_out)) {
    abort(
      "column", "There is no Wald test or interval for ", ticked(left_out),
      ": it is not selected, or is at a bound, or depends on other columns.",
      hint = "Name it in `keep`, or see the debiased intervals of `confint()`."
    )
  }
}

# nolint start: object_name_linter.

#' @exportS3Method car::linearHypothesis
linearHypothesis.adiht <- function(model, hypothesis.matrix, rhs = NULL, ...,
                                   vcov. = NULL, test = NULL) {
  wald <- filled_wald(model)
  all <- names(flat_coefficients(model))
  weights <- hypothesis.matrix
  if (is.character(weights)) {
    both <- rbind(car::makeHypothesis(all, hypothesis.matrix, rhs))
    rhs <- both[, ncol(both)]
    weights <- both[, -ncol(both), drop = FALSE]
    rownames(weights) <- hypothesis.matrix
  }
  weights <- rbind(weights, deparse.level = 0)
  if (ncol(weights) == length(all)) {
    check_selected(all[colSums(weights != 0) > 0], wald)
    weights <- weights[, match(names(wald$estimate), all), drop = FALSE]
  } else if (ncol(weights) != length(wald$estimate)) {
    abort(
      "shape", "The hypothesis needs a column for each coefficient, or for ",
      "each selected one."
    )
  }
  car::linearHypothesis(
    support_model(model, wald), weights, rhs, ...,
    test = test %||% if (is.finite(test_df(model, wald))) "F" else "Chisq",
    vcov. = covariance_for(vcov., model, wald), suppress.vcov.msg = TRUE
  )
}

#' @exportS3Method car::Anova
Anova.adiht <- function(mod, ...) {
  abort(
    "argument", "`car::Anova()` needs the rows, and a fit keeps none.",
    hint = "`anova()` tests each term given all the others, as does `drop1()`."
  )
}

#' @exportS3Method car::deltaMethod
deltaMethod.adiht <- function(object, g., vcov. = NULL, ...) {
  wald <- filled_wald(object)
  asked <- all.vars(str2lang(g.))
  check_selected(intersect(asked, names(flat_coefficients(object))), wald)
  covariance <- covariance_for(vcov., object, wald)
  car::deltaMethod(wald$estimate, g., covariance, ..., envir = parent.frame())
}

#' @exportS3Method lmtest::coeftest
coeftest.adiht <- function(x, vcov. = NULL, df = NULL, ...) {
  wald <- wald_of(x)
  df <- df %||% test_df(x, wald)
  lmtest::coeftest(
    support_model(x, wald), covariance_for(vcov., x, wald), df, ...
  )
}

#' @exportS3Method lmtest::coefci
coefci.adiht <- function(x, parm = NULL, level = 0.95, vcov. = NULL, df = NULL,
                         ...) {
  wald <- wald_of(x)
  df <- df %||% test_df(x, wald)
  if (is.numeric(parm)) {
    parm <- names(flat_coefficients(x))[parm]
  }
  check_selected(parm, wald)
  lmtest::coefci(
    support_model(x, wald), parm, level, covariance_for(vcov., x, wald), df, ...
  )
}

#' @exportS3Method parameters::model_parameters
model_parameters.adiht <- function(model, ci = 0.95, exponentiate = FALSE,
                                   p_adjust = NULL, keep = NULL, drop = NULL,
                                   ..., ci_method = "wald", verbose = TRUE) {
  check_choice(ci_method, "ci_method", "wald")
  changing <- c("bootstrap", "standardize", "vcov")
  given <- Filter(\(x) !is.null(x) && !isFALSE(x), list(...))
  for (name in intersect(names(given), changing)) {
    abort("argument", ticked(name), " needs rows, and a fit keeps none.")
  }
  rows <- tidy.adiht(model, TRUE, ci %||% 0.95, exponentiate = exponentiate)
  df <- wald_of(model)$df
  table <- data.frame(
    Parameter = rows$term, Coefficient = rows$estimate,
    SE = rows$std.error * if (exponentiate) rows$estimate else 1,
    CI = ci %||% 0.95, CI_low = rows$conf.low, CI_high = rows$conf.high,
    t = rows$statistic, df_error = df,
    p = stats::p.adjust(rows$p.value, p_adjust %||% "none")
  )
  names(table)[7] <- if (is.finite(df)) "t" else "z"
  matching <- \(patterns) grepl(paste(patterns, collapse = "|"), rows$term)
  structure(
    table[matching(keep) & (is.null(drop) | !matching(drop)), ],
    class = c("parameters_model", "see_parameters_model", "data.frame"),
    ci = ci, ci_method = "wald", exponentiate = exponentiate,
    p_adjust = p_adjust, model_class = "adiht", n_obs = nobs.adiht(model),
    test_statistic = paste0(names(table)[7], "-statistic"), verbose = verbose,
    digits = 2, ci_digits = 2, p_digits = 3
  )
}

# nolint end
