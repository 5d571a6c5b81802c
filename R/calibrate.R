# Outside the likelihoods with a known dispersion, the threshold needs the noise
# in the score, and a smoothed loss needs its width. Both come from residuals.
#
# A Tally sums over rows: their `weight`; their squared residuals, `clipped` as
# in Huber's scale; their squared `scores`; their `curvature`; and the excess of
# their `pearson` statistic over their deviance.

#' A tally of no rows
#' @noRd
no_tally <- function() {
  c(weight = 0, clipped = 0, scores = 0, curvature = 0, pearson = 0)
}

#' What is known of the noise before any rows
#' @noRd
new_noise <- function() {
  list(unit = 0, largest = 0, scale = 0, width = 1, additive = TRUE)
}

#' Whether a record keeps a tally
#' @param record Record.
#' @noRd
is_calibrated <- function(record) {
  family_of(record)$dispersion == "calibrated"
}

#' One element of every block, end to end
#' @param blocks List of blocks.
#' @param name String.
#' @noRd
stacked <- function(blocks, name) {
  as.double(unlist(lapply(blocks, .subset2, name)))
}

clip <- 1.345

#' The tally of some blocks
#' @param record Record.
#' @param rows List of blocks.
#' @param beta Double vector.
#' @noRd
tally_rows <- function(record, rows, beta) {
  tally <- no_tally()
  if (has_loss(record, "batch")) {
    scale <- record$moments$scale
    trace <- function(x) sum((diag(x) / scale^2)[scale > 0])
    tally[c("scores", "curvature")] <- c(
      trace(whole_meat(record, rows, beta)),
      trace(whole_loss(record, rows)(beta, TRUE)$hessian)
    )
    return(tally)
  }
  w <- stacked(rows, "weights")
  at <- score_rows(record, rows, beta)
  pearson <- ifelse(at$curvature > 0, at$residual^2 / at$curvature, 0)
  tally[] <- c(
    sum(w),
    sum(
      w * pmin(abs(stacked(rows, "y") - at$eta), clip * record$noise$scale)^2
    ),
    sum((w * at$residual)^2), sum(w * at$curvature),
    if (family_of(record)$likelihood) sum(w * (pearson - at$deviance)) else 0
  )
  tally
}

#' Set the width and the noise from the residuals of `record$beta`
#' @param record Record that has admitted a batch.
#' @noRd
calibrate <- function(record) {
  n <- effective_rows(record)
  size <- model_size(record$beta)
  room <- max(1 - (size + 1) / n, 0.5)
  doubt <- min((size + threshold_of(record)) / n, 1)
  if (has_loss(record, c("huber", "quantile"))) {
    scale <- record$noise$scale <- residual_scale(record, room)
    record$noise$width <- scale * (record$family$k %||% (0.7 * doubt^0.4))
  } else if (has_loss(record, "hinge")) {
    record$noise$width <- doubt^0.25
  }
  tally <- record$past$tally + tally_rows(record, record$held, record$beta)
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
  before <- record
  for (attempt in 1:12) {
    last <- record$noise
    record <- calibrate(record)
    change <- c(record$noise$unit / last$unit, record$noise$width / last$width)
    if (attempt > 1 && all(abs(log(change)) < 0.05)) {
      record$noise <- last # as the estimate had it
      break
    }
    record[c("unsearched", "tuner")] <- before[c("unsearched", "tuner")]
    record <- solve(record)
  }
  record
}
