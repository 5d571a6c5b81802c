# Releasing rows: their expansion goes into Inter now, and into Hess by way of
# a journal.

#' Expand some of the rows in hand, and move the centres
#' @param draft Draft, with its estimate.
#' @param going Logical vector, a flag for each row or one for all.
#' @param centre Double vector, the new centres.
#' @param outlook Outlook, or a list with just its `point`.
#' @returns Draft, with its journal.
#' @noRd
fold <- function(draft, going = TRUE, centre = draft$record$centre,
                 outlook = list(point = draft$record$beta)) {
  record <- draft$record
  loss <- loss_of(record)
  going <- rep_len(going, held_rows(record$held))
  taken <- take_rows(reweighted(record$held, outlook$trust), going, slack = 0.1)
  rows <- taken$blocks
  point <- outlook$point
  worn <- !is.null(outlook$bend) && !loss$quadratic
  f <- surrogate(record, draft$state, rows)
  f$variance <- if (worn) outlook$variance[taken$rows]
  also <- if (worn) {
    list(curvature = NULL, bend = outlook$bend[taken$rows] * taken$wanted)
  }
  also <- as.list(also)
  also$surprise <- if (estimator_of(record)$guarded) {
    row_surprises(record, rows, point)
  }
  at <- expand(f, point, also = also)
  check_finite_sums(at$diagonal + at$gradient + at$value, record)
  draft$journal <- list(
    rows = f$rows, debts = debts(record, rows, point, at$curvature),
    members = members(record), centre = centre, shift = centre - record$centre,
    # An interrupted journal keeps its rows until the fit is next used.
    interruptible = !identical(record$control$hold, 0)
  )
  # The quadratic, too, is to have the averaged loss as its average.
  allowed <- sum(at$curvature * f$variance)
  at$value <- at$value - allowed / 2
  added <- if (worn) {
    list(
      powers = cbind(at$also$curvature[, 1], at$also$bend), allowed = allowed,
      expected = sum(at$curvature * outlook$expected[taken$rows]),
      rough = sum((also$bend * f$variance)^2) / 2
    )
  }
  stored <- storage_of(record)$stored(record)
  record <- with_wear(record, draft$state, point, stored, added)
  tallied <- is_calibrated(record) && length(rows) > 0
  record <- with_summary(
    keep_blocks(record, take_rows(record$held, !going)$blocks), at, point,
    tally = if (tallied) loss$tally(loss, record, rows, point) else 0,
    surprise = column_surprises(record, at$also$surprise)
  )
  draft$record <- recentre(record, centre)
  draft
}

#' The same, applied at once to a draft that has its sums to itself
#' @param draft Draft.
#' @param ... As for `fold()`.
#' @noRd
fold_in_place <- function(draft, ...) {
  draft <- fold(draft, ...)
  commit(draft$state, draft)
  draft[c("record", "state")]
}

#' What released rows add to Hess, and to the meat: see src/glue_journal.c
#' @param record Record.
#' @param rows List of blocks.
#' @param point Double vector, where they are expanded.
#' @param curvature Double vector, one for each row.
#' @noRd
debts <- function(record, rows, point, curvature) {
  loss <- loss_of(record)
  lapply(stored_matrices(record), function(meat) {
    owed <- if (length(rows)) loss$owed(loss, record, rows, point, meat)
    if (!is.null(owed$weight)) {
      squares <- record$moments$squares[seq_along(point)] + 1
      check_finite_sums(max(owed$weight) * squares, record)
    }
    list(
      discount = record$past$discount^(1 + meat),
      weight = owed$weight %||% curvature, whole = owed$whole
    )
  })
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

#' Where to centre the columns of Z
#'
#' Hess loses precision when a column's mean lies many spreads from its centre.
#' A centre stays at zero wherever that is harmless, so that sparse columns stay
#' sparse.
#' @param record Record.
#' @noRd
column_centres <- function(record) {
  centre <- record$centre
  literal <- !estimator_of(record)$guarded || !loss_of(record)$rowwise
  if (!record$intercept || literal) {
    return(centre)
  }
  own <- seq_along(centre)
  mean <- record$moments$mean[own]
  spread <- sqrt(record$moments$squares[own] / record$moments$weight)
  far <- abs(mean - centre) > 4 * spread
  centre[far] <- mean[far]
  centre[abs(mean) <= 2 * spread] <- 0
  centre[1] <- 0
  centre
}

#' Rewrite a record for new centres; the journal does the same for Hess
#' @param record Record.
#' @param centre Double vector.
#' @noRd
recentre <- function(record, centre) {
  moved <- any(centre != record$centre)
  if (moved) revise(record, "recentre", centre) else record
}
