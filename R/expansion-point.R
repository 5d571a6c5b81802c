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
  f <- surrogate(record, state)
  f$criterion <- record_criterion(record)
  f$criterion$threshold <- f$criterion$threshold / 2
  # The last expansion point has the extra columns of the last such search.
  start <- ifelse(record$beta == 0, record$past$origin, record$beta)
  start <- resume(f, start, record$beta)$beta
  search <- record$unsearched == 0 || held_rows(record$held) >= gather_rows
  routine <- if (search) C_search else C_refine
  solve_with(routine, f, start, ridge = 10 * f$weak_ridge)$beta
}
