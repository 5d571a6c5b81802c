# Which rows stay raw, and where the others are expanded. A row's expansion is
# only as good as the estimate that it is expanded at, and it can never be
# redone. So early rows wait.

#' Expand the rows that need not stay
#' @param draft Draft, with its estimate.
#' @noRd
release <- function(draft) {
  count <- blocks_to_release(draft$record)
  if (count == 0) {
    return(draft)
  }
  point <- expansion_point(draft)
  storage <- storage_of(draft$record)
  if (!storage$complete && !good_to_expand(draft$record)) {
    draft$record <- storage$weaken(draft, point)
  }
  fold(draft, count, column_centres(draft$record), point)
}

#' How many of the oldest blocks to release now
#' @param record Record, with its estimate.
#' @noRd
blocks_to_release <- function(record) {
  sizes <- block_sizes(record$held)
  bound <- record$control$hold %||% storage_of(record)$hold(record)
  if (good_to_expand(record)) {
    gathered <- sum(sizes) >= gather_rows || sum(sizes) > bound
    return(if (gathered) length(sizes) else 0)
  }
  if (sum(sizes) <= bound) {
    return(0)
  }
  # Release enough to be worth a product, and keep the latest rows waiting.
  due <- min(sum(sizes), max(sum(sizes) - bound, gather_rows))
  which(cumsum(sizes) >= due)[1]
}

#' Whether released rows lose nothing, wherever they are expanded
#' @param record Record.
#' @noRd
expansion_is_exact <- function(record) {
  loss_of(record)$quadratic && !record$meat && storage_of(record)$complete
}

#' Whether the estimate is close enough to the truth to expand rows at it
#'
#' The variance of a row's linear predictor is about the model's size over the
#' information. A column that is still hidden just below the threshold adds the
#' threshold to that size.
#' @param record Record, with its estimate.
#' @noRd
good_to_expand <- function(record) {
  family <- loss_of(record)
  if (expansion_is_exact(record) || !is.null(record$guide)) {
    return(TRUE)
  }
  if (record$nobs <= (record$control$hold %||% 0)) {
    return(FALSE)
  }
  criterion <- record_criterion(record)
  doubt <- model_size(record$beta) + criterion$threshold
  # Only logistic and Poisson rows show their own risk in their curvature. The
  # rest, and rows behind a working set, wait as long as logistic ones would.
  plain <- family$canonical && storage_of(record)$complete
  if (!plain && criterion$n < 150 * doubt) {
    return(FALSE)
  }
  unit <- chi_square_unit(criterion, record$deviance)
  !family$separable || doubt * unit < 0.04 * record$information
}

#' Where to expand the rows that are released
#'
#' Rows that must go before the estimate is good, or that are most of the stream
#' so far, are expanded at a fit with half the threshold and a ridge. A true
#' column that is left out there costs far more than a false one that is let in.
#' @param draft Draft, with its estimate.
#' @noRd
expansion_point <- function(draft) {
  record <- draft$record
  storage <- storage_of(record)
  if (is_guided(record)) {
    point <- record$guide$beta
    point[1] <- point[1] + sum(record$centre * point)
    usable <- is.finite(sum(score_rows(record, record$held, point)$deviance))
    if (usable && all(point[-storage$stored(record)] == 0)) {
      return(point)
    }
  }
  if (is_own_best_point(record)) {
    return(record$beta)
  }
  view <- storage$view(draft)
  relaxed <- relaxed_estimate(view$record, view$state)
  replace(zeros(record), storage$stored(record), relaxed)
}

#' Whether no point would do better than the estimate
#' @param record Record, with its estimate.
#' @noRd
is_own_best_point <- function(record) {
  backlog <- record$updates > 1 && 2 * held_rows(record$held) > record$nobs
  loss_of(record)$quadratic || record$moments$free == 0 || one_class(record) ||
    estimator_of(record)$expands_at_own(
      record, good_to_expand(record) && !backlog
    )
}

#' A fit with half the threshold, and a ridge
#' @param record Record, with its estimate.
#' @param state External pointer.
#' @noRd
relaxed_estimate <- function(record, state) {
  f <- search_surrogate(record, state)
  f$criterion <- record_criterion(record)
  f$criterion$threshold <- f$criterion$threshold / 2
  # The last expansion point has the extra columns of the last such search.
  start <- ifelse(record$beta == 0, record$past$origin, record$beta)
  start <- resume(f, start, record$beta)$beta
  search <- record$unsearched == 0 || held_rows(record$held) >= gather_rows
  routine <- if (search) C_search else C_refine
  solve_with(routine, f, start, ridge = 10 * f$weak_ridge)$beta
}
