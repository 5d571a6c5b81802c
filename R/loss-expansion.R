# How far a loss can be trusted to follow its second-order Taylor expansion.
# Each function here gives some elements of a Loss.

#' A loss that departs from its expansion
#' @noRd
inexact_expansion <- function() {
  list(
    remainder = identity, # its size, given a rough bound on it
    newton_steps = Inf, # the most that its minimum can need
    sampled = function() tuning$sampled, # the subsample's share of the raw rows
    widest = function() 1e300, # the most variance to average a row's loss over
    # What `row_risks()` returns, given the `risk` and `variance` found by C
    risks = function(rows, risk, variance) {
      list(risk = risk, variance = variance)
    },
    # For `guessed_starts()`: the response's share in a guess at each mean, and
    # whether to search for a sparse fit to it
    guesses = list(list(0.5, TRUE), list(0.5, FALSE), list(0, FALSE)),
    ridge_unit = function(count) 0, # of the weak ridge, given `pseudocount()`
    quadratic = FALSE, separable = FALSE
  )
}

#' A quadratic loss, which equals its expansion
#' @noRd
exact_expansion <- function() {
  list(
    quadratic = TRUE, remainder = function(bound) 0, newton_steps = 0,
    sampled = function() 0, guesses = list(), least_noise = function() 0,
    risks = function(rows, risk, variance) list(risk = risk, variance = NULL)
  )
}

#' A loss that levels off, so that its minimum can lie at infinity
#'
#' That is separation, in logistic regression. A weak ridge keeps the
#' coefficients finite.
#' @noRd
separable_loss <- function() {
  list(separable = TRUE, widest = \() tuning$widest, ridge_unit = identity)
}

#' A loss whose best constant predictor does not follow from the mean response
#' @noRd
no_link <- function() list(linkfun = function(mu) NaN, guesses = list())
