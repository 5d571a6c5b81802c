#' A loss of your own
#'
#' `custom_loss()` makes a `family` for [adiht()] from a loss and its two
#' derivatives. The loss should be convex and twice differentiable, and finite
#' where all coefficients are zero. It need not be a likelihood: its threshold
#' and its standard errors are scaled by the variance of its gradient.
#'
#' The derivatives are checked numerically on the first batch. A mismatch, or an
#' error in a function, raises an `adiht_error_loss`. The functions are saved
#' with the fit, with copies of the objects that they name.
#'
#' @param value,gradient,hessian Functions.
#'
#'   With `type = "row"`, each is a `function(y, eta)` of the responses and the
#'   linear predictors. It returns a number for each row: the loss, and its
#'   first and second derivatives in `eta`. A negative second derivative counts
#'   as zero.
#'
#'   With `type = "batch"`, each is a `function(beta, x, y)`, as in section 2.1
#'   of the paper. `x` is the batch's matrix, with a column of ones first if the
#'   model has an intercept. They return the whole batch's loss, its gradient
#'   vector and its Hessian matrix. This form is far slower, and takes no
#'   weights, offset or `tune = "prediction"`. The variance of the gradient
#'   comes from calling `gradient` on single rows. If those do not add up to the
#'   batch's gradient, the loss is taken to be a negative log-likelihood.
#' @param type String: `"row"` or `"batch"`.
#' @returns A list of class `adiht_loss`.
#' @examples
#' log_cosh <- custom_loss(
#'   value = function(y, eta) abs(eta - y) + log1p(exp(-2 * abs(eta - y))),
#'   gradient = function(y, eta) tanh(eta - y),
#'   hessian = function(y, eta) 1 - tanh(eta - y)^2
#' )
#' adiht(mag ~ ., quakes, log_cosh)
#'
#' squares <- custom_loss(
#'   value = function(beta, x, y) sum((y - x %*% beta)^2) / 2,
#'   gradient = function(beta, x, y) crossprod(x, x %*% beta - y),
#'   hessian = function(beta, x, y) crossprod(x),
#'   type = "batch"
#' )
#' adiht(mag ~ ., quakes, squares)
#' @export
custom_loss <- function(value, gradient, hessian, type = c("row", "batch")) {
  parts <- c("value", "gradient", "hessian")
  if (!all(parts %in% names(match.call()))) {
    abort("argument", "A custom loss needs ", ticked(parts), ".")
  }
  functions <- Map(function(fun, name) {
    if (!is.function(fun)) abort_argument(name, "a function", fun)
    lean_value(fun, list())
  }, mget(parts), parts)
  type <- check_choice(type, "type", c("row", "batch"))
  loss_object(type, functions = functions)
}

#' The Loss of the user's functions of `y` and `eta`
#' @param family An `adiht_loss`.
#' @noRd
row_loss <- function(family) {
  at <- function(y, eta) {
    guarded_rows(length(y), lapply(family$functions, function(fun) {
      result <- fun(y, eta)
      if (length(result) == 1) rep(result, length(y)) else result
    }))
  }
  new_loss(
    "custom", no_link(),
    object = function() family,
    core = function(record, rows) list(rows = at),
    check = function(record, block) {
      if (record$nobs == 0) {
        y <- rep_len(block$y, 200)
        wobble <- sin(seq_along(y))
        eta <- c(wobble, y + wobble * (stats::sd(y) + 0.1))
        check_derivatives(\(by) at(c(y, y), eta + by), 1e-5 * (abs(eta) + 0.1))
      }
      NULL
    }
  )
}
