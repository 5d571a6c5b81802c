#' Fit a sparse generalised linear model to a stream
#'
#' `adiht()` selects the columns of a generalised linear model and estimates
#' their coefficients, with no tuning value to choose. It starts from one batch
#' of rows, and [partial_fit()] adds each later one. For files and databases,
#' use [adiht_stream()].
#'
#' Memory does not grow with the rows: the fit replaces them by *summaries*, a
#' gradient and a \eqn{p \times p}{p by p} Hessian for \eqn{p} columns.
#' [adiht-defaults] states the objective.
#'
#' @section Formulas:
#' Factors, interactions, `offset()` and `.` work as in [glm()], within
#' [adiht-limits]. The first batch with a complete row fixes each factor's
#' baseline and contrasts, and bases such as `poly()` and `scale()`. If later
#' rows leave a spline's range, there is a warning: give it `knots` and
#' `Boundary.knots`.
#'
#' Terms that depend on other rows are refused: `I(x - mean(x))`, `ave(x, id)`,
#' `rank(x)`, `cut(x, 3)` or a lag. Your own functions are tested for this on
#' parts of each batch. Also refused are `(1 | id)`, `frailty()`, `tt()`,
#' `Error()` and smooths such as `s()`.
#'
#' Later batches may reorder, lack or add factor levels. A new level is treated
#' as if declared last from the start. That needs treatment contrasts, so an
#' ordered factor must declare all its levels. `NA` can be a level, as after
#' [addNA()]. If new levels exhaust `max_memory`, the fit moves to a
#' `working_set`, with a message: see [adiht_control()].
#'
#' Dates, times and durations are converted to the first batch's zone and units.
#' `integer64` and labelled columns are numbers, whose missing-value codes are
#' respected.
#'
#' `weights`, `offset` and `subset` are looked up in `data` first. Expressions
#' in its columns and constants, such as `id %in% ids`, are reused for later
#' batches and prediction. Weights or offsets that depend on other rows, such as
#' `w / mean(w)`, apply to one batch only. The fit copies the constants and
#' functions that the formula names, not its environment.
#'
#' @section Missing values:
#' By default a formula drops incomplete rows, and a matrix refuses them.
#' `impute = TRUE` fills in missing predictors, but never a response, weight or
#' offset. Use it for prediction: it can bias effects even if values are missing
#' completely at random, and standard errors treat filled values as observed.
#'
#' * A missing number or `NaN` takes the variable's weighted mean over all rows
#'   so far, whatever the batching. The variable gains an indicator,
#'   `missing(x)`, which is selected like any other term. `keep = TRUE` keeps
#'   it, and dropping `x` in a refit drops it.
#' * A missing category or logical value is one more level, `missing(f)`.
#' * Transforms come first: `log(x)` takes the mean of the logs, and each column
#'   of `poly(x, 2)` its own mean.
#' * An interaction multiplies the filled values, and `x:f` adds `missing(x):f`.
#'   A number that enters only in products with other numbers keeps the first
#'   batch's mean.
#' * If a variable is first missing at prediction, it has no indicator: a number
#'   takes its mean, and a category has no effect.
#'
#' A column that is all logical `NA` in the first batch counts as numeric, so
#' declare it a factor or text if it is categorical, or name it in a stream's
#' `factors`.
#'
#' @section Saving:
#' A fit continues exactly after [saveRDS()] or transfer to a parallel worker,
#' and later versions of adiht read it. It may contain raw rows: see `hold` in
#' [adiht_control()].
#'
#' @param x A numeric, integer or logical matrix, or a sparse matrix from the
#'   Matrix package, which is never made dense. A data frame of numbers, or a
#'   vector for a single predictor, works too. It may have any number of rows.
#' @param y A numeric vector. For the binomial family, any form that [glm()]
#'   takes: 0 and 1, logical, a factor whose first level is failure, proportions
#'   with the trials as `weights`, or a matrix of successes and failures. Text
#'   with two values is read as a [factor()]. See [adiht-models] for the
#'   multinomial and the Cox model.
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
#'   never penalised.
#' @param keep `NULL`, a character or numeric vector, or a one-sided formula:
#'   columns that are always in the model, unpenalised. Positions do not count
#'   the intercept. A formula's term keeps all its columns, and `TRUE` keeps
#'   all.
#' @param tune String. `"selection"` aims at the true variables, and admits a
#'   column only on strong evidence. `"prediction"` aims at the least loss on
#'   new rows, and does better where many weak effects matter.
#' @param penalty `NULL`, `"hard"`, `"lasso"` or `"elastic"`. `"hard"` selects
#'   without shrinkage, and is the default for selection. For prediction, the
#'   default averages all three.
#' @param groups `NULL`; `"terms"`, so that a factor, a spline or an interaction
#'   enters whole; or a vector with a label for each column, `NA` for no group.
#'   Labels may be named by columns or terms instead.
#' @param lower,upper Numeric vectors, the bounds on the coefficients: one for
#'   all, one for each column, or named by columns or terms. The intercept has
#'   none. New levels get the group and the bounds of their term.
#' @param cluster `NULL`, or each row's cluster, for cluster-robust selection
#'   and errors. It is looked up like `weights`: see [adiht-clusters].
#' @param focus `NULL`, or the effects to report, given like `keep`. Their
#'   estimates and intervals allow for selection: see [adiht-focus].
#' @param control A list from [adiht_control()].
#' @param formula A formula with a response, or a string of one.
#' @param data A data frame, or a list of columns.
#' @param na.action A function, or its name, that deals with missing values in
#'   each batch of a formula, as in [glm()]. A matrix must have none. With
#'   `impute`, it does not see the predictors.
#' @param impute `TRUE` or `FALSE`: whether to fill in missing predictors, as
#'   described below.
#' @param ... Must be empty.
#' @returns A fit of class `adiht`. It is a reference: see [adiht_copy()].
#' @seealso [summary.adiht()], [predict.adiht()], and the index in
#'   [adiht-package].
#' @references Liu, Li, Yang and Yin. High-dimensional online learning via
#'   asynchronous decomposition: Non-divergent results, dynamic regularization,
#'   and beyond.
#' @examples
#' fit <- adiht(mag > 5 ~ ., quakes[1:500, ], family = binomial())
#' partial_fit(fit, quakes[501:1000, ])
#' summary(fit)
#' predict(fit, quakes[1:3, ], type = "response")
#'
#' # Keep the rows that lack Ozone or Solar.R
#' adiht(Temp ~ ., airquality, impute = TRUE)
#'
#' # A matrix, as in glmnet: 3 of 500 columns matter
#' set.seed(1)
#' x <- matrix(rnorm(1000 * 500), 1000)
#' y <- rbinom(1000, 1, plogis(x[, 1] - x[, 2] + x[, 3]))
#' adiht(x, y, family = "binomial")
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
  check_model_dots(...)
  check_quoted(environment(), c("keep", "focus", "groups"))
  check_one_way(substitute(cluster))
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
  check_model_dots(...)
  check_quoted(environment(), c("keep", "focus", "groups"))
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
