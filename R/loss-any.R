# The interface of a Loss. The defaults suit a smooth loss l(y, eta) of one
# number y and one linear predictor eta, which is not a likelihood. It has the
# identity link, a dispersion measured from its scores, and sandwich errors.
# For anything else, pass these to new_loss():
#
# another link                  linkfun = and linkinv =
# two classes, or a proportion  binary_response(), and linkinv =
# a negative log-likelihood     any_likelihood(); likelihood_of() for logLik().
#                               object() must then give a glm family
# a dispersion of 1             fixed_dispersion()
# the mean deviance as that     free_dispersion()
# a minimum at infinity         separable_loss()
# a quadratic                   exact_expansion()
# a best constant eta far from the link of the mean response  no_link()
# several predictors for a row  your own one_predictor(): see loss-multinomial.R

#' Make a Loss
#'
#' It must be given `core(record, rows)`, the list that src/glue_loss.c reads,
#' and `object()`, what the user would call the family.
#' @param label String, for messages.
#' @param ... Named elements, and unnamed lists of them such as
#'   `binary_response()`. Each replaces the default, and any earlier one.
#' @noRd
new_loss <- function(label, ...) {
  loss <- c(
    numeric_response(label), calibrated_dispersion(), one_predictor(),
    inexact_expansion(), no_likelihood(),
    list(
      label = label, linkfun = identity, linkinv = identity,
      lacks = NULL, # what it cannot go with: see `supports()`
      # These two may return elements of the Noise: see model-noise.R. The first
      # sees each batch, and the second is for a loss with a width.
      check = function(record, block) NULL, smooth = function(...) NULL,
      moved = function(new, old) log(new / old), # how far that width has
      theta = function(record) NULL, # of its variance; `object()` then takes it
      profile = function(y, w, eta) 0 * log_thetas, # the likelihood of theta
      score = score_by_row, terms = terms_by_row,
      # The score moments of some rows, given the `sums` that `expand()` took
      variances = function(record, rows, beta, sums, columns) sums %||% 0,
      # Each column's weight in the pooled score variance: the intercept's
      # score involves every row
      pooling = function(columns, scale) columns == 1,
      rows = identity, # those of some blocks that C reads itself
      subset = identity # the columns to keep if some are wanted; NULL for all
    )
  )
  given <- list(...)
  for (k in seq_along(given)) {
    own <- if (nzchar(methods::allNames(given)[k])) given[k] else given[[k]]
    loss[names(own)] <- own
  }
  loss$adaptive <- loss$adaptive || loss$dispersion == "calibrated"
  loss
}

#' The elements of a Loss whose rows have one linear predictor each
#' @noRd
one_predictor <- function() {
  list(
    # The Plan (see part-kronecker.R) for a record and a new block or `NULL`,
    # and for some records that are to be merged
    plan = function(record, block) NULL, pool = function(records, classes) NULL,
    # Under a new Plan: the coefficients to start from, and any discrepancy
    # that its solution shows
    restart = function(before, after) after$beta,
    caveat = function(record) NULL,
    intercept = identity, # whether it has one, given the user's wish
    baseline = function(record) NULL, # columns of Z that `coef()` leaves out
    predictor = linear_predictors,
    # How users see the predictors, the coefficients, and the terms of `tidy()`
    shape_eta = function(eta, names, record) stats::setNames(c(eta), names),
    shape_beta = function(beta, record) beta,
    shape_terms = function(terms, columns, record) list(term = terms)
  )
}

#' The linear predictors of a block, whatever its response
#' @inheritParams score_by_row
#' @noRd
linear_predictors <- function(record, rows, beta) {
  squares <- list(core = function(...) list(name = "gaussian"))
  score_by_row(squares, record, rows, beta)$eta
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
