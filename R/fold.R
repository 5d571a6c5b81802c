# Releasing rows: their expansion goes into Inter now, and into Hess by way of
# a journal.

#' Expand the oldest blocks, and move the centres
#' @param record Record, with its estimate.
#' @param state External pointer.
#' @param count Number of blocks.
#' @param centre Double vector, the new centres.
#' @param point Double vector, where to expand.
#' @returns List of the new `record` and the `journal`, for `commit()`.
#' @noRd
fold <- function(record, state, count, centre, point = record$beta) {
  going <- seq_along(record$held) <= count
  rows <- record$held[going]
  f <- surrogate(record, state, rows)
  at <- expand(f, point, also = row_surprises(record, rows, point))
  check_finite_sums(at$diagonal + at$gradient + at$value, record)
  journal <- list(
    rows = f$rows, debts = debts(record, rows, point, at$curvature),
    members = record$working$members, centre = centre,
    shift = centre - record$centre,
    # An interrupted journal keeps its rows until the fit is next used.
    interruptible = !identical(record$control$hold, 0)
  )
  tally <- record$past$tally
  if (is_calibrated(record) && count > 0) {
    tally <- tally + tally_rows(record, rows, point)
  }
  record$held <- record$held[!going]
  record$past <- list(
    inter = at$gradient, origin = point, constant = at$value, discount = 1,
    tally = tally,
    surprise = record$past$surprise + column_surprises(record, at)
  )
  list(record = recentre(record, centre), journal = journal)
}

#' What released rows add to Hess, and to the meat: see src/glue_state.c
#' @param record Record.
#' @param rows List of blocks.
#' @param point Double vector, where they are expanded.
#' @param curvature Double vector, one for each row.
#' @noRd
debts <- function(record, rows, point, curvature) {
  hess <- list(discount = record$past$discount, weight = curvature)
  meat <- list(discount = record$past$discount^2, weight = curvature)
  if (has_loss(record, "batch") && length(rows)) {
    hess$whole <- whole_loss(record, rows)(point, TRUE)$hessian
    meat$whole <- whole_meat(record, rows, point)
  } else if (record$meat && length(rows)) {
    residual <- score_rows(record, rows, point)$residual
    meat$weight <- c(stacked(rows, "weights") * residual)^2
    squares <- record$moments$squares[seq_along(point)] + 1
    check_finite_sums(max(meat$weight) * squares, record)
  }
  list(hess, meat)[c(TRUE, record$meat)]
}

#' Refuse an expansion that would leave the summaries infinite
#' @param sums Double vector, one for each column of Z.
#' @param record Record.
#' @noRd
check_finite_sums <- function(sums, record) {
  overflown <- !is.finite(sums)
  if (any(overflown)) {
    abort_data(
      record$batches, "value", "would make the summaries of ",
      ticked(all_names(record)[overflown]), " overflow.",
      hint = "Rescale the columns, the weights or the offset."
    )
  }
}

#' Rewrite a record for new centres; the journal does the same for Hess
#' @param record Record.
#' @param centre Double vector.
#' @noRd
recentre <- function(record, centre) {
  shift <- centre - record$centre
  if (all(shift == 0)) {
    return(record)
  }
  record$centre <- centre
  record$past$inter <- record$past$inter - shift * record$past$inter[1]
  map_coefficients(record, function(beta, columns = seq_along(shift)) {
    intercepts <- seq(1, length(beta), by = length(columns))
    moved <- colSums(shift[columns] * as.matrix(beta))
    replace(beta, intercepts, beta[intercepts] + moved)
  })
}

#' Apply a function to all the coefficients in a record
#' @param record Record.
#' @param change Function of a vector, or of a matrix with a column for each
#'   model; and, for the tuner's, of the columns of Z that they cover.
#' @noRd
map_coefficients <- function(record, change) {
  record$beta <- change(record$beta)
  record$past$origin <- change(record$past$origin)
  tuner <- record$tuner
  if (!is.null(tuner)) {
    record$tuner$candidates <- change(tuner$candidates, tuner$columns)
    record$tuner$solutions <- lapply(tuner$solutions, change, tuner$columns)
  }
  record
}
