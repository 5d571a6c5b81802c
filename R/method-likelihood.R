#' Deviance, likelihood, family and formula
#'
#' These work as for [glm()], on all rows so far. The deviance, log-likelihood,
#' [AIC()] and [BIC()] are exact for the gaussian family, or while the fit holds
#' all its rows (by default, up to 5,000). Otherwise they are approximate,
#' unless [adiht_stream()] made further `passes`. Degrees of freedom count
#' non-zero coefficients and any dispersion, but not the search, so `AIC()`
#' flatters a selected model.
#'
#' @param object,x An [adiht()] fit.
#' @param ... Ignored.
#' @returns
#' * `deviance()`: a number. For a robust or custom loss, it is twice the total.
#'   If the fit forgets, rows count by their discounted weights. For a Cox model
#'   it is that of the Poisson counts in [adiht-models], and compares only
#'   models of one fit.
#' * `df.residual()`: the rows less the non-zero coefficients.
#' * `sigma()`: `sqrt(deviance / df.residual)`, as for [lm()]. Current R gives a
#'   [glm()] the root of its dispersion, which is in [summary.adiht()].
#' * `logLik()`: as for [glm()]. It is `NA` for a quasi family, a robust or
#'   custom loss, sampling weights, a Cox model, or a fit that forgets.
#' * `family()`: the family object or the loss.
#' * `formula()`: the formula as it was given, in the global environment.
#' @examples
#' fit <- adiht(mpg ~ ., mtcars)
#' c(deviance(fit), AIC(fit), BIC(fit))
#' family(fit)
#' formula(fit)
#' @export
deviance.adiht <- function(object, ...) {
  record <- read_record(object)
  max(record$deviance, loss_of(record)$least_deviance)
}

#' @rdname deviance.adiht
#' @export
df.residual.adiht <- function(object, ...) {
  record <- read_record(object)
  max(record$cases - parameter_count(record), 0)
}

#' @rdname deviance.adiht
#' @export
sigma.adiht <- function(object, ...) {
  record <- read_record(object)
  spent <- parameter_count(record)
  rows <- record$exposure[1] - spent * discounted_variance(record)
  if (isTRUE(rows > 0)) sqrt(max(record$deviance, 0) / rows) else NaN
}

#' @rdname deviance.adiht
#' @export
logLik.adiht <- function(object, ...) {
  record <- read_record(object)
  loss <- loss_of(record)
  value <- record$likelihood + loss$log_likelihood(
    deviance.adiht(object), record$cases, record$moments$weight, record
  )
  known <- !forgets(record$control) && has_model_errors(record)
  structure(
    if (known) value else NA_real_,
    df = parameter_count(record) + loss$nuisance,
    nobs = record$cases, class = "logLik"
  )
}

#' @rdname deviance.adiht
#' @export
family.adiht <- function(object, ...) family_of(read_record(object))

#' @rdname deviance.adiht
#' @export
formula.adiht <- function(x, ...) {
  record <- read_record(x)
  encoding_of(record)$formula(record) %||%
    abort("argument", "The fit was started from a matrix, not a formula.")
}
