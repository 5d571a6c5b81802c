# The negative binomial, with mean mu = exp(eta) and variance mu + mu^2 / theta.
# Theta is kept as the `width` of the Noise, and maximises the likelihood at the
# current coefficients. The two are orthogonal, so an expansion stays good as
# theta moves. Released rows leave their log-likelihood at each of `log_thetas`,
# and a spline interpolates it.

#' The negative binomial Loss
#' @noRd
negbin_loss <- function() {
  new_loss(
    "negative binomial", any_likelihood(exp), fixed_dispersion(),
    separable_loss(),
    range = c(0, Inf), linkfun = log, nuisance = 1, adaptive = TRUE,
    lacks = "schedules",
    # A pilot's theta is right in any order of the rows.
    core = function(record, rows) {
      list(name = "negbin", width = record$pilot$theta %||% record$noise$width)
    },
    theta = function(record) record$noise$width, object = negbin_family,
    smooth = function(record, ...) {
      best <- stats::optimize(
        theta_likelihood(record), range(log_thetas),
        maximum = TRUE, tol = 1e-5
      )
      list(width = exp(best$maximum))
    },
    moved = function(new, old) 20 * log(min(new, 1e3) / min(old, 1e3)),
    profile = \(y, w, eta) vapply(log_thetas, rows_likelihood(y, w, eta), 0),
    constant = function(y, w, ...) -sum(w * lgamma(y + 1)),
    log_likelihood = function(deviance, n, weight, record) {
      theta_likelihood(record)(log(record$noise$width))
    }
  )
}

#' The log-likelihood of some rows, but for a constant
#' @param y,w,eta Double vectors.
#' @returns Function of the log of theta.
#' @noRd
rows_likelihood <- function(y, w, eta) {
  eta <- pmin(eta, 300)
  mu <- exp(eta)
  counts <- unique(y)
  weights <- c(rowsum(w, match(y, counts)))
  linear <- sum(w * y * eta)
  function(log_theta) {
    theta <- exp(log_theta)
    gammas <- lgamma(counts + theta) - lgamma(theta) - counts * log_theta
    linear + sum(weights * gammas) - sum(w * (y + theta) * log1p(mu / theta))
  }
}

#' The same for all of a record's rows, at its estimate
#' @param record Record.
#' @noRd
theta_likelihood <- function(record) {
  released <- stats::splinefun(log_thetas, record$past$residuals[-(1:3)])
  rows <- record$held
  eta <- linear_predictors(record, rows, record$beta)
  held <- rows_likelihood(stacked(rows, "y"), stacked(rows, "weights"), c(eta))
  function(log_theta) released(log_theta) + held(log_theta)
}

#' The family object at one theta
#' @param theta Number.
#' @noRd
negbin_family <- function(theta) {
  family <- stats::poisson()
  family[c("family", "name", "theta", "aic", "simulate")] <- list(
    paste0("Negative Binomial(", signif(theta, 4), ")"), "negbin", theta, NULL,
    NULL
  )
  family$variance <- function(mu) mu + mu^2 / theta
  family$dev.resids <- function(y, mu, wt) {
    2 * wt * (y * log(pmax(y, 1e-300) / mu) +
      (y + theta) * log1p((mu - y) / (y + theta)))
  }
  family
}
