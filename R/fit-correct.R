# Correcting the estimate for the linearisation error of model-error.R.
#
# The summary plus that error is not convex, so no solver is given it whole. It
# is minimised on the support alone, and its tangent there is added to Inter.

#' A Draft whose summary and estimate are corrected
#' @param draft Draft, with its estimate; its state is not changed.
#' @noRd
corrected <- function(draft) {
  if (!estimator_of(draft$record)$guarded || one_class(draft$record)) {
    return(draft)
  }
  if (sampled_rows(draft$record) == 0) {
    error <- unmeasured_error(draft$record, draft$state)
    draft$record <- with_error(draft$record, support_of(draft$record), error)
    return(draft)
  }
  for (round in seq_len(tuning$corrections)) {
    before <- draft$record
    draft$record <- corrected_on_support(draft)
    moved <- max(abs(draft$record$correction$gradient - before$correction$gradient) /
      pmax(before$moments$scale, 1e-300)) / sqrt(before$information * record_unit(before))
    if (round == tuning$corrections || !isTRUE(moved > tuning$warned_error)) {
      break
    }
    draft <- storage_of(before)$solve(draft)
  }
  if (max(draft$record$error) > tuning$warned_error) {
    draft$record <- with_safer_estimate(draft)
  }
  draft
}

#' The record after one correction, with the error that it leaves
#'
#' An estimated error that is mostly sampling noise is shrunk, by the James-Stein
#' rule. So is one whose removal would leave a larger error.
#' @inheritParams corrected
#' @noRd
corrected_on_support <- function(draft) {
  record <- draft$record
  columns <- sort(union(1, support_of(record)))
  measure <- function(beta, share = NULL) {
    found <- linearisation_error(record, draft$state, beta, columns)
    found$bias <- found$moves(found$gradient)
    signal <- max(1 - sum(found$noise^2) / sum(found$bias^2), 0, na.rm = TRUE)
    found$share <- share <- share %||% signal
    found$left <- sqrt(
      (1 - share)^2 * signal * found$bias^2 + max(share, 1 - signal)^2 * found$noise^2
    )
    found
  }
  found <- measure(record$beta)
  applied <- record$correction$gradient[columns]
  missing <- found$moves(found$gradient - applied)
  as_it_is <- sqrt(pmax(missing^2, found$noise^2))
  as_it_is[is.na(as_it_is)] <- Inf
  wanted <- found$moves(found$share * found$gradient - applied)
  needless <- isTRUE(max(abs(wanted)) < tuning$ignored_error)
  for (share in if (!needless && !estimator_of(record)$eager) found$share / c(1, 2, 4)) {
    beta <- corrected_coefficients(draft, columns, share)
    after <- measure(beta, share)
    if (isTRUE(sum(after$left^2) <= 1.5 * sum(as_it_is^2))) {
      whole <- linearisation_error(record, draft$state, beta, seq_along(beta))
      record <- with_correction(
        record, share * whole$gradient,
        share * (whole$value - sum(whole$gradient * beta))
      )
      result <- resume(surrogate(record, draft$state), beta, beta)
      record <- adopt(record, result, NULL)
      return(with_error(record, columns, after$left))
    }
  }
  with_error(record, columns, pmin(as_it_is, 1e100))
}

#' Minimise the surrogate plus a share of its error, on some columns
#'
#' The gradient of any penalty is held as it is.
#' @inheritParams corrected
#' @param columns Integer vector, ascending from 1, with the whole support.
#' @param share Number.
#' @noRd
corrected_coefficients <- function(draft, columns, share) {
  record <- draft$record
  beta <- record$beta
  penalty <- -expand(surrogate(record, draft$state), beta, columns)$gradient
  penalty[columns %in% at_bounds(record)] <- 0
  # The sampled rows count in full, in place of their expansions.
  rows <- record$subsample$rows
  notes <- record$subsample$notes
  weights <- share * sampling_weights(record)
  at <- sampled_losses(record, beta)
  f <- surrogate(record, draft$state, rows)
  slopes <- list(slope = weights * at$linear_slope)
  gradient <- expand(f, beta, columns, slopes)$also$slope[, 1]
  hess <- gram(
    f, columns, weights * notes$curvature,
    if (!is.null(notes$link)) sqrt(weights) * notes$link
  )
  draft$record <- keep_blocks(
    with_correction(record), c(record$held, weighted_sample(record, share))
  )
  view <- narrow(draft, columns, less = hess)
  change <- penalty - gradient
  view$record <- with_linear_term(
    view$record, change,
    -sum(weights * at$linear_value) - sum(change * beta[columns])
  )
  f <- surrogate(view$record, view$state)
  replace(beta, columns, solve_with(C_refine, f, beta[columns], ridge = 0)$beta)
}

#' A record with the estimate from its raw rows alone, if that is the safer
#'
#' It is if the summary's has the larger error, or does worse on those rows than
#' the intercept alone.
#' @inheritParams corrected
#' @noRd
with_safer_estimate <- function(draft) {
  record <- draft$record
  rows <- c(record$held, weighted_sample(record))
  raw <- keep_blocks(without_past(record, record$beta, discount = 0), rows)
  f <- surrogate(raw, draft$state)
  loss <- function(beta) expand(f, beta, 1)$value
  absurd <- !isTRUE(loss(record$beta) <= loss(null_model(record)))
  if (!absurd && max(record$error) < sqrt(max(sampling_weights(record)) - 1) / 2) {
    return(record)
  }
  raw <- storage_of(record)$solve(replace(draft, "record", list(raw)))$record
  columns <- sort(union(1, support_of(raw)))
  error <- linearisation_error(raw, draft$state, raw$beta, columns, FALSE)$noise
  if (!absurd && !isTRUE(max(error) < max(record$error))) {
    return(record)
  }
  with_error(adopt(record, raw, raw$choice$lambda), columns, error)
}
