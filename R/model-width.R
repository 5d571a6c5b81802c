# The width of a smoothed loss comes from the scale s of the residuals r. That
# is Huber's proposal 2, which solves
#
#   mean(min(r^2, (1.345 s)^2)) = s^2 E min(Z^2, 1.345^2),  Z standard normal.
#
# Released rows leave residual sums: their `weight`; their squared residuals,
# `clipped` in that way; for a family's dispersion, the excess of their
# `pearson` statistic over their deviance; and for a negative binomial's theta,
# the `profile` of their likelihood.

clip <- 1.345

#' The residual sums of some rows; 0 if the loss has no use for them
#' @param record Record.
#' @param rows List of blocks.
#' @param beta Double vector.
#' @noRd
residual_sums <- function(record, rows, beta) {
  if (!is_adaptive(record) || length(loss_of(record)$rows(rows)) == 0) {
    return(0)
  }
  w <- stacked(rows, "weights")
  at <- score_rows(record, rows, beta)
  size <- pmin(abs(stacked(rows, "y") - at$eta), clip * record$noise$scale)
  pearson <- ifelse(at$curvature > 0, at$residual^2 / at$curvature, 0)
  excess <- loss_of(record)$excess(pearson, at$deviance)[w > 0]
  c(
    weight = sum(w), clipped = sum(w * size^2),
    pearson = sum(w[w > 0] * excess),
    profile = loss_of(record)$profile(stacked(rows, "y"), w, c(at$eta))
  )
}

#' The `scale` and `width` of a smoothed loss; `NULL` for any other
#'
#' A loss takes what it needs of the `scale` of the residuals, their `density`
#' at zero, and `doubt`, the model's degrees of freedom for each row.
#' @param record Record that has admitted a batch.
#' @param state External pointer.
#' @noRd
smoothing <- function(record, state) {
  size <- model_size(record$beta) + threshold_of(record)
  loss_of(record)$smooth(
    doubt = min(size / effective_rows(record), 1),
    scale = residual_scale(record), record = record,
    density = expand(surrogate(record, state), record$beta, 1)$diagonal /
      record$moments$weight
  )
}

#' Huber's scale of the residuals of all rows so far
#' @param record Record that has admitted a batch.
#' @noRd
residual_scale <- function(record) {
  w <- stacked(record$held, "weights")
  size <- abs(
    stacked(record$held, "y") - score_rows(record, record$held, record$beta)$eta
  )
  past <- record$past$residuals
  tail <- stats::pnorm(-clip)
  expected <- 1 - 2 * clip * stats::dnorm(clip) + 2 * (clip^2 - 1) * tail
  total <- residual_share(record) * expected * (past[["weight"]] + sum(w))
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
