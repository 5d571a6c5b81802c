#' Deviance, likelihood, family and formula
#'
#' The deviance covers all rows so far. It is exact for the gaussian family, and
#' for rows that the fit still holds. Other rows enter through their expansion,
#' so the deviance, the log-likelihood, [AIC()] and [BIC()] are then
#' approximate, by about as much as early estimates were wrong. The degrees of
#' freedom count the non-zero coefficients and any dispersion, but not the
#' search for them, so `AIC()` flatters a selected model.
#'
#' @param object,x An [adiht()] fit.
#' @param ... Ignored.
#' @returns
#' * `deviance()`: a number. For a loss, it is twice the total loss. With
#'   `forget`, rows count by their discounted weights.
#' * `logLik()`: as for [glm()]. It is `NA` for a quasi family, a loss, or a fit
#'   that forgets.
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
  if (family_of(record)$likelihood) max(record$deviance, 0) else record$deviance
}

#' @rdname deviance.adiht
#' @export
logLik.adiht <- function(object, ...) {
  record <- read_record(object)
  deviance <- deviance.adiht(object)
  n <- record$nobs
  total <- record$moments$weight
  shape <- total / deviance
  name <- if (family_of(record)$likelihood) distribution_of(record$family)
  value <- record$likelihood + switch(name %||% "none",
    gaussian = -n / 2 * (log(2 * pi * deviance / n) + 1),
    Gamma = total * (shape * (log(shape) - 1) - lgamma(shape) - 0.5),
    inverse.gaussian = -total / 2 * (log(2 * pi / shape) + 1),
    binomial = ,
    poisson = ,
    "Negative Binomial" = -deviance / 2,
    NA_real_
  )
  free <- isTRUE(name %in% c("gaussian", "Gamma", "inverse.gaussian"))
  structure(
    if (record$control$forget < 1) NA_real_ else value,
    df = model_size(record$beta) + record$intercept + free, nobs = n,
    class = "logLik"
  )
}

#' The part of a batch's log-likelihood that no parameter affects
#' @param block Block.
#' @param trials Double vector, the binomial trials of each row, or 1.
#' @param record Record.
#' @noRd
likelihood_constant <- function(block, trials, record) {
  if (!family_of(record)$likelihood) {
    return(0)
  }
  y <- block$y
  w <- block$weights
  x_log_x <- function(x) x * log(x + (x == 0))
  switch(distribution_of(record$family),
    gaussian = sum(log(w)) / 2,
    Gamma = -sum(w * log(y)),
    inverse.gaussian = -1.5 * sum(w * log(y)),
    poisson = sum(w * stats::dgamma(y, y + 1, log = TRUE)),
    binomial = {
      m <- if (any(trials > 1)) trials else w
      sum(w * (lchoose(m, round(m * y)) / m + x_log_x(y) + x_log_x(1 - y)))
    },
    "Negative Binomial" = {
      mu <- y + 1
      deviance <- sum(record$family$dev.resids(y, mu, w))
      (deviance - record$family$aic(y, 1, mu, w, deviance)) / 2
    },
    0
  )
}

#' @rdname deviance.adiht
#' @export
family.adiht <- function(object, ...) {
  family <- read_record(object)$family
  if (is.character(family)) getExportedValue("stats", family)() else family
}

#' @rdname deviance.adiht
#' @export
formula.adiht <- function(x, ...) {
  read_record(x)$design$formula %||%
    abort("argument", "The fit was started from a matrix, not a formula.")
}
