# Correcting the estimate for the linearisation error of model-error.R.
#
# The summary plus that error is not convex, so no solver is given it whole. It
# is minimised on the support alone, and its tangent there is added to Inter.

#' A Draft whose summary and estimate are corrected
#' @param draft Draft, with its estimate; its state is not changed.
#' @noRd
corrected <- function(draft) {
  record <- draft$record
  if (!supports(record, "holding") || one_class(record)) {
    return(draft)
  }
  if (sampled_rows(record) == 0) {
    error <- unmeasured_error(record, draft$state)
    draft$record <- with_error(record, support_of(record), error)
    return(draft)
  }
  draft$record <- corrected_on_support(draft)
  for (round in seq_len(tuning$corrections - 1)) {
    if (!isTRUE(largest_change(record, draft$record) > tuning$warned_error)) {
      break
    }
    draft <- storage_of(record)$solve(draft, selected)
    record <- draft$record
    draft$record <- corrected_on_support(draft)
  }
  if (max(draft$record$error) > tuning$warned_error ||
    isTRUE(draft$record$deviance < 0)) {
    draft$record <- with_safer_estimate(draft)
  }
  replace(draft, "record", list(with_calibration(draft$record, NULL)))
}

#' The most that a new correction has moved a stored column's z, roughly
#' @param before,after Records.
#' @noRd
largest_change <- function(before, after) {
  own <- storage_of(after)$stored(after)
  change <- after$correction$gradient[own] - before$correction$gradient[own]
  scale <- before$moments$scale[own]
  max(abs(change / scale)[scale > 0], 0) /
    sqrt(before$information * dispersion_of(before))
}

#' The record after one correction, with the error that it leaves
#'
#' An estimated error that is mostly sampling noise is shrunk, by the rule of
#' James and Stein. It is shrunk further if removing it would leave a larger
#' one.
#' @inheritParams corrected
#' @noRd
corrected_on_support <- function(draft) {
  record <- draft$record <- calibrated(draft$record, draft$state)
  columns <- sort(union(1, support_of(record)))
  error_at <- \(beta) linearisation_error(record, draft$state, beta, columns)
  found <- error_at(record$beta)
  applied <- record$correction$gradient[columns]
  now <- pmax(abs(found$moves(found$gradient - applied)), found$noise)
  now <- pmin(now, 1e100, na.rm = TRUE)
  wanted <- found$moves(found$signal * found$gradient - applied)
  needless <- isTRUE(max(abs(wanted)) < tuning$ignored_error)
  for (share in if (!needless) found$signal / estimator_of(record)$divisors) {
    beta <- corrected_coefficients(draft, columns, share)
    left <- error_left(error_at(beta), share)
    if (isTRUE(sum(left^2) <= tuning$worse_error * sum(now^2))) {
      return(with_error(corrected_at(draft, beta, share), columns, left))
    }
  }
  with_error(record, columns, now)
}

#' The record with a share of the error at some coefficients removed, and those
#' as its estimate
#' @inheritParams corrected
#' @param beta Double vector.
#' @param share Number.
#' @noRd
corrected_at <- function(draft, beta, share) {
  error <- error_tangent(draft$record, draft$state, beta)
  record <- with_correction(
    draft$record, share * error$gradient,
    share * (error$value - sum(error$gradient * beta))
  )
  adopt(record, resume(surrogate(record, draft$state), beta, beta), NULL)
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
    with_clusters(with_correction(record), NULL),
    c(record$held, weighted_sample(record, share))
  )
  view <- narrow(draft, columns, less = hess)
  change <- penalty - gradient
  view$record <- with_linear_term(
    view$record, change,
    -sum(weights * at$linear_value) - sum(change * beta[columns])
  )
  f <- surrogate(view$record, view$state)
  # Far from the estimate, this objective may fall without bound.
  f$tuning$newton_steps <- tuning$rounds
  replace(beta, columns, solve_with(C_refine, f, beta[columns], ridge = 0)$beta)
}

#' A record with the estimate from its raw rows alone, if that is the safer
#'
#' It is if the other is absurd; or has the larger error, and fits them worse.
#' Only an absurd one is replaced by a search of all columns: a sampled row
#' stands for so many that any rare column of it would look real.
#' @inheritParams corrected
#' @noRd
with_safer_estimate <- function(draft) {
  record <- draft$record
  absurd <- is_absurd(record)
  if (!absurd && !may_be_safer(draft)) {
    return(record)
  }
  rows <- c(record$held, weighted_sample(record))
  raw <- keep_blocks(without_past(record, record$beta, discount = 0), rows)
  raw <- as_draft(raw, draft$state)
  own <- sort(pinned_columns(raw$record))
  raw <- if (absurd) storage_of(record)$solve(raw) else solve_on(raw, own)
  raw <- raw$record
  columns <- sort(union(1, support_of(raw)))
  error <- linearisation_error(raw, draft$state, raw$beta, columns, FALSE)$noise
  # An absurd estimate has an absurd dispersion, which would hide any error.
  if (absurd && !isTRUE(dispersion_of(record) <= dispersion_of(raw))) {
    record <- adopt(with_noise(record, raw$noise), raw, raw$choice$lambda)
  }
  error <- error * sqrt(dispersion_of(raw) / dispersion_of(record))
  other <- 2 * expand(surrogate(raw, draft$state), record$beta, 1)$value
  safer <- isTRUE(max(error) < max(record$error) && raw$deviance < other)
  if (!absurd && !safer) {
    return(record)
  }
  with_error(adopt(record, raw, raw$choice$lambda), columns, error)
}

#' Whether the raw rows alone could have the smaller error, before solving
#'
#' They are rarely within a standard error of all the rows. Their sampling noise
#' at this estimate is near that at their own.
#' @inheritParams corrected
#' @noRd
may_be_safer <- function(draft) {
  record <- draft$record
  columns <- sort(union(1, support_of(record)))
  max(record$error) >= 1 && !isTRUE(tuning$noisier * max(record$error) < max(
    linearisation_error(record, draft$state, record$beta, columns, FALSE)$noise
  ))
}

#' Whether the raw rows show the estimate to be worse than the intercept alone
#'
#' So it is, too, if the summary puts its deviance as far below zero as they put
#' it above.
#' @param record Record with a subsample.
#' @noRd
is_absurd <- function(record) {
  both <- cbind(record$beta, null_model(record))
  rows <- c(weighted_sample(record), record$held)
  deviance <- stacked(rows, "weights") * score_rows(record, rows, both)$deviance
  excess <- deviance[, 1] - deviance[, 2]
  variance <- (1 - 1 / sampling_weights(record)) *
    excess[seq_len(sampled_rows(record))]^2
  chance <- min(tuning$plain_z * sqrt(sum(variance)), abs(sum(deviance[, 2])))
  own <- sum(deviance[, 1])
  !isTRUE(sum(excess) <= chance) || isTRUE(own > 0 && record$deviance < -own)
}
