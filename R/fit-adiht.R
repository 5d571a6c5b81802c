#' Fit a sparse generalised linear model to a stream
#'
#' `adiht()` starts a fit from the first batch of rows, and [partial_fit()]
#' gives it each later one. After every batch the fit has selected its columns
#' and estimated their coefficients from all rows so far, with no tuning value
#' to choose. It keeps summaries of size \eqn{p^2} in place of the rows.
#' [adiht-defaults] states the objective, and how each default is chosen.
#'
#' @section Formulas:
#' A formula means what it does in [glm()]: factors, interactions, `offset()`
#' and `.` all work, also with thousands of columns. The first batch fixes how
#' all are read: each factor's baseline and contrasts, and the basis of terms
#' such as `poly()` and `scale()`. If later rows leave the range that a spline's
#' knots came from, there is a warning: give it `knots` and `Boundary.knots`.
#'
#' A term that depends on other rows is refused, such as `I(x - mean(x))`,
#' `ave(x, id)`, `rank(x)`, `cut(x, 3)` or a lag. A function of your own is
#' tried on parts of each batch to find that out. Also refused are the terms
#' that other packages give a meaning: `(1 | id)`, `frailty()`, `tt()`,
#' `Error()` and smooths such as `s()`.
#'
#' Later batches may order a factor's levels differently, lack some, or bring
#' new ones. A new level goes last, and the fit is the same as if it had been
#' declared there at the start. That needs treatment contrasts, so an ordered
#' factor must declare its levels. `NA` is a level if the factor says so, as
#' after [addNA()]. If new levels take the summaries past the memory limit, the
#' fit moves to a working set, with a message. See [adiht-limits] for what is
#' too large.
#'
#' A column means what its class says. Later dates, times and differences of
#' times are given the zone and the units of the first batch; `integer64` and
#' labelled columns are numbers, and their codes for missing values are missing.
#' If the first batch has no complete row, the next one fixes the design.
#'
#' `weights`, `offset` and `subset` are looked up in `data` first. If they use
#' only its columns and constants, later batches and [predict.adiht()] supply
#' them in the same way. A constant may be a vector of any length, as in
#' `subset = id %in% ids`. Weights or an offset that depend on other rows, such
#' as `w / mean(w)`, serve for one batch only.
#' The fit does not keep the formula's environment, only copies of the
#' constants and functions that the formula names.
#'
#' @section Missing values:
#' By default a formula drops the rows that have any, and a matrix refuses them.
#' With `impute = TRUE`, a missing predictor no longer costs its row.
#'
#' * A missing number takes the variable's mean over all the rows that have it,
#'   weighted as in the fit. The variable gains an indicator, `missing(x)`,
#'   which is a term of its own and is selected like any other. `keep = TRUE`
#'   keeps these too. Earlier rows are moved to the latest mean, so the batching
#'   does not matter.
#' * A missing category or logical value is one more level, `missing(f)`.
#' * A transform is imputed after it is taken: `log(x)` by the mean of the logs,
#'   and each column of `poly(x, 2)` by its own mean. `NaN` is missing too.
#' * An interaction multiplies the filled values, and `x:f` brings
#'   `missing(x):f`. A number that enters only in products with other numbers
#'   keeps the mean of the first batch.
#' * An indicator is added at its variable's first gap. If that comes only at
#'   prediction, a number takes its mean, and a category has no effect.
#'
#' A column with only logical `NA` in the first batch is taken for numbers: make
#' it a factor or text if it is a category. The response, weights and offset are
#' never imputed. A term that a refit drops takes its indicators with it.
#'
#' This is for prediction. It can bias the estimated effects, even if values are
#' missing completely at random, and standard errors treat the filled values as
#' observed.
#'
#' @section Saving:
#' A fit survives [saveRDS()] and [readRDS()], or a trip to a parallel worker,
#' and then continues exactly as the unbroken stream would. Later versions of
#' the package read it too. A saved fit includes any raw rows that it holds:
#' see `hold` in [adiht_control()].
#'
#' @param x A numeric, integer or logical matrix, or a sparse matrix from the
#'   Matrix package, which is never made dense. A data frame of numbers, or a
#'   vector for a single predictor, works too. It may have any number of rows.
#' @param y A numeric vector. For the binomial family, any form that [glm()]
#'   takes: 0 and 1, logical, a factor whose first level is failure,
#'   proportions with the trials as `weights`, or a matrix of successes and
#'   failures. Text with two values is read as [factor()] would read all of it.
#'   See [adiht-models] for the multinomial and the Cox model.
#' @param family Any family object as for [glm()], its function or its name;
#'   `"multinomial"`, `"cox"` or `"negbin"`, as in [adiht-models]; or a loss
#'   from [huber_loss()], [quantile_loss()], [hinge_loss()] or [custom_loss()].
#'   Gaussian, binomial and Poisson with their default links are the fastest.
#' @param weights `NULL` or a non-negative numeric vector: prior weights, as in
#'   [glm()], unless `weighting` in [adiht_control()] says otherwise. A row with
#'   weight zero is left out.
#' @param offset `NULL` or a numeric vector, added to the linear predictor.
#' @param subset `NULL`, or the rows to use: a logical vector, or positions.
#' @param intercept `TRUE` or `FALSE`: whether to fit an intercept, which is
#'   never thresholded.
#' @param keep `NULL`, a character or numeric vector, or a one-sided formula:
#'   the columns that are never thresholded. Positions do not count the
#'   intercept. A formula's term keeps all its columns, and `TRUE` keeps all.
#' @param tune String. `"selection"` aims at the true variables, and admits a
#'   column only on strong evidence. `"prediction"` aims at the least loss on
#'   new rows, and does better where many weak effects matter.
#' @param penalty `NULL`, `"hard"`, `"lasso"` or `"elastic"`. `NULL` is `"hard"`
#'   for selection, and the best blend of all three for prediction.
#' @param groups `NULL`; `"terms"`, so that a factor, a spline or an interaction
#'   enters whole; or a vector with a label for each column, where `NA` stands
#'   alone. Labels may be named by columns or terms instead.
#' @param lower,upper Numeric vectors, the bounds on the coefficients: one for
#'   all, one for each column, or named by columns or terms. The intercept has
#'   none. New levels get the group and the bounds of their term.
#' @param cluster `NULL`, or a vector with each row's cluster, for rows that are
#'   not independent. It is looked up in `data` like `weights`, and may be given
#'   as `~ id`. See [adiht-clusters].
#' @param focus `NULL`, or the effects to report, given like `keep`. They are
#'   kept, and adjusted for the columns that selection would leave out, so that
#'   their printed errors and intervals hold: see [adiht-focus].
#' @param control A list from [adiht_control()].
#' @param formula A formula with a response, or a string of one.
#' @param data A data frame, or a list of columns.
#' @param na.action A function, or its name, that deals with missing values in
#'   each batch of a formula, as in [glm()]. A matrix must have none. With
#'   `impute`, it does not see the predictors.
#' @param impute `TRUE` or `FALSE`: whether to keep rows with missing
#'   predictors, by filling in means and adding indicators: see below.
#' @param ... Must be empty.
#' @returns A fit of class `adiht`. It is a reference: see [adiht_copy()].
#' @seealso [partial_fit()], [coef.adiht()], [predict.adiht()],
#'   [summary.adiht()], [confint.adiht()], [plot.adiht()], [adiht_history()],
#'   [adiht_path()], [adiht-conditions].
#' @references Liu, Li, Yang and Yin. High-dimensional online learning via
#'   asynchronous decomposition: Non-divergent results, dynamic regularization,
#'   and beyond.
#' @examples
#' set.seed(1)
#' batch <- function(n = 200, p = 500) {
#'   x <- matrix(rnorm(n * p), n)
#'   list(x = x, y = rbinom(n, 1, plogis(x[, 1] - x[, 2] + x[, 3] / 2)))
#' }
#' first <- batch()
#' fit <- adiht(first$x, first$y, family = "binomial")
#' for (b in 2:10) {
#'   with(batch(), partial_fit(fit, x, y))
#' }
#' fit
#'
#' # A formula
#' adiht(breaks ~ wool * tension, warpbreaks, family = poisson(), keep = "wool")
#' @export
adiht <- function(x, ...) UseMethod("adiht")

#' @rdname adiht
#' @export
adiht.default <- function(x, y, family = "gaussian", weights = NULL,
                          offset = NULL, intercept = TRUE, keep = NULL,
                          tune = c("selection", "prediction"), penalty = NULL,
                          control = adiht_control(), ..., subset = NULL,
                          groups = NULL, lower = -Inf, upper = Inf,
                          cluster = NULL, focus = NULL, impute = FALSE) {
  check_dots_empty(...)
  if (missing(x) || missing(y)) {
    abort("argument", "Give `x` and `y`, or a formula and then its `data`.")
  }
  settings <- check_settings(
    family, intercept, tune, penalty, control,
    list(groups = groups, lower = lower, upper = upper, focus = focus), impute
  )
  if (identical(groups, "terms")) {
    abort_argument("groups", "a label for each column of a matrix", groups)
  }
  begin <- if (isTRUE(control$open_columns)) open_start else closed_start
  start <- begin(list(
    x = x, y = y, weights = weights, offset = offset, subset = subset,
    cluster = cluster
  ), settings, keep)
  report_clusters(start_fit(start$record, start$input))
}

#' @export
adiht.character <- function(x, ...) {
  if (length(x) != 1 || is.matrix(x)) {
    return(NextMethod())
  }
  call <- match.call()
  call[[1]] <- adiht.formula
  call$x <- as_formula(x, parent.frame())
  names(call)[names(call) == "x"] <- "formula"
  eval(call, parent.frame())
}

#' @rdname adiht
#' @export
adiht.formula <- function(formula, data = NULL, family = "gaussian",
                          weights = NULL, offset = NULL, intercept = TRUE,
                          keep = NULL, tune = c("selection", "prediction"),
                          penalty = NULL, control = adiht_control(),
                          na.action = getOption("na.action"), ..., # nolint
                          subset = NULL, groups = NULL, lower = -Inf,
                          upper = Inf, cluster = NULL, focus = NULL,
                          impute = FALSE) {
  check_dots_empty(...)
  settings <- check_settings(
    family, intercept, tune, penalty, control,
    list(groups = groups, lower = lower, upper = upper, focus = focus), impute
  )
  start <- formula_start(
    formula, data, settings, keep, extras_of(environment()), na.action,
    parent.frame()
  )
  fit <- start_fit(start$record, start$input)
  if (draft_of(fit)$record$nobs == 0 && isTRUE(start$input$dropped > 0)) {
    inform(
      "dropped", "No row is complete, so the fit has learnt nothing yet.",
      hint = explain_gaps(read_record(fit))
    )
  }
  report_clusters(fit)
}

#' The record and the first input of a fit from a matrix with fixed columns
#' @inheritParams open_start
#' @noRd
closed_start <- function(input, settings, keep) {
  x <- input$x <- as_design(input$x, NULL, 1)
  columns <- complete_names(colnames(x), ncol(x))
  kept <- check_keep(keep_names(keep), columns)
  record <- new_record(settings, list(names = colnames(x)), columns, kept)
  matrix_start(record, input, settings, keep)
}

#' Make a fit, and give it its first batch
#' @param record Record that has seen no batch.
#' @param input Input, for `as_batch()`.
#' @noRd
start_fit <- function(record, input) {
  record <- choose_storage(record)
  fit <- as_fit(empty_draft(record)$state)
  learn(fit, record, input)
  fit
}
