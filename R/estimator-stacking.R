# Stacking: the estimate is sum_k w_k beta_k, with the weights w >= 0, summing
# to 1, that minimise the held-out deviance of that average. The rows are gone,
# so a tuner keeps the directional `derivatives` of the held-out deviance at
# each candidate (a row) towards each other one (a column). In between, the
# deviance is taken to be quadratic.

#' What some rows add to the directional derivatives
#' @param at List from `score_rows()`, for the candidates.
#' @param weights Double vector, one for each row.
#' @param best Number: the best candidate so far.
#' @inheritParams least
#' @param engine List from `engine_of()`.
#' @noRd
directional_derivatives <- function(at, weights, best, dispersion,
                                    engine = no_engine) {
  # Cap each row's effect, so that one outlier cannot rule a candidate out.
  products <- .Call(C_residual_products, list(
    engine = engine, eta = at$eta, residual = at$residual, best = best,
    weights = rep_len(weights, nrow(at$eta)),
    most = tuning$wild_row * dispersion
  ))
  2 * (diag(products) - products)
}

# Losses that differ by fewer chi-squares differ only by rounding.
tie <- 1e-3

#' The first of the least losses, so that rounding never breaks a tie
#' @param loss Double vector.
#' @param dispersion Number, the deviance of one chi-square.
#' @noRd
least <- function(loss, dispersion) {
  which(loss <= min(loss) + tie * dispersion)[1]
}

#' The weight of each candidate in the estimate
#'
#' By Frank-Wolfe steps from the best candidate: the one that lowers the
#' held-out deviance most is mixed in, while any earns a large enough share.
#' @param tuner Tuner.
#' @noRd
stacking_weights <- function(tuner) {
  alone <- function(k) replace(0 * tuner$loss, k, 1)
  w <- alone(least(tuner$loss, tuner$dispersion))
  if (is.null(tuner$derivatives)) {
    return(w)
  }
  for (step in seq_along(w)) {
    derivative <- c(w %*% tuner$derivatives)
    derivative <- derivative - sum(w * derivative)
    curvature <- pmax(
      -c(tuner$derivatives %*% w) - derivative, tie * tuner$dispersion
    )
    share <- pmin(pmax(-derivative / curvature, 0), 1)
    change <- share * (derivative + share * curvature / 2) *
      (share > tuning$least_share)
    k <- least(change, tuner$dispersion)
    if (!isTRUE(change[k] < -tie * tuner$dispersion)) {
      break
    }
    w <- (1 - share[k]) * w + share[k] * alone(k)
  }
  # A rule that is not yet fitted gives its weight to its proxy.
  vapply(seq_along(w), function(k) sum(w[tuner$stand_in == k]), 0)
}
