response_part <- new_part(
  new = function(start) {
    list(
      classes = NULL, # the levels of a factor response
      has_offset = FALSE, has_weights = FALSE, fractional = FALSE,
      offsets = c(0, 0), # the sum and the count of the argument `offset`
      likelihood = 0, # its constant part
      reference = c(0, 0) # for the intercept alone: see loss-likelihood.R
    )
  },
  admit = function(record, batch) {
    forget <- discount_by(record, batch$block)
    list(
      fractional = record$fractional || batch$fractional,
      offsets = record$offsets * forget + batch$offsets,
      likelihood = record$likelihood + batch$likelihood,
      reference = record$reference * forget + batch$reference
    )
  },
  merge = function(record, other) {
    list(
      classes = union(record$classes, other$classes),
      has_weights = record$has_weights || other$has_weights,
      fractional = record$fractional || other$fractional,
      offsets = record$offsets + other$offsets,
      likelihood = record$likelihood + other$likelihood,
      reference = record$reference + other$reference
    )
  },
  migrate = function(record, from) {
    if (from == 1) {
      list(has_weights = FALSE, fractional = FALSE, reference = NaN * 1:2)
    } else if (from == 3) {
      list(offsets = c(0, 0))
    }
  },
  ignores = c("discount", "widen", "recentre", "absorb", "flip"),
  loose = c("likelihood", "reference")
)

#' Remember the form of a batch's response
#' @param record Record.
#' @param batch Batch, which may have no rows.
#' @noRd
note_response <- function(record, batch) {
  if (batch$has_offset) record$has_offset <- TRUE
  if (batch$has_weights) record$has_weights <- TRUE
  record
}

#' Set the levels of the response
#' @param record Record.
#' @param classes Character vector or `NULL`.
#' @noRd
with_classes <- \(record, classes) replace(record, "classes", list(classes))

#' Warn of weights that seem forgotten, or to mean something else
#' @param record Record that has counted the batch.
#' @param batch Batch.
#' @noRd
warn_weights <- function(record, batch) {
  if (batch$fractional && !record$fractional &&
    record$control$weighting == "precision") {
    warn(
      "weights", "Batch ", plain(record$batches), " has weights that are not ",
      "whole, so they cannot be numbers of binomial trials.",
      hint = 'For survey weights, use `adiht_control(weighting = "sampling")`.'
    )
  }
  if (batch$has_weights && looks_tabulated(record, batch)) {
    warn(
      "weights", "Batch ", plain(record$batches), " looks like a table of ",
      "counts, but selection takes each of its rows as one case.",
      hint = paste(
        "If the weights are counts, use",
        '`adiht_control(weighting = "frequency")`.'
      )
    )
  }
  if (record$has_weights && !batch$has_weights) {
    warn(
      "weights", "Batch ", plain(record$batches), " has no weights, but ",
      "earlier ones had: each of its rows has the weight 1.",
      hint = "Pass `weights`; ones, if that is what you mean."
    )
  }
}

#' Whether a batch is the first to show that precision weights may be counts
#' @inheritParams warn_weights
#' @noRd
looks_tabulated <- function(record, batch) {
  at_stake <- all(
    record$control$weighting == "precision", !all(record$keep),
    !has_past(record)
  )
  at_stake && is_table(c(record$held, list(batch$block))) &&
    !is_table(record$held)
}

#' Whether some rows look like the cells of a table, with the response a margin
#'
#' Their weights are whole and average 2 or more, and most of the weight is in
#' rows that share their predictors with another. The weights of proportions
#' are trials.
#' @param rows List of blocks.
#' @noRd
is_table <- function(rows) {
  w <- stacked(rows, "weights")
  y <- stacked(rows, "y")
  proportions <- all(y >= 0 & y <= 1) && any(y != round(y))
  if (!isTRUE(mean(w) >= 2) || any(w != round(w)) || proportions) {
    return(FALSE)
  }
  mix <- sin(seq_len(ncol(rows[[1]]$x)))
  cell <- unlist(lapply(rows, \(block) as.vector(built(block$x) %*% mix)))
  cell <- signif(cell, 12)
  sum(w[cell %in% cell[duplicated(cell)]]) > sum(w) / 2
}
