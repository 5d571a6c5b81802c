#' Use a fit with other packages
#'
#' These packages treat a fit as a [glm()] on its selected columns, as does
#' `type = "selected"` in [confint.adiht()]. Their tests ignore the selection,
#' and other columns have an effect of exactly zero. So **name the terms of
#' interest in `focus`**: see [adiht-focus]. Shrunken estimates are refitted by
#' one Newton step, and those at a bound stay there.
#'
#' A fit does not store its data, so supply a sample to average over.
#'
#' * **emmeans**: give the rows as `data`. Their weights and offset come from
#'   the expressions in the fit's call, or from columns named `(weights)` and
#'   `(offset)`. If `data` cannot give the argument `offset`, its mean over the
#'   stream is used. A cell that the kept terms cannot estimate is `nonEst`.
#'   Degrees of freedom are those of [summary.adiht()], so a quasi family has t
#'   where `glm()` has z. A multinomial fit is refused: use marginaleffects.
#'   With `impute = TRUE`, rows with gaps count too. A number is held at the
#'   mean of its observed values, and `missing(x)` at the share of rows in
#'   `data` that lack it. A factor, a logical or a number with two values gains
#'   the level `(missing)`, which is averaged over like any other: see `weights`
#'   and `at` in emmeans. Rows with a gap in a computed category, such as
#'   `x > 0`, are left out.
#' * **marginaleffects**: give the rows as `newdata`, or attach them with its
#'   `set_modeldata()`. Its `vcov` may be a matrix, or `"HC0"` if the fit keeps
#'   the sandwich. Before R 4.4 it may need `%||%`, which rlang has. An offset
#'   from outside the data goes in a column named `(offset)`. For the intervals
#'   that `predictions()` gives a `glm()`, ask for `type = "invlink(link)"`.
#' * **car**: `linearHypothesis()` and `deltaMethod()`, on selected
#'   coefficients. A gaussian fit has an F test, as from [lm()].
#' * **lmtest**: `coeftest()` and `coefci()`, with t for a gaussian fit.
#' * **parameters**: `model_parameters()`, with Wald intervals. It takes `ci`,
#'   `exponentiate`, `p_adjust`, `keep` and `drop`.
#' * **parsnip**: the engine `"adiht"` for `linear_reg()`, `logistic_reg()` and
#'   `multinom_reg()`, once adiht is loaded. It takes the arguments of [adiht()]
#'   as engine arguments. parsnip's own `penalty` and `mixture` are refused, as
#'   there is nothing to tune. For the lasso, use
#'   `set_engine("adiht", penalty = "lasso")`. `frequency_weights()` set
#'   `weighting = "frequency"`. A sparse matrix or tibble is fitted as a sparse
#'   matrix, if it is complete, mostly zero, and its columns enter alone.
#'
#' emmeans and marginaleffects need a fit from a formula. The sandwich package
#' needs each row's score, which a fit does not keep: use
#' `adiht_control(sandwich = TRUE)`. For `car::Anova()`, use [anova.adiht()].
#'
#' @examples
#' fit <- adiht(breaks ~ wool + tension, warpbreaks, poisson(), keep = TRUE)
#' if (requireNamespace("emmeans", quietly = TRUE)) {
#'   emmeans::emmeans(fit, "tension", data = warpbreaks, type = "response")
#' }
#' @name adiht-bridges
NULL

#' Call a function now if a package is loaded, and whenever it is later
#' @param package String.
#' @param register Function with no arguments.
#' @noRd
once_loaded <- function(package, register) {
  setHook(packageEvent(package, "onLoad"), function(...) register())
  if (isNamespaceLoaded(package)) {
    register()
  }
}

#' As `wald_of()`, with any coefficient that has no error held at its value
#'
#' That is one at a bound, or of a dependent column. Their names are `fixed`.
#' @inheritParams wald_of
#' @noRd
filled_wald <- function(fit, sandwich = NULL) {
  wald <- wald_of(fit, sandwich)
  fixed <- names(which(is.na(wald$estimate)))
  wald$estimate[fixed] <- flat_coefficients(fit)[fixed]
  wald$covariance[fixed, ] <- wald$covariance[, fixed] <- 0
  c(wald, list(fixed = fixed))
}

#' The columns of the design in some rows, whatever their offset
#' @param fit A fit from a formula.
#' @param data Data frame.
#' @returns Matrix or dgCMatrix with every row, and first a column of ones; `NA`
#'   where a row is incomplete.
#' @noRd
design_rows <- function(fit, data) {
  record <- read_record(fit)
  args <- list2env(list(offset = numeric(nrow(data))))
  input <- encoding_of(record)$newdata(record, data, args, emptyenv())
  x <- cbind(matrix(1, nrow(input$x), 1), input$x)
  rows <- match(seq_len(nrow(data)), input$rows)
  if (anyNA(rows)) {
    x <- rbind(x, NA)[replace(rows, is.na(rows), nrow(x) + 1), , drop = FALSE]
  }
  dimnames(x) <- list(NULL, c("(Intercept)", record$columns))
  x
}

#' Refuse a fit that has no variables for another package to vary
#' @param fit A fit.
#' @param package String.
#' @noRd
check_has_variables <- function(fit, package) {
  record <- read_record(fit)
  if (is.null(encoding_of(record)$needs(record))) {
    abort(
      "argument", package, " needs a fit from a formula and a table, not from ",
      "a matrix or all the columns of a libsvm file."
    )
  }
}

#' A covariance matrix of the support: the user's, or else the fit's own
#' @param given Any object: `NULL`, a matrix, or a function of the fit.
#' @param fit A fit.
#' @param wald List from `wald_of()`.
#' @noRd
covariance_for <- function(given, fit, wald) {
  found <- if (is.function(given)) given(fit) else given %||% wald$covariance
  names <- names(wald$estimate)
  if (is.matrix(found) && all(names %in% colnames(found))) {
    own <- match(names, colnames(found))
    found <- found[own, own, drop = FALSE]
  }
  if (!is.numeric(found) || !identical(dim(found), dim(wald$covariance))) {
    abort_argument("vcov", "a matrix for the selected coefficients", given)
  }
  structure(found, dimnames = list(names, names))
}
