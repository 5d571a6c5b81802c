#' Learn from the next batch
#'
#' `partial_fit()` changes the fit in place, which avoids copying its
#' \eqn{p \times p}{p by p} summaries. `update()` does the same to a copy, and
#' leaves the original as it was.
#'
#' A batch may have any number of rows, or none. If the fit's columns and the
#' batch's both have names, they are matched by name, and otherwise by position.
#' A matrix must have exactly the fit's columns; a data frame may have others.
#'
#' An error leaves the fit as it was. An interrupt leaves it as it was, or with
#' the batch whole: [nobs()] tells which. With `hold = 0`, an interrupt waits
#' for the batch to be added to Hess, so that no row is left in the fit.
#'
#' @param fit,object An [adiht()] fit.
#' @param x For a fit from a matrix, the batch's predictors, in any form that
#'   [adiht()] takes, or a vector that is one row. For a fit from a formula, a
#'   data frame.
#' @param y For a fit from a matrix, the batch's response.
#' @param weights,offset,subset `NULL` or vectors, as in [adiht()]. Once a batch
#'   has had an offset, every later one needs it. One that lacks weights after
#'   others had them gets a warning.
#' @param data A data frame: another name for `x`, for a fit from a formula.
#' @param ... Must be empty.
#' @returns `partial_fit()` returns `fit`, invisibly. `update()` returns the new
#'   fit.
#' @examples
#' fit <- adiht(mag ~ ., quakes[1:400, ])
#' partial_fit(fit, quakes[401:800, ])
#' longer <- update(fit, quakes[801:1000, ])
#' c(nobs(fit), nobs(longer))
#' @export
partial_fit <- function(fit, x, y, weights = NULL, offset = NULL, data,
                        subset = NULL) {
  record <- open_record(fit)
  input <- encoding_of(record)$input(record, environment(), parent.frame())
  learn(fit, record, input)
}

#' @rdname partial_fit
#' @export
update.adiht <- function(object, x, y, weights = NULL, offset = NULL, data,
                         ..., subset = NULL) {
  check_dots_empty(...)
  record <- trimmed_record(object)
  input <- encoding_of(record)$input(record, environment(), parent.frame())
  fit <- adiht_copy(object)
  learn(fit, record, input)
  fit
}
