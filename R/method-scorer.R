# A Scorer is a record cut down to what predicts: one set of coefficients, the
# columns that have any, and a design that reads only those. Every prediction
# goes through one. It is never updated, so it has none of the sums.

#' The Scorer of some coefficients
#' @param record Record or Scorer; one that has seen no rows is left whole.
#' @param beta Double vector.
#' @param also Integer vector: columns of Z to read, whatever their coefficient.
#' @noRd
scorer_of <- function(record, beta = record$beta, also = NULL) {
  if (record$nobs == 0) {
    return(record)
  }
  used <- c(chosen_columns(record, beta), sources(record)[also] - 1)
  used <- sort(as.integer(setdiff(used, 0)))
  narrow <- encoding_of(record)$narrow(record, used)
  z <- z_of_columns(record, narrow$columns)
  c(record[intersect(scorer_fields, names(record))], list(
    design = narrow$design, columns = record$columns[narrow$columns],
    beta = beta[z$columns], centre = record$centre[z$columns],
    kronecker = z$layout
  ))
}

# The fields of the record that a Scorer has as they are
scorer_fields <- c(
  "family", "intercept", "classes", "has_offset", "nobs", "cases", "batches",
  "reading", "tune", "control"
)

#' What is to be predicted, and by which Scorer
#' @param record Record or Scorer.
#' @param beta Double vector.
#' @param type,times Any objects, as for [predict.adiht()].
#' @param fit A fit, if standard errors are wanted; or else `NULL`.
#' @returns Request: list of the `scorer`, `type` and `times`, and perhaps a
#'   function of the rows' matrix that gives the `error` of their predictors,
#'   with the `rate` at which the prediction follows those.
#' @noRd
new_request <- function(record, beta, type, times, fit = NULL) {
  type <- check_prediction(type, times, record)
  also <- c(
    if (type == "survival") loss_of(record)$baseline(record),
    if (!is.null(fit)) shown_support(record)
  )
  request <- list(
    scorer = scorer_of(record, beta, also), type = type, times = times
  )
  if (!is.null(fit)) {
    error <- NULL # until there is a row that needs it
    request$error <- function(x) {
      error <<- error %||% prediction_error(fit, request$scorer$columns)
      error(x)
    }
    request$rate <- if (type == "response") family_of(record)$mu.eta
  }
  request
}

#' Predict some rows
#' @param request Request.
#' @inheritParams rows_to_score
#' @noRd
predicted <- function(request, data, args, caller) {
  scorer <- request$scorer
  input <- rows_to_score(scorer, data, args, caller)
  eta <- linear_predictor(input, scorer, scorer$beta)
  fit <- switch(request$type,
    link = eta,
    response = expected_response(eta, scorer),
    class = loss_of(scorer)$classify(eta, scorer),
    survival = survival_chances(
      scorer, block_to_score(input, scorer), scorer$beta, eta, request$times
    )
  )
  if (is.null(request$error)) {
    return(fit)
  }
  if (!is.null(dim(fit)) || request$type == "class") {
    abort_errors()
  }
  if (all(is.na(eta))) {
    return(list(fit = fit, se.fit = eta))
  }
  error <- replace(eta, !is.na(eta), request$error(input$x))
  rate <- if (is.null(request$rate)) 1 else abs(request$rate(eta))
  list(fit = fit, se.fit = error * rate)
}

#' Refuse standard errors
#' @noRd
abort_errors <- function() {
  abort("argument", "`se.fit` cannot go with `size`, classes or survival.")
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

#' The Wald standard error of linear predictors
#' @param fit A fit.
#' @param columns Character vector, the names of a Scorer's.
#' @returns Function of a double matrix or dgCMatrix with those columns.
#' @noRd
prediction_error <- function(fit, columns) {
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
  at <- match(record$columns[sources(record)[setdiff(support, 1)] - 1], columns)
  function(x) {
    z <- as.matrix(x[, at, drop = FALSE])
    z <- t(cbind(if (1 %in% support) rep(1, nrow(z)), z)) - centre
    sqrt(colSums(z * covariance %*% z))
  }
}
