# The interface of a Loss, with what one does unless it says otherwise.

#' Make a Loss
#' @param label String, for messages.
#' @param ... The elements that differ from those below.
#' @noRd
new_loss <- function(label, ...) {
  loss <- list(
    label = label,
    range = c(-Inf, Inf), # of the response
    open = FALSE, # the range excludes its lower end
    binary = FALSE, # the response may be a factor, or counts of two outcomes
    quadratic = FALSE, # the loss equals its expansion
    separable = FALSE, # the minimum can lie at infinity, and eta has a scale
    canonical = FALSE, # a row's curvature shows the risk in expanding it
    rowwise = TRUE, # rows may be joined, centred, and cut to some columns
    likelihood = FALSE, # model-based standard errors are valid
    # "free", from the deviance; "fixed" at one; "inflated", one or more; or
    # "calibrated" from the residuals: see model-noise.R
    dispersion = "calibrated",
    linkfun = identity, # NULL if the mean says nothing of the intercept
    linkinv = identity,
    read = identity, # of a numeric response
    # It must set `core(record, rows)`, the list that src/glue_loss.c reads, and
    # `object()`, what the user would call the family.
    check = function(record, block) NULL, # may return elements of the Noise
    smooth = function(doubt, scale) NULL, # and so may this
    score = score_by_row, tally = tally_by_row, owed = owed_by_row,
    # The log-likelihood is a sum of constants, and a function of the deviance.
    constant = function(y, w, trials) 0,
    log_likelihood = function(deviance, n, weight) NA_real_,
    nuisance = 0, # parameters beside the coefficients
    # Two sums over the rows, from which `null()` gives the intercept alone and
    # its deviance, or NA
    reference = function(block) c(NaN, NaN), null = function(...) NA
  )
  loss[...names()] <- list(...)
  loss
}

#' The linear predictor, deviance, residual and curvature of some rows
#' @param loss Loss.
#' @param record Record.
#' @param rows List of blocks.
#' @param beta Double vector, or matrix with a column for each model.
#' @param centre Double vector, the centres of the blocks' columns.
#' @returns List of four matrices, with a column for each model.
#' @noRd
score_by_row <- function(loss, record, rows, beta, centre = record$centre) {
  .Call(C_score, list(
    engine = engine_of(record), loss = loss$core(record, rows), rows = rows,
    centre = centre, beta = beta
  ))
}

clip <- 1.345

#' The Tally of some rows: see model-noise.R
#' @inheritParams score_by_row
#' @noRd
tally_by_row <- function(loss, record, rows, beta) {
  w <- stacked(rows, "weights")
  at <- score_by_row(loss, record, rows, beta)
  pearson <- ifelse(at$curvature > 0, at$residual^2 / at$curvature, 0)
  size <- pmin(abs(stacked(rows, "y") - at$eta), clip * record$noise$scale)
  c(
    weight = sum(w), clipped = sum(w * size^2),
    scores = sum((w * at$residual)^2), curvature = sum(w * at$curvature),
    pearson = if (loss$likelihood) sum(w * (pearson - at$deviance)) else 0
  )
}

#' What some rows add to a sum, if not their curvature: see src/glue_journal.c
#' @inheritParams score_by_row
#' @param meat Flag: whether the sum is the meat, and not Hess.
#' @noRd
owed_by_row <- function(loss, record, rows, beta, meat) {
  if (meat) {
    residual <- score_by_row(loss, record, rows, beta)$residual
    list(weight = c(stacked(rows, "weights") * residual)^2)
  }
}
