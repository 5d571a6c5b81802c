#' A loss of your own
#'
#' Makes a value for the `family` argument of [adiht()] from three R functions.
#' The loss should be convex and twice differentiable, and finite where all
#' coefficients are zero. It need not be a likelihood: its threshold and its
#' standard errors are scaled by the variance of its gradient.
#'
#' The derivatives are checked numerically on the first batch. A mismatch, or an
#' error inside one of the functions, raises an `adiht_error_loss` and leaves
#' the fit unchanged. The functions are saved with the fit, with copies of the
#' objects that they name.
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
  new_loss(check_choice(type, "type", c("row", "batch")), functions = functions)
}

#' Run the user's code, and check the shapes that it returns
#' @param lengths Named numeric vector, the length wanted of each result.
#' @param code Expression that gives a list of the results, in that order.
#' @noRd
guarded <- function(lengths, code) {
  unchanged <- "The fit is unchanged."
  results <- tryCatch(code, error = function(e) {
    abort("loss", "The loss failed: ", conditionMessage(e), hint = unchanged)
  })
  Map(function(length, name, result) {
    result <- if (isS4(result)) as.matrix(result) else result
    if (!is_numbers(result) || length(result) != length) {
      abort(
        "loss", "The loss's ", name, " must be ", counted(length, "number"),
        ", not ", describe(result), ".",
        hint = unchanged
      )
    }
    as.double(result)
  }, lengths, names(lengths), results)
}

#' The same for a row loss, which is infinite wherever it is not defined
#' @param n Number of rows.
#' @param code Expression that gives a list of the value and two derivatives.
#' @noRd
guarded_rows <- function(n, code) {
  rows <- guarded(c(value = n, gradient = n, hessian = n), code)
  undefined <- !is.finite(rows$value + rows$gradient + rows$hessian)
  list(
    value = replace(rows$value, undefined, Inf),
    slope = replace(rows$gradient, undefined, 0),
    curvature = replace(rows$hessian, undefined | rows$hessian < 0, 0)
  )
}

#' A custom row loss, for C to call
#' @param loss An `adiht_loss`.
#' @noRd
custom_rows <- function(loss) {
  function(y, eta) {
    guarded_rows(length(y), lapply(loss$functions, function(fun) {
      result <- fun(y, eta)
      if (length(result) == 1) rep(result, length(y)) else result
    }))
  }
}

#' Check a custom loss against a batch
#' @param record Record, before it admits the batch.
#' @param block Block.
#' @returns The record.
#' @noRd
check_custom_loss <- function(record, block) {
  if (has_loss(record, "batch")) {
    return(check_whole_loss(record, block))
  }
  if (has_loss(record, "row") && record$nobs == 0) {
    y <- rep_len(block$y, 200)
    wobble <- sin(seq_along(y))
    eta <- c(wobble, y + wobble * (stats::sd(y) + 0.1))
    at <- function(step) custom_rows(record$family)(c(y, y), eta + step)
    check_derivatives(at, 1e-5 * (abs(eta) + 0.1))
  }
  record
}

#' Compare derivatives with central differences
#' @param at Function of a step, returning a list of the `value`, `slope` and
#'   `curvature` at several points.
#' @param step Double vector.
#' @noRd
check_derivatives <- function(at, step) {
  here <- at(0 * step)
  above <- at(step)
  below <- at(-step)
  usable <- is.finite(above$value + below$value)
  for (k in 1:2) {
    claimed <- here[[k + 1]]
    found <- (above[[k]] - below[[k]]) / (2 * step)
    rounding <- 1e-12 * abs(here[[k]]) / step
    if (k == 2) {
      found <- pmax(found, 0)
    }
    slack <- 1e-3 * (abs(found) + stats::median(abs(found[usable]))) + rounding
    wrong <- which(usable & abs(claimed - found) > slack)
    # A few points may lie on a kink.
    if (length(wrong) > 0.05 * sum(usable)) {
      abort(
        "loss", "The loss's ", c("`gradient`", "`hessian`")[k], " is not the ",
        "derivative of its ", c("`value`", "`gradient`")[k], ": it gives ",
        format(claimed[wrong[1]], digits = 4), " where the derivative is ",
        format(found[wrong[1]], digits = 4), "."
      )
    }
  }
}
