#' Predict new rows
#'
#' Predicts from a data frame, a matrix, a file or a database. The fit does not
#' store its data, so `newdata` is required.
#'
#' @param object An [adiht()] fit.
#' @param newdata For a fit from a matrix: a numeric matrix, a sparse matrix, or
#'   a vector that is one row. Named columns are matched by name, and others are
#'   ignored. For a fit from a formula: a data frame. A missing value that the
#'   model needs gives `NA`, unless the fit has `impute = TRUE`. A new level has
#'   no effect, like the baseline, and gives a warning. For files, see below.
#' @param type String. `"link"` gives the linear predictor, and `"response"` the
#'   mean. `"class"`, for the binomial family, gives the likelier class: a
#'   factor if the response was one, and 0 or 1 otherwise. A multinomial has all
#'   three. For a Cox model, `"link"` or `"lp"` is the log hazard ratio against
#'   a row of zeros in the same stratum, `"response"` or `"risk"` is that ratio,
#'   and `"survival"` is the chance of no event up to each of `times`.
#' @param offset `NULL` or a numeric vector, added to the linear predictor. It
#'   is required if the fit was given an offset that `newdata` does not supply.
#' @inheritParams coef.adiht
#' @param se.fit `TRUE` or `FALSE`: whether to give standard errors. They are
#'   those of `type = "selected"` in [confint.adiht()].
#' @param newx glmnet's name for `newdata`.
#' @param times `NULL` or a numeric vector, for `type = "survival"`.
#' @param ... For a source, `batch_size`, `progress`, and the arguments of
#'   [adiht_stream()] that describe a file. Otherwise it must be empty.
#' @section The columns that are needed:
#' Only the variables of selected terms and offsets are read. Others may be
#' absent, or contain anything. A matrix without names must have all the fit's
#' columns. `se.fit` also needs the columns in `keep`. An update, or another
#' `size`, may bring other columns in.
#' @section Files and other sources:
#' `newdata` may be any `source` of [adiht_stream()], and needs no response. It
#' is read one batch at a time, so only the result grows with its length. The
#' result is unnamed and has an element for every row in order, even an
#' incomplete one or a line of bare separators. `na` defaults to that of the
#' fit. `offset` is an expression in the source's columns, or a vector for all
#' its rows. For a fit from a matrix, a table's columns are matched by name and
#' a libsvm file's by position, and a function may return matrices.
#' @returns A vector with an element for each row of `newdata`; or, with
#'   `se.fit`, a list of the vectors `fit` and `se.fit`. A multinomial gives a
#'   matrix with a column for each class, and `"survival"` one for each time.
#'   A fit that has seen no rows predicts `NA`, with a warning; for classes of a
#'   multinomial, or for survival, it is an error.
#' @seealso [adiht_compact()] for a small model to save, and [adiht-sql].
#' @examples
#' fit <- adiht(Species ~ ., droplevels(iris[51:150, ]), family = "binomial")
#' predict(fit, iris[c(51, 150), ], type = "response")
#' predict(fit, iris[c(51, 150), ], type = "class")
#' @export
predict.adiht <- function(object, newdata,
                          type = c("link", "response", "class"), offset = NULL,
                          size = NULL, se.fit = FALSE, ..., # nolint
                          newx = NULL, s = NULL, times = NULL) {
  if (!is_source(newdata)) {
    check_dots_empty(...)
  }
  size <- check_size(size, s)
  record <- read_record(object)
  if (check_flag(se.fit, "se.fit") && !is.null(size)) {
    abort_errors()
  }
  request <- new_request(
    record, beta_at(object, record, size), type, times, if (se.fit) object
  )
  if (missing(newdata)) {
    newdata <- newx %||% abort_no_data("newdata")
  }
  predict_any(request, newdata, environment(), parent.frame(), ...)
}

#' Ask for the rows
#' @param name String, the argument for them.
#' @noRd
abort_no_data <- function(name) {
  abort(
    "argument", ticked(name), " is required: the fit does not keep its data."
  )
}
