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
    nominal = FALSE, # the response is one of any number of classes
    timed = FALSE, # the response is a time to an event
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
    moved = function(new, old) log(new / old), # how far its width has
    profile = function(y, w, eta) 0 * log_thetas, # for the Residuals
    theta = function(record) NULL, # of its variance; `object()` then takes it
    # The Plan for a record and a new block or `NULL`, or for some records to be
    # merged: see part-kronecker.R
    plan = function(record, block) NULL, pool = function(records, classes) NULL,
    caveat = function(record) NULL, # of a new Plan, once it has been solved
    score = score_by_row, terms = terms_by_row,
    # The Variances of some rows, given the `sums` that `expand()` took for it
    variances = function(record, rows, beta, sums, columns) sums %||% 0,
    # The log-likelihood is a sum of constants, and a function of the deviance.
    constant = function(y, w, trials, copies) 0,
    log_likelihood = function(deviance, n, weight, record) NA_real_,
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
#' @param columns `NULL`, or an integer vector: the columns of Z that it covers.
#' @returns List of four matrices, with a column for each model. Kronecker rows
#'   have one deviance, and one of the rest for each predictor.
#' @noRd
score_by_row <- function(loss, record, rows, beta, columns = NULL) {
  centre <- record$centre
  kronecker <- record$kronecker
  if (!is.null(columns) && length(columns) < length(centre)) {
    centre <- centre[columns]
    kronecker <- kronecker_on(kronecker, columns)
    if (is.null(kronecker)) {
      rows <- lapply(rows, function(block) {
        replace(block, "x", list(block$x[, columns[-1] - 1, drop = FALSE]))
      })
    }
  }
  .Call(C_score, list(
    engine = engine_of(record), loss = loss$core(record, rows), rows = rows,
    centre = centre, kronecker = kronecker, beta = beta
  ))
}

#' What some rows add to a sum, if not their curvature: see src/glue_journal.c
#' @inheritParams score_by_row
#' @param meat Flag: whether the sum is the meat, and not Hess.
#' @noRd
terms_by_row <- function(loss, record, rows, beta, meat) {
  if (meat) {
    scores <- scores_by_row(loss, record, rows, beta)
    list(
      weight = scores^2, link = if (!is.null(record$kronecker)) scores, sign = 1
    )
  }
}

#' Each row's score, whose square it adds to the variance of their sum
#' @inheritParams score_by_row
#' @noRd
scores_by_row <- function(loss, record, rows, beta) {
  w <- stacked(rows, "weights")
  scores <- c(w * score_by_row(loss, record, rows, beta)$residual)
  copies <- stacked(rows, "copies")
  replace(if (length(copies)) scores / sqrt(copies) else scores, w == 0, 0)
}
