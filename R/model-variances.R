# The empirical variance of each column's score, as in a sandwich estimator:
# sum s z^2, where z is the column and s a row's squared score.
#
# The score moments of some rows are a matrix with a row for each column of Z:
# the sums of s z, s z^2 and s z^3. The first centres the second. The third
# shows if a few rows carry the column, and so gives the degrees of freedom.

#' Each column's score variance over its information, at the estimate
#' @param record Record that has admitted a batch.
#' @param state External pointer.
#' @param columns Integer vector from 1.
#' @param hand Flag: whether the scores of the rows in hand count.
#' @returns List of that `ratio` and its degrees of freedom `df`; the ratio
#'   `pooled` over the rows; and the `deviance`.
#' @noRd
score_noise <- function(record, state, columns, hand = TRUE) {
  loss <- loss_of(record)
  rows <- if (hand) record$held else list()
  also <- list(curvature = NULL)
  at <- expand(surrogate(record, state), record$beta, columns, also, hand)
  variances <- released_variances(record, state, record$beta, columns) +
    loss$variances(record, rows, record$beta, at$variances, columns)
  own <- centred(record, variances, at, at$first + at$also$curvature[, 1])
  n <- effective_rows(record)
  scale <- record$moments$scale[columns]
  carried <- pmin(n * (scale / own$skew)^2, n, na.rm = TRUE)
  each <- loss$pooling(columns, scale)
  list(
    ratio = own$variance / own$information * pmin(1 + 1 / carried, 2),
    df = pmax(pmin(carried - 1, n / 3), 1), deviance = 2 * at$value,
    pooled = sum((each * own$variance)[each > 0]) /
      sum((each * own$information)[each > 0])
  )
}

#' Sums about each column's mean under the curvature, given an intercept
#' @param record Record.
#' @param variances Matrix, the score moments of some columns, from the first.
#' @param at List from `expand()`, for the same.
#' @param first Double vector, the first column of their Hessian.
#' @noRd
centred <- function(record, variances, at, first = at$first) {
  middle <- has_constant(record) * first / max(first[1], 1e-300)
  middle[1] <- 0
  variances <- about(variances, middle)
  list(
    middle = middle, variance = pmax(variances[, 2], 0),
    skew = variances[, 3] / variances[, 2],
    information = pmax(at$diagonal - middle * first, 1e-12 * at$diagonal)
  )
}

#' The score moments of the released rows, were they expanded at another point
#'
#' Their residuals included effects that had not yet been found. So the moments
#' shrink in step with their deviance, and a column's own effect is taken out
#' where the expansion is exact.
#' @inheritParams score_noise
#' @param point Double vector.
#' @noRd
released_variances <- function(record, state, point,
                               columns = seq_along(point)) {
  past <- record$past
  variances <- past$variances
  if (!missing(columns)) {
    variances <- variances[columns, , drop = FALSE]
  }
  least <- loss_of(record)$least_noise()
  moved <- if (least != 1 && past$constant > 0) differing(point, past$origin)
  if (length(moved) == 0) {
    return(variances)
  }
  moved <- union(1, moved)
  at <- expand_past(record, state, point, moved)
  if (has_exact_expansion(record) && length(moved) > 1) {
    own <- centred(record, past$variances[moved, , drop = FALSE], at)
    score <- function(gradient) gradient - own$middle * gradient[1]
    weight <- mean_weight(record) * discounted_variance(record)
    share <- pmin(weight * own$skew^2 / own$information, 1)
    change <- share * (score(at$gradient)^2 - score(past$inter[moved])^2)
    change <- pmax(change, -own$variance)
    k <- which(is.finite(change * own$skew) & moved %in% columns[-1])
    rows <- match(moved[k], columns)
    cubes <- own$skew + 3 * own$middle
    variances[rows, 2:3] <- variances[rows, 2:3] +
      change[k] * cbind(1, cubes[k])
  }
  variances * min(max(at$value / past$constant, least), 1)
}

#' Write all that is left of the released rows about another origin
#' @param record Record.
#' @param state External pointer.
#' @param point Double vector.
#' @noRd
with_origin <- function(record, state, point) {
  with_summary(
    with_clusters_at(record, state, point),
    expand_past(record, state, point), point,
    released_variances(record, state, point), record$past$discount,
    moved = distance_to(record, state, point)
  )
}
