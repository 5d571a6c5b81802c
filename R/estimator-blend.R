# An average of candidates predicts better than they do on average, by as much
# as they disagree. So a tuner keeps `slopes`: over rows that they had not seen,
# the derivative of the deviance at each candidate (a row) towards each other
# one (a column). In between, the slope is taken to be linear.

#' What some rows add to the slopes
#' @param at List from `score_rows()`, for the candidates.
#' @param weights Double vector, one for each row.
#' @param best Number: the best candidate so far.
#' @inheritParams least
#' @noRd
candidate_slopes <- function(at, weights, best, unit) {
  eta <- at$eta - at$eta[, best]
  residual <- weights * (at$residual - at$residual[, best])
  # A candidate that is wild on a row pays for it, but not for good.
  damping <- sqrt(pmin(wild_row * unit / abs(eta * residual), 1))
  finite <- \(x) if (is.finite(sum(x))) x else replace(x, !is.finite(x), 0)
  products <- crossprod(
    finite(damping * residual + weights * at$residual[, best]),
    finite(damping * eta)
  )
  2 * (diag(products) - products)
}

# The most that one row counts against a candidate, in dispersions.
wild_row <- 1000

#' The first of the least losses, so that rounding never breaks a tie
#' @param loss Double vector.
#' @param unit Number, the deviance of one chi-square.
#' @noRd
least <- function(loss, unit) which(loss <= min(loss) + 1e-3 * unit)[1]

#' The weight of each candidate in the estimate
#'
#' From the best alone, the one that helps most is mixed in, while that gains
#' more than chance would.
#' @param tuner Tuner.
#' @noRd
blend_weights <- function(tuner) {
  alone <- function(k) replace(0 * tuner$loss, k, 1)
  w <- alone(least(tuner$loss, tuner$unit))
  for (step in seq_len(4 * !is.null(tuner$slopes))) {
    slope <- c(w %*% tuner$slopes)
    slope <- slope - sum(w * slope)
    curvature <- pmax(-c(tuner$slopes %*% w) - slope, 1e-6 * tuner$unit)
    share <- pmin(pmax(-slope / curvature, 0), 1)
    change <- share * (slope + share * curvature / 2) * (share > 0.1)
    k <- least(change, tuner$unit)
    if (!isTRUE(change[k] < -0.5 * tuner$unit)) {
      break
    }
    w <- (1 - share[k]) * w + share[k] * alone(k)
  }
  if (is.null(tuner$slopes)) {
    return(w)
  }
  # A rule that is not yet fitted was scored by its stand-in.
  vapply(seq_along(w), function(k) sum(w[tuner$stand_in == k]), 0)
}
