#' Where to expand the rows that are released
#'
#' Rows that must go before the estimate is good, or that are most of the stream
#' so far, are expanded at a fit with half the threshold and a ridge. A true
#' column that is left out there costs far more than a false one that is let in.
#' @param record Record, with its estimate.
#' @param state External pointer.
#' @noRd
expansion_point <- function(record, state) {
  if (is_guided(record)) {
    point <- record$guide$beta
    point[1] <- point[1] + sum(record$centre * point)
    usable <- is.finite(sum(score_rows(record, record$held, point)$deviance))
    stored <- record$working$members %||% seq_along(point)
    if (usable && all(point[-stored] == 0)) {
      return(point)
    }
  }
  if (is_own_best_point(record)) {
    return(record$beta)
  }
  view <- solver_view(record, state)
  view$widen(relaxed_estimate(view$record, view$state))
}

#' Whether no point would do better than the estimate
#' @param record Record, with its estimate.
#' @noRd
is_own_best_point <- function(record) {
  own_is_best <- if (record$choice$penalty == "lasso") {
    record$tune == "prediction" || family_of(record)$quadratic
  } else {
    backlog <- record$updates > 1 && 2 * held_rows(record$held) > record$nobs
    !is.null(record$control$schedule) || family_of(record)$quadratic ||
      (good_to_expand(record) && !backlog)
  }
  own_is_best || record$moments$free == 0 || one_class(record)
}

#' A fit with half the threshold, and a ridge
#' @param record Record, with its estimate.
#' @param state External pointer.
#' @noRd
relaxed_estimate <- function(record, state) {
  f <- wary_surrogate(record, state)
  f$criterion <- record_criterion(record)
  f$criterion$threshold <- f$criterion$threshold / 2
  # The last expansion point has the extra columns of the last such search.
  start <- ifelse(record$beta == 0, record$past$origin, record$beta)
  start <- resume(f, start, record$beta)$beta
  search <- record$unsearched == 0 || held_rows(record$held) >= gather_rows
  routine <- if (search) C_search else C_refine
  solve_with(routine, f, start, ridge = 10 * f$weak_ridge)$beta
}

#' With a working set, weaken summaries that were expanded far from `point`
#'
#' Very wide rows cannot be held until the support is known. When the estimate
#' then jumps, their expansions would bias it more than they inform it.
#' @param record Record, with its estimate.
#' @param state External pointer.
#' @param point Double vector, the new expansion point.
#' @noRd
distrust_past <- function(record, state, point) {
  applies <- !is.null(record$working) && family_of(record)$separable
  if (!applies || !has_past(record) || good_to_expand(record)) {
    return(record)
  }
  past <- record$past
  at <- expand(surrogate(record, state, list()), point)
  # The mean square of the change in the released rows' linear predictors
  jump <- sum((at$gradient - past$inter) * (point - past$origin)) /
    at$diagonal[1]
  # Less information makes larger jumps. So that this cannot feed on itself, a
  # share of the released rows always counts.
  released <- record$nobs - held_rows(record$held)
  counting <- released - record$working$distrusted
  least <- min(0.3 * released / counting, 1)
  trust <- max(1 / (1 + 4 * jump^2), least, na.rm = TRUE)
  record$working$distrusted <- released - trust * counting
  record$past[c("inter", "origin", "constant", "discount")] <-
    list(trust * at$gradient, point, at$value, trust * past$discount)
  record
}
