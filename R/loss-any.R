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
    # The model's: "free", from the deviance; "fixed" at one; or none, so that
    # it is "calibrated" from the scores. See model-noise.R.
    dispersion = "calibrated",
    linkfun = identity, # NULL if the mean says nothing of the intercept
    linkinv = identity,
    read = identity, # of a numeric response
    # It must set `core(record, rows)`, the list that src/glue_loss.c reads, and
    # `object()`, what the user would call the family.
    check = function(record, block) NULL, # may return elements of the Noise
    smooth = NULL, # a function that gives the same: see model-width.R
    score = score_by_row, owed = owed_by_row,
    # The Scatter of some rows, given the `sums` that `expand()` took for it
    scatter = function(record, rows, beta, sums, columns) sums %||% 0,
    # The log-likelihood is a sum of constants, and a function of the deviance.
    constant = function(y, w, trials, copies) 0,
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

#' What some rows add to a sum, if not their curvature: see src/glue_journal.c
#' @inheritParams score_by_row
#' @param meat Flag: whether the sum is the meat, and not Hess.
#' @noRd
owed_by_row <- function(loss, record, rows, beta, meat) {
  if (meat) list(weight = squares_by_row(loss, record, rows, beta))
}

#' What each row adds to the variance of the score
#' @inheritParams score_by_row
#' @noRd
squares_by_row <- function(loss, record, rows, beta) {
  w <- stacked(rows, "weights")
  squares <- c(w * score_by_row(loss, record, rows, beta)$residual)^2
  copies <- stacked(rows, "copies")
  replace(if (length(copies)) squares / copies else squares, w == 0, 0)
}
