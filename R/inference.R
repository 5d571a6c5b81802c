#' Intervals and covariances
#'
#' All three kinds of interval come from the summaries alone.
#'
#' * `"debiased"` intervals are for any coefficient, selected or not, also when
#'   there are more columns than rows. The needed row of the precision matrix is
#'   estimated on the support, the column itself, and the columns that predict
#'   it, which are found by hard thresholding. One Newton step along that row
#'   removes the bias of selection or shrinkage. They need a model and a
#'   precision row that are both sparse, and enough rows to have found the large
#'   effects. The intercept's interval is conditional on the support.
#' * `"selected"` intervals are Wald intervals on the support, as from [glm()]
#'   on those columns. They ignore the selection, so trust them only if every
#'   effect is either zero or well above the threshold, or for columns in
#'   `keep` that the others hardly predict. For an effect near the threshold
#'   they are biased away from zero. A shrunken fit is refitted by one step.
#' * `"sequential"` intervals hold at all batches at once, so you may look after
#'   each batch and stop when you like. They are debiased intervals with the
#'   normal-mixture boundary: \eqn{\sqrt{(1 + 500/N) \log\{(1 + N/500) /
#'   \alpha^2\}}}{sqrt((1 + 500 / N) log((1 + N / 500) / alpha^2))} standard
#'   errors. At the 95% level that is between 3 and 3.7 from a thousand rows to
#'   a million. They need `forget = 1`.
#'
#' The dispersion is estimated as in [summary.glm()], and then the quantiles are
#' those of t. A coefficient that the data do not determine gets `NA`.
#'
#' @param object An [adiht()] fit.
#' @param parm A character or numeric vector: names, or positions in
#'   [coef.adiht()]. If missing, `confint()` takes all coefficients, or the
#'   support for `"selected"` or a working set, and `vcov()` takes the support.
#' @param level Number between 0 and 1.
#' @param type String, as above.
#' @param sandwich `NULL`, `TRUE` or `FALSE`: whether to use sandwich (HC0)
#'   errors, which hold even if the variance is not the model's. They need
#'   `sandwich = TRUE` in [adiht_control()] from the start, and `NULL` then uses
#'   them. Losses other than families always use them.
#' @param ... Must be empty.
#' @returns `confint()` returns a matrix of lower and upper limits, and `vcov()`
#'   a covariance matrix.
#' @examples
#' fit <- adiht(mag ~ ., quakes[1:200, ])
#' confint(fit)
#' confint(fit, "depth", type = "sequential")
#' vcov(fit)
#' @export
confint.adiht <- function(object, parm, level = 0.95,
                          type = c("debiased", "selected", "sequential"),
                          sandwich = NULL, ...) {
  check_dots_empty(...)
  type <- check_choice(type, "type", c("debiased", "selected", "sequential"))
  table <- infer(object, if (!missing(parm)) parm, type, sandwich)
  limits_of(table, read_record(object), level, type)
}

#' @rdname confint.adiht
#' @export
vcov.adiht <- function(object, parm, type = c("selected", "debiased"),
                       sandwich = NULL, ...) {
  check_dots_empty(...)
  type <- check_choice(type, "type", c("selected", "debiased"))
  record <- read_record(object)
  parm <- if (missing(parm)) all_names(record)[support_of(record)] else parm
  infer(object, parm, type, sandwich, covariance = TRUE)$covariance
}

#' The limits of intervals
#' @param table List from `infer()`.
#' @param record Record.
#' @param level Any object.
#' @param type String.
#' @noRd
limits_of <- function(table, record, level, type) {
  alpha <- 1 - check_fraction(level, "level")
  if (type == "sequential") {
    if (record$control$forget < 1) {
      abort("argument", "Sequential intervals need a fit with `forget = 1`.")
    }
    growth <- 1 + record$nobs / 500
    z <- sqrt(growth / (growth - 1) * log(growth / alpha^2))
    alpha <- 2 * stats::pnorm(-z)
  }
  margin <- table$error * stats::qt(alpha / 2, table$df, lower.tail = FALSE)
  ends <- 100 * (1 + c(-level, level)) / 2
  matrix(
    c(table$estimate - margin, table$estimate + margin),
    ncol = 2, dimnames = list(
      names(table$estimate),
      paste(format(ends, trim = TRUE, scientific = FALSE, digits = 3), "%")
    )
  )
}

#' The columns of Z that are kept or selected
#' @param record Record.
#' @noRd
support_of <- function(record) {
  which(record$beta != 0 | c(record$intercept, record$keep))
}

#' The columns of Z that `parm` names
#' @param parm Any object.
#' @param record Record.
#' @noRd
check_parm <- function(parm, record) {
  shown <- reported(record)
  known <- if (is.character(parm)) all_names(
    record
  )[shown] else seq_along(shown)
  found <- if (is.character(parm) || is.numeric(parm)) match(
    parm, known
  ) else NA
  if (anyNA(found)) {
    abort(
      "column", "`parm` has ", ticked(parm[is.na(found)]), ", which is not ",
      "the name or the position of a coefficient."
    )
  }
  shown[found]
}

#' Whether to use sandwich errors
#' @param sandwich Any object.
#' @param record Record.
#' @noRd
check_sandwich <- function(sandwich, record) {
  sandwich <- check_flag(sandwich %||% record$meat, "sandwich")
  if (sandwich && !record$meat) {
    abort(
      "argument", "The fit has not kept what sandwich errors need.",
      hint = "Start it with `adiht_control(sandwich = TRUE)`."
    )
  }
  if (!sandwich && !family_of(record)$likelihood) {
    abort(
      "argument", "This loss is no likelihood, so it needs sandwich errors."
    )
  }
  sandwich
}

#' Estimates and standard errors
#' @param fit A fit.
#' @param parm Any object; `NULL` for the default.
#' @param type String.
#' @param sandwich Any object.
#' @param covariance Flag: whether to give the whole matrix.
#' @returns List of the named `estimate`, its `error`, the `df` of t, the
#'   `dispersion`, and perhaps the `covariance`.
#' @noRd
infer <- function(fit, parm, type, sandwich, covariance = FALSE) {
  record <- read_record(fit)
  sandwich <- check_sandwich(sandwich, record)
  if (record$nobs == 0) {
    abort("argument", "The fit has seen no rows, so it has no standard errors.")
  }
  wide <- type != "selected" && is.null(record$working)
  everything <- if (wide) reported(record) else support_of(record)
  targets <- if (is.null(parm)) everything else check_parm(parm, record)
  names <- all_names(record)[targets]
  view <- inference_view(fit, record, targets, type)
  rows <- precision_rows(view, type)
  noise <- score_variance(view, sandwich)

  estimate <- vapply(rows, `[[`, 0, "estimate")
  variance <- vapply(rows, function(row) noise$of(list(row)), 0)
  list(
    estimate = stats::setNames(estimate, names), error = sqrt(variance),
    df = noise$df, dispersion = noise$dispersion,
    covariance = if (covariance) {
      structure(noise$of(rows), dimnames = list(names, names))
    }
  )
}

#' The summaries that inference reads, with no raw rows left
#' @param fit A fit.
#' @param record Its record.
#' @param targets Integer vector, columns of Z.
#' @param type String.
#' @returns View: list of a `record` and its `state`, the `targets` among its
#'   columns, its surrogate `f`, and the `gradient` at the estimate.
#' @noRd
inference_view <- function(fit, record, targets, type) {
  columns <- if (type == "selected") union(1, support_of(record))
  if (type != "selected" && !all(targets %in% support_of(record))) {
    check_full_storage(record, "An interval outside the support")
  }
  columns <- columns %||% sort(record$working$members)
  if (length(columns) && !has_loss(record, "batch")) {
    fit <- narrow(record, fit$state, columns)
    targets <- match(targets, columns)
  }
  fit <- released(fit)
  record <- read_record(fit)
  f <- surrogate(record, fit$state)
  list(
    record = record, state = fit$state, targets = targets, f = f,
    gradient = expand(f, record$beta)$gradient
  )
}

#' The variance of estimates that are linear in the score
#' @param view View.
#' @param sandwich Flag.
#' @returns List of the `dispersion`, its `df`, and a function `of` some rows of
#'   the precision matrix that gives their covariance.
#' @noRd
score_variance <- function(view, sandwich) {
  record <- view$record
  family <- family_of(record)
  estimated <- family$dispersion %in% c("free", "calibrated")
  df <- effective_rows(record) - model_size(record$beta) - record$intercept
  # Discounted rows vary less than their weight suggests.
  discounted <- record$exposure[2] / record$exposure[1]
  pearson <- max(record$deviance + record$past$tally[["pearson"]], 0)
  unit <- if (!estimated) discounted else if (df > 0) pearson / df else NA
  of <- function(rows) {
    columns <- unique(unlist(lapply(rows, `[[`, "columns")))
    theta <- vapply(rows, function(row) {
      replace(numeric(length(columns)), match(row$columns, columns), row$theta)
    }, numeric(length(columns)))
    dim(theta) <- c(length(columns), length(rows))
    inner <- stored_block(record, view$state, columns, sandwich)
    covariance <- crossprod(theta, inner %*% theta) *
      (if (sandwich) 1 else unit)
    unknown <- is.na(vapply(rows, `[[`, 0, "estimate"))
    covariance[unknown, ] <- covariance[, unknown] <- NA
    covariance
  }
  list(
    of = of, df = if (estimated && !sandwich && df > 0) df else Inf,
    dispersion = if (family$likelihood) unit / discounted else NA
  )
}
