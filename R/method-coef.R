#' Coefficients and number of rows
#'
#' @param object An [adiht()] fit.
#' @param size `NULL` for the fit's own model, or a whole number for the model
#'   with that many non-zero coefficients, the intercept aside: see
#'   [adiht_path()].
#' @param ... For `coef()`, must be empty. `nobs()` ignores it.
#' @returns `coef()` returns a named numeric vector in the units of the data,
#'   with `"(Intercept)"` first if the model has one. Columns that were not
#'   selected get zero, and so do constant or dependent ones.
#'
#'   `nobs()` returns the number of rows so far with a positive weight.
#' @examples
#' fit <- adiht(mpg ~ ., mtcars)
#' coef(fit)
#' coef(fit, size = 3)
#' nobs(fit)
#' @export
coef.adiht <- function(object, size = NULL, ...) {
  check_dots_empty(...)
  record <- read_record(object)
  user_coefficients(record, beta_at(object, record, size))
}

#' @rdname coef.adiht
#' @export
nobs.adiht <- function(object, ...) read_record(object)$nobs
