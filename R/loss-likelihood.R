# What a likelihood adds to a loss: a deviance that is never negative, standard
# errors from the model's variance, and the residuals of glm().

#' The elements of a Loss that is no likelihood
#' @noRd
no_likelihood <- function() {
  list(
    likelihood = FALSE, least_deviance = -Inf,
    # The log-likelihood is a sum of constants, and a function of the deviance.
    constant = function(y, w, trials, copies) 0,
    log_likelihood = function(deviance, n, weight, record) NA_real_,
    nuisance = 0, # parameters beside the coefficients
    reported_dispersion = function(phi) NA,
    excess = function(pearson, deviance) NULL, # of each row's Pearson statistic
    # The least share of their variance that released scores keep, as their
    # deviance falls
    least_noise = function() 1,
    # Where to measure the noise: at `beta`, or at a `guess` from the responses
    measured_at = function(beta, guess) beta,
    # Two sums over the rows, from which `null()` gives the intercept alone and
    # its deviance, or NA
    reference = function(block) c(NaN, NaN), null = function(...) NA,
    # The residuals of the complete `rows`, laid out as `eta` is. `seen` is
    # their block, with its response; `family` is the user's.
    residuals = function(type, eta, rows, seen, record, family) {
      replace(eta, rows, seen$y - eta[rows])
    }
  )
}

#' What differs for any likelihood, or quasi-likelihood
#' @param linkinv Function.
#' @noRd
any_likelihood <- function(linkinv) {
  list(
    likelihood = TRUE, least_deviance = 0, linkinv = linkinv,
    reported_dispersion = identity, excess = `-`,
    least_noise = function() tuning$least_noise,
    residuals = function(type, eta, rows, seen, record, family) {
      y <- seen$y
      w <- seen$weights
      mu <- linkinv(eta[rows])
      replace(eta, rows, switch(type,
        response = y - mu,
        working = (y - mu) / family$mu.eta(eta[rows]),
        pearson = (y - mu) * sqrt(w / family$variance(mu)),
        deviance = sign(y - mu) * sqrt(pmax(family$dev.resids(y, mu, w), 0))
      ))
    }
  )
}

#' Refuse the residuals that need a single mean and variance for each row
#' @param type String.
#' @noRd
check_residual_type <- function(type) {
  if (!type %in% c("deviance", "response")) {
    abort("argument", "This model has only deviance and response residuals.")
  }
}

#' A function of a family object, made to give nothing for no rows
#'
#' Those of [binomial()] are C routines that refuse an empty vector, or from R
#' 4.5 on crash.
#' @param fun Function whose first argument has an element for each row.
#' @noRd
for_any_rows <- function(fun) {
  force(fun)
  function(rows, ...) if (length(rows)) fun(rows, ...) else rows
}

#' The elements of a Loss that give a distribution's log-likelihood
#' @param name String, the distribution.
#' @param family Family object; needed for the negative binomial.
#' @noRd
likelihood_of <- function(name, family = NULL) {
  saturated <- function(constant) {
    list(constant = constant, log_likelihood = \(deviance, ...) -deviance / 2)
  }
  dispersed <- function(constant, log_likelihood) {
    list(constant = constant, log_likelihood = log_likelihood, nuisance = 1)
  }
  x_log_x <- function(x) x * log(x + (x == 0))
  switch(name,
    gaussian = dispersed(
      function(y, w, trials, copies) {
        if (all(w == copies)) 0 else sum(copies * log(w / copies)) / 2
      },
      function(deviance, n, ...) -n / 2 * (log(2 * pi * deviance / n) + 1)
    ),
    Gamma = dispersed(\(y, w, ...) -sum(w * log(y)), \(deviance, n, w, ...) {
      shape <- w / deviance
      w * (shape * (log(shape) - 1) - lgamma(shape) - 0.5)
    }),
    inverse.gaussian = dispersed(
      function(y, w, ...) -1.5 * sum(w * log(y)),
      \(deviance, n, w, ...) -w / 2 * (log(2 * pi / (w / deviance)) + 1)
    ),
    poisson = saturated(function(y, w, ...) {
      sum(w * stats::dgamma(y, y + 1, log = TRUE))
    }),
    binomial = c(
      saturated(function(y, w, trials, copies) {
        if (all(w == 1, y == (y > 0))) {
          return(0)
        }
        m <- if (any(trials > 1)) trials else w / copies
        sum(w * (lchoose(m, round(m * y)) / m + x_log_x(y) + x_log_x(1 - y)))
      }),
      fractional = function(weights) any(abs(weights - round(weights)) > 1e-3)
    ),
    "Negative Binomial" = saturated(function(y, w, ...) {
      deviance <- sum(for_any_rows(family$dev.resids)(y, y + 1, w))
      (deviance - family$aic(y, 1, y + 1, w, deviance)) / 2
    }),
    list()
  )
}

#' The elements of a Loss that give the intercept alone, exactly
#'
#' About any constant mean, a deviance is that about the responses' own mean
#' plus that of the one mean about the other. With an offset there is no such
#' rule, but for Poisson counts with the log link.
#' @param family Family object.
#' @noRd
null_of <- function(family) {
  rate <- family$link == "log" && grepl("^(quasi)?poisson$", family$family)
  residuals <- for_any_rows(family$dev.resids)
  list(
    reference = function(block) {
      w <- block$weights
      scale <- if (all(block$offset == 0)) 1 else if (rate) exp(block$offset)
      if (is.null(scale)) {
        return(c(NaN, NaN))
      }
      mu <- rep_len(0.5 * scale, length(w))
      c(sum(residuals(block$y, mu, w)), sum(w * scale))
    },
    null = function(reference, total) {
      mu <- total / reference[2]
      hush <- if (isTRUE(mu > 0 && mu < 1)) identity else suppressWarnings
      hush(
        c(family$linkfun(mu), reference[1] - residuals(mu, 0.5, reference[2]))
      )
    }
  )
}
