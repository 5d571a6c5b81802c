#' Coefficients and number of rows
#'
#' `coef()` gives every coefficient in the data's units, with zero for
#' unselected, constant or dependent columns.
#'
#' @param object An [adiht()] fit.
#' @param size `NULL` for the fit's own model, or a whole number for the model
#'   with that many columns, the intercept aside, or `"average"` for a weighted
#'   mean of such models: see [adiht_path()].
#' @param s Unsupported, as there is no lambda path. Use `size`.
#' @param complete Ignored, as there are no `NA` coefficients.
#' @param ... For `coef()`, must be empty. `nobs()` ignores it.
#' @returns `coef()` returns a named numeric vector, with any `"(Intercept)"`
#'   first.
#'
#'   A multinomial fit has a matrix, with a row for each class but the baseline,
#'   as from `nnet::multinom()`. A Cox model has no intercept.
#'
#'   `nobs()` returns the number of rows so far with a positive weight, or the
#'   sum of any frequency weights.
#' @examples
#' fit <- adiht(mpg ~ ., mtcars)
#' coef(fit)
#' coef(fit, size = 3)
#' nobs(fit)
#' @export
coef.adiht <- function(object, size = NULL, ..., s = NULL, complete = TRUE) {
  check_dots_empty(...)
  size <- check_size(size, s)
  record <- read_record(object)
  beta <- user_coefficients(record, beta_at(object, record, size))
  loss_of(record)$shape_beta(beta, record)
}

#' The size of model that was asked for
#'
#' R once completed `s` to `size`, so a whole number still means that.
#' @param size,s Any objects.
#' @noRd
check_size <- function(size, s) {
  if (is.null(s)) {
    return(size)
  }
  hint <- paste(
    "The fit chooses its own threshold. For a model with more or fewer",
    "columns, give `size`."
  )
  if (!is_number(s) || s != round(s)) {
    abort("argument", "There is no lambda for `s` to pick.", hint = hint)
  }
  warn("argument", "`s` is taken as `size`, not as a lambda.", hint = hint)
  s
}

#' @rdname coef.adiht
#' @export
nobs.adiht <- function(object, ...) open_record(object)$cases
