# Outside the likelihoods with a known dispersion, the threshold needs the noise
# in the score, and a smoothed loss needs its width. Both come from residuals.
#
# A Tally sums over rows: their `weight`; their squared residuals, `clipped` as
# in Huber's scale; their squared `scores`; their `curvature`; and the excess of
# their `pearson` statistic over their deviance.

noise_part <- new_part(
  new = function(start) {
    list(noise = list(
      unit = 0, largest = 0, scale = 0, width = 1, additive = TRUE
    ))
  },
  absorb = function(record, solved, columns) solved["noise"],
  # It is calibrated anew for each solve.
  ignores = c(
    "admit", "discount", "widen", "recentre", "merge", "flip", "migrate"
  )
)

#' Change some elements of the Noise
#' @param record Record.
#' @param changes Named list, or `NULL`.
#' @noRd
with_noise <- function(record, changes) {
  record$noise[names(changes)] <- changes
  record
}

#' Whether a record keeps a tally
#' @param record Record.
#' @noRd
is_calibrated <- function(record) {
  loss_of(record)$dispersion == "calibrated"
}

#' Set the width and the noise from the residuals of `record$beta`
#' @param record Record that has admitted a batch.
#' @noRd
calibrate <- function(record) {
  n <- effective_rows(record)
  size <- model_size(record$beta)
  room <- max(1 - (size + 1) / n, 0.5)
  doubt <- min((size + threshold_of(record)) / n, 1)
  loss <- loss_of(record)
  record <- with_noise(record, loss$smooth(doubt, residual_scale(record, room)))
  tally <- record$past$tally +
    loss$tally(loss, record, record$held, record$beta)
  unit <- tally[["scores"]] / tally[["curvature"]] / room
  if (!is.finite(unit)) {
    unit <- max(record$noise$unit, 1)
  }
  # Noiseless data leave only rounding, which must not be taken for a signal.
  record$noise$largest <- max(record$noise$largest, min(unit, 1e300))
  record$noise$unit <- max(unit, 1e-20 * record$noise$largest, 1e-300)
  record
}

#' Huber's scale of the residuals of all rows so far
#' @param record Record that has admitted a batch.
#' @param room Number, the share of the degrees of freedom that is left.
#' @noRd
residual_scale <- function(record, room) {
  w <- stacked(record$held, "weights")
  size <- abs(
    stacked(record$held, "y") - score_rows(record, record$held, record$beta)$eta
  )
  past <- record$past$tally
  tail <- stats::pnorm(-clip)
  expected <- 1 - 2 * clip * stats::dnorm(clip) + 2 * (clip^2 - 1) * tail
  total <- room * expected * (past[["weight"]] + sum(w))
  response <- response_moments(record$moments)
  least <- 1e-9 * sqrt(response$variance[1]) + 1e-14 * abs(response$mean[1]) +
    1e-140
  scale <- max(stats::median(size), record$noise$scale, least, na.rm = TRUE)
  for (step in 1:100) {
    last <- scale
    clipped <- past[["clipped"]] + sum(w * pmin(size, clip * scale)^2)
    scale <- max(sqrt(clipped / total), least)
    if (abs(scale - last) < 1e-4 * scale) {
      break
    }
  }
  scale
}

#' Estimate, and calibrate again, until the two agree
#' @param record Record that has admitted a batch.
#' @param solve Function of a record, returning it with a new estimate.
#' @noRd
estimate_calibrated <- function(record, solve) {
  solved <- record
  for (attempt in 1:12) {
    last <- solved$noise
    noise <- calibrate(solved)$noise
    change <- c(noise$unit / last$unit, noise$width / last$width)
    if (attempt > 1 && all(abs(log(change)) < 0.05)) {
      break
    }
    # Only the estimate carries over from one attempt to the next.
    record <- adopt(record, solved, NA)
    solved <- solve(with_noise(record, noise))
  }
  solved
}
