# The approximate posterior of the coefficients: a Laplace approximation under
# an empirical Bayes prior (see src/posterior.h). It gives each row's linear
# predictor a mean and a variance, and so the risk in expanding the row.

#' The approximate posterior that a record's rows give: see src/posterior.h
#' @param record Record, with its estimate.
#' @param f Surrogate.
#' @param rounds Number of Newton steps at most; with none, its mean is the
#'   estimate.
#' @noRd
posterior_of <- function(record, f, rounds = tuning$rounds) {
  loss <- loss_of(record)
  rounds <- min(rounds, loss$newton_steps, if (one_class(record)) 0)
  size <- model_size(record$beta)
  # A working set must keep places for new columns.
  free <- if (!is.null(f$members)) (length(f$members) - size) %/% 2
  spare <- min(tuning$spare_columns, free)
  dispersion <- dispersion_of(record)
  scales <- robust_scales(f)
  if (is_clustered(record)) {
    # Such columns would fit the clusters' own effects, which no estimate keeps.
    shared <- record$noise$excess > tuning$shared_excess & record$beta == 0
    f$role[shared] <- excluded
  }
  # The weak prior has heavy tails, so that it hardly shrinks a steep effect.
  ridges <- tuning$weak_ridge * f$pseudocount * scales^2
  ridges <- ridges / (1 + ridges * record$beta^2 / dispersion)
  posterior <- solve_with(
    C_posterior, ungrouped(f),
    if (rounds > 0) posterior_start(record, f) else record$beta,
    ridges = ridges, robust = scales, means = record$moments$mean,
    dispersion = dispersion, threshold = threshold_of(record),
    widest = loss$widest(), rounds = rounds, most = size + spare
  )
  posterior$dispersion <- dispersion
  posterior$precision <- record$information / record$exposure[1] / dispersion
  posterior
}

#' Where to look for the posterior's mean from
#'
#' The posterior judges each column alone, and misses a few that mask each
#' other. That matters only if rows must go early, while much is unknown.
#' @inheritParams posterior_of
#' @noRd
posterior_start <- function(record, f) {
  starts <- list(record$beta, record$past$origin)
  if (is_early(record)) {
    f$criterion <- record_criterion(record)
    f$criterion$threshold <- tuning$lower_threshold * f$criterion$threshold
    f$role[-(f$members %||% seq_along(f$role))] <- excluded
    ridge <- tuning$start_ridge * f$pseudocount
    starts[[3]] <- solve_with(C_search, f, record$beta, ridge = ridge)$beta
  }
  values <- vapply(starts, function(beta) expand(f, beta, 1)$value, 0)
  starts[[c(which.min(values), 1)[1]]]
}

#' Whether there are so few rows that by default none would have been released
#' @param record Record.
#' @noRd
is_early <- function(record) effective_rows(record) <= tuning$hold

#' The risk in expanding each of some rows: see src/risk.h
#' @param record Record, with its posterior.
#' @param state External pointer.
#' @param rows List of blocks.
#' @returns List of each row's `risk`, and the `variance` to average its
#'   expansion over, if any.
#' @noRd
row_risks <- function(record, state, rows) {
  loss <- loss_of(record)
  posterior <- record$posterior
  # A loss that does not read the result is spared the work.
  delayedAssign("found", solve_with(
    C_risks, surrogate(record, state, rows), NULL,
    posterior = posterior,
    dispersion = posterior$dispersion %||% dispersion_of(record),
    precision = sum(posterior$precision), range = tuning$range,
    meat = keeps_scores(record), widest = loss$widest(),
    unseen = posterior$unseen %||% 1
  ))
  loss$risks(rows, found$risk, found$variance)
}

#' The risk below which a row is released, even if there is room for it
#' @param record Record.
#' @noRd
negligible_risk <- function(record) {
  # The subsample does not correct the meat, so its rows are held longer.
  if (keeps_scores(record)) tuning$negligible_meat else tuning$negligible
}
