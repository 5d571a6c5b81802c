# tune = "selection": minimise the surrogate under one penalty, at the threshold
# of model-criterion.R.

selection_estimator <- list(
  label = function(record) {
    name <- c(hard = "hard threshold", lasso = "lasso", elastic = "elastic net")
    name <- name[[record$choice$penalty]]
    ensemble <- if (isTRUE(record$choice$stacked)) "blend led by "
    paste0(ensemble, name, ", tuned for ", record$tune)
  },
  start = function(record) with_beta(record, null_model(record)),
  observe = function(record, block) record,
  fit = function(record, state) {
    solve <- function(record) selected(record, state)
    record <- with_guess(record, state)
    if (is_clustered(record) && record$moments$free > 0) {
      return(estimate_with_clusters(record, state, solve))
    }
    estimate_with_noise(record, state, solve, TRUE, 0)
  },
  unshrunk = function(record) {
    record$choice$penalty == "hard" && record$choice$ridge == 0 &&
      !isTRUE(record$choice$stacked)
  },
  gather = function(record) tuning$gather,
  is_due = \(record) refresh_is_due(record) && !is_put_off(record),
  watches = function(record) TRUE, places = function(needed) 2 * needed,
  # In mid-stream the error comes and goes.
  warned_error = function(final) tuning$warned_error * if (final) 1 else 2,
  divisors = c(1, 2, 4)
)

#' A record with a new estimate, under the Noise that it has
#' @param record Record that has admitted a batch, and stores all of its Hess.
#' @param state External pointer.
#' @noRd
selected <- function(record, state) {
  solve_safely(record, surrogate(record, state), solve_selection)
}

#' Solve under the record's own penalty, at the criterion's threshold
#' @param record Record.
#' @param f Surrogate, with its `criterion`.
#' @param start Estimate: the last one, made safe.
#' @noRd
solve_selection <- function(record, f, start) {
  penalty <- record$penalties
  rule <- list(
    penalty = penalty, ridge = (penalty == "elastic") + 0,
    level = if (penalty == "hard") 1 else sqrt(f$criterion$threshold),
    traced = if (record$control$trace) 100
  )
  result <- within_trust_region(record, f, rule, solve_rule(f, start, rule))
  if (!is.null(result$iterates)) {
    result$iterates <- shift_beta(
      result$iterates, -record$centre, anchors(record)
    )
    record <- note_trace(record, result)
  }
  adopt(record, result, result$lambda, rule)
}

#' Whether a refresh can wait until the rows have doubled
#' @param record Record.
#' @noRd
is_put_off <- function(record) {
  record$tune == "selection" && awaits_nonzeros(record) &&
    record$unsearched < tuning$sparse_refresh * effective_rows(record)
}
