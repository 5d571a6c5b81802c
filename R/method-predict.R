#' Predict new rows
#'
#' @param object An [adiht()] fit.
#' @param newdata For a fit from a matrix: a numeric matrix, a sparse matrix, or
#'   a vector that is one row. Named columns are matched by name, and others
#'   are ignored. For a fit from a formula: a data frame, in which a row with a
#'   missing value is predicted as `NA`, unless the fit has `impute = TRUE`.
#'   A level that the fit has not seen has no effect, like the baseline, and
#'   gives a warning. The fit keeps no data, so `newdata` is required. For
#'   either, it may also be a source: see below.
#' @param type String. `"link"` gives the linear predictor, and `"response"`
#'   the mean. `"class"`, for the binomial family, gives the likelier class: a
#'   factor if the response was one, and 0 or 1 otherwise. A multinomial has all
#'   three. For a Cox model, `"link"` or `"lp"` is the log of the hazard over
#'   that of a row of zeros in the same stratum, `"response"` or `"risk"` is
#'   that ratio, and `"survival"` is the chance of no event up to each of
#'   `times`.
#' @param offset `NULL` or a numeric vector, added to the linear predictor. It
#'   is required if the fit was given an offset that `newdata` does not supply.
#' @inheritParams coef.adiht
#' @param se.fit `TRUE` or `FALSE`: whether to give standard errors. They are
#'   those of `type = "selected"` in [confint.adiht()].
#' @param newx glmnet's name for `newdata`.
#' @param times `NULL` or a numeric vector, for `type = "survival"`.
#' @param ... For a source, `batch_size`, `progress`, and the arguments of
#'   [adiht_stream()] that describe a file. Otherwise it must be empty.
#' @section Files and other sources:
#' `newdata` may be any `source` of [adiht_stream()], and needs no response. It
#' is read one batch at a time, so only the result grows with its length. That
#' has no names, and an element for every row in order: `NA` for an incomplete
#' one, even one with only separators. If the fit was streamed with an `na` of
#' its own, that is the default here. `offset` is an expression in the source's
#' columns, or a vector for all its rows. For a fit from a matrix, a table's
#' columns go by name and a libsvm file's by position, and a function may return
#' matrices.
#' @returns A vector with an element for each row of `newdata`; or, with
#'   `se.fit`, a list of the vectors `fit` and `se.fit`. A multinomial gives a
#'   matrix with a column for each class, and `"survival"` one for each time.
#'   A fit that has seen no rows predicts `NA`, with a warning; for classes of a
#'   multinomial, or for survival, it is an error.
#' @examples
#' fit <- adiht(Species ~ ., droplevels(iris[51:150, ]), family = "binomial")
#' predict(fit, iris[c(51, 150), ], type = "response")
#' predict(fit, iris[c(51, 150), ], type = "class")
#' @export
predict.adiht <- function(object, newdata,
                          type = c("link", "response", "class"), offset = NULL,
                          size = NULL, se.fit = FALSE, ..., # nolint
                          newx = NULL, s = NULL, times = NULL) {
  if (is_source(newdata)) {
    return(predict_source(predict.adiht, environment(), parent.frame(), ...))
  }
  check_dots_empty(...)
  size <- check_size(size, s)
  record <- read_record(object)
  type <- check_prediction(type, times, record)
  if (missing(newdata)) {
    newdata <- newx %||% abort_no_data("newdata")
  }
  input <- rows_to_score(record, newdata, environment(), parent.frame())
  beta <- beta_at(object, record, size)
  eta <- linear_predictor(input, record, beta)
  fit <- switch(type,
    link = eta,
    response = expected_response(eta, record),
    class = loss_of(record)$classify(eta, record),
    survival = survival_chances(
      record, block_to_score(input, record), beta, eta, times
    )
  )
  if (!check_flag(se.fit, "se.fit")) {
    return(fit)
  }
  if (any(!is.null(dim(fit)), type == "class", !is.null(size))) {
    abort("argument", "`se.fit` cannot go with `size`, classes or survival.")
  }
  if (all(is.na(eta))) {
    return(list(fit = fit, se.fit = eta))
  }
  error <- replace(eta, !is.na(eta), prediction_error(object, input$x))
  rate <- if (type == "response") family_of(record)$mu.eta
  list(fit = fit, se.fit = if (is.null(rate)) error else error * abs(rate(eta)))
}

#' Check what is to be predicted
#' @param type,times Any objects.
#' @param record Record.
#' @returns String.
#' @noRd
check_prediction <- function(type, times, record) {
  loss <- loss_of(record)
  usual <- c("link", "response", "class")
  choices <- union(usual, if (length(type) == 1) names(loss$types))
  type <- unname(loss$types[check_choice(type, "type", choices)])
  if (is.na(type)) {
    abort(
      "argument",
      '`type = "class"` needs a binomial or multinomial family, or ',
      "the hinge loss."
    )
  }
  if (type == "survival") {
    check_numbers(times, "times", "some finite numbers", is.finite)
  } else if (!is.null(times)) {
    abort("argument", '`times` is for a Cox model with `type = "survival"`.')
  }
  if (record$nobs == 0 && type %in% loss$need_rows) {
    abort("argument", "The fit has seen no rows, so it has no such prediction.")
  }
  type
}

#' The mean of the response
#' @param eta What `linear_predictor()` gives.
#' @param record Record.
#' @noRd
expected_response <- function(eta, record) {
  if (all(is.na(eta))) eta else loss_of(record)$linkinv(eta)
}

#' Ask for the rows
#' @param name String, the argument for them.
#' @noRd
abort_no_data <- function(name) {
  abort(
    "argument", ticked(name), " is required: the fit does not keep its data."
  )
}

#' The Wald standard error of the linear predictor of each row
#' @param fit A fit.
#' @param x Double matrix or dgCMatrix.
#' @noRd
prediction_error <- function(fit, x) {
  record <- read_record(fit)
  support <- shown_support(record)
  view <- inference_view(fit, record, support, "selected")
  # In centred columns, the variance is not a difference of large terms.
  view$centre[] <- 0
  centre <- record$centre[support] * (1 %in% support)
  covariance <- score_variance(view, check_sandwich(NULL, record))$of(
    precision_rows(view, "selected")
  )
  if (!all(is.na(covariance))) {
    covariance[is.na(covariance)] <- 0 # dependent columns
  }
  z <- as.matrix(x[, sources(record)[support[support > 1]] - 1, drop = FALSE])
  z <- t(cbind(if (1 %in% support) rep(1, nrow(z)), z)) - centre
  sqrt(colSums(z * covariance %*% z))
}
