# Which rows stay raw. An expansion can never be redone, so the rows that stay
# are those whose expansion could be worst.

#' Whether released rows lose nothing, wherever they are expanded
#' @param record Record.
#' @noRd
expansion_is_exact <- \(record) !record$meat && summary_is_exact(record)

#' Whether the rows in hand are to be left as they are
#'
#' They are while there is room. Where nothing can be gained by holding them,
#' they wait only to repay a pass over Hess, or over the sums of their clusters.
#' @param record Record.
#' @noRd
may_wait <- function(record) {
  record$in_hand + sampled_rows(record) <= most_raw_rows(record) &&
    (record$in_hand < estimator_of(record)$gather(record) ||
      !expansion_is_exact(record) || is_clustered(record))
}

#' Whether a batch is too large to wait, and can be released as coded rows
#' @param x Its design.
#' @param record Record.
#' @noRd
passes_through <- function(x, record) {
  is_unbuilt(x) && x$n > max(most_raw_rows(record), tuning$hold) &&
    is.null(members(record)) && supports(record, "coded rows")
}

#' Expand all the rows in hand at the estimate
#' @param draft Draft.
#' @noRd
release_everything <- function(draft) {
  accumulate(draft, centre = column_centres(draft$record))
}

#' Expand the rows that there is no room for, under the last posterior
#' @param draft Draft.
#' @returns Draft; `NULL` if that needs a new posterior.
#' @noRd
release_waiting <- function(draft) {
  record <- draft$record
  if (expansion_is_exact(record)) {
    return(release_everything(draft))
  }
  if (!can_judge(record)) {
    return(NULL)
  }
  room <- room_for_rows(record)$held
  # While the rows that stayed are the most, they need not be judged again.
  if (record$in_hand < 2 * record$stayed) {
    new <- cumsum(block_sizes(record$held)) > record$stayed
    judged <- row_risks(record, draft$state, record$held[new])
    going <- judged$risk <= record$bar
    if (record$in_hand - sum(going) <= room) {
      return(release_rows(draft, going, judged, among = new))
    }
  }
  judged <- row_risks(record, draft$state, record$held)
  going <- all_but_riskiest(judged$risk, record$bar, room)
  if (is_like_before(record, judged$risk, going)) {
    release_rows(draft, going, judged)
  }
}

#' Whether the rows that go are hardly riskier than those of the last refresh
#'
#' They may be no riskier at all if it found that expansions were doing harm.
#' @param record Record.
#' @param risk Double vector.
#' @param going Logical vector, which flags all but the riskiest.
#' @noRd
is_like_before <- function(record, risk, going) {
  harmless <- isTRUE(max(record$error) <= tuning$warned_error)
  most <- record$bar * if (harmless) tuning$risk_rise else 1
  max(risk, 0) <= most || sum(risk > most) <= length(going) - sum(going)
}

#' Judge all the rows in hand, and expand all but the riskiest
#' @param draft Draft, with a new posterior.
#' @param judged List from `row_risks()`.
#' @noRd
release_all <- function(draft, judged = NULL) {
  record <- draft$record
  judged <- judged %||% row_risks(record, draft$state, record$held)
  bar <- negligible_risk(record)
  going <- all_but_riskiest(judged$risk, bar, room_for_rows(record)$held)
  if (!all(going) && any(judged$risk[going] > bar)) {
    bar <- min(judged$risk[!going])
  }
  draft$record <- with_bar(record, bar)
  release_rows(draft, going, judged, centre = column_centres(record))
}

#' Flag the rows that are to be released
#' @param risk Double vector.
#' @param bar Number: a row with no more risk goes, even if there is room.
#' @param room Number of rows, which is not quite filled.
#' @noRd
all_but_riskiest <- function(risk, bar, room) {
  going <- risk <= bar
  room <- floor(tuning$refill * room)
  if (length(going) - sum(going) > room) {
    risky <- which(!going)
    # Rounding must not decide between like rows: the latest stay.
    order <- order(signif(risk[risky], 5), risky, decreasing = TRUE)
    going[risky[order[(room + 1):length(order)]]] <- TRUE
  }
  going
}

#' Expand some rows at the posterior mean
#' @param draft Draft.
#' @param going,judged,... As for `accumulate()`.
#' @noRd
release_rows <- function(draft, going, judged, ...) {
  point <- draft$record$posterior$mean
  sampled <- room_for_rows(draft$record)$sampled
  accumulate(
    draft, going, point = point, judged = judged, sampled = sampled, ...
  )
}

#' Whether rows can be released under a record's posterior, with no refresh
#'
#' Dense rows would fill a sparse working set, which a refresh must then resize.
#' @param record Record.
#' @noRd
can_judge <- function(record) {
  is_stored(record$posterior, record) &&
    (filled_share(record) == 1 || holds_sparse(record))
}

#' Whether there is a posterior, and all its columns of Hess are stored
#' @param posterior Posterior or `NULL`.
#' @param record Record.
#' @noRd
is_stored <- function(posterior, record) {
  !is.null(posterior) &&
    (is.null(members(record)) || all(posterior$joint %in% members(record)))
}
