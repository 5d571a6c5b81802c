# Which rows stay raw. An expansion can never be redone, so the rows that stay
# are those whose expansion could be worst.

#' Whether released rows lose nothing, wherever they are expanded
#' @param record Record.
#' @noRd
expansion_is_exact <- \(record) !record$meat && summary_is_exact(record)

#' Whether the rows in hand are to be left as they are
#'
#' They are while there is room. Where nothing can be gained by holding them,
#' they wait only to repay a pass over Hess.
#' @param record Record.
#' @noRd
may_wait <- function(record) {
  record$in_hand + sampled_rows(record) <= most_raw_rows(record) &&
    (record$in_hand < tuning$gather || !expansion_is_exact(record))
}

#' The risk below which a row is released, even if there is room for it
#' @param record Record.
#' @noRd
negligible_risk <- function(record) {
  # The subsample does not correct the meat, so its rows are held longer.
  if (record$meat) tuning$negligible_meat else tuning$negligible
}

#' Expand all the rows in hand at the estimate
#' @param draft Draft.
#' @noRd
release_everything <- function(draft) {
  accumulate(draft, centre = column_centres(draft$record))
}

#' Expand those of the waiting rows whose risk is low
#' @param draft Draft.
#' @param bar Number: rows with more risk stay.
#' @param room Number of rows that may then be in hand.
#' @returns Draft; `NULL` if there is no room for the others, or no posterior.
#' @noRd
release_waiting <- function(draft, bar = draft$record$bar,
                            room = room_for_rows(draft$record)$held) {
  record <- draft$record
  if (expansion_is_exact(record)) {
    return(release_everything(draft))
  }
  crowds <- filled_share(record) < 1 && !holds_sparse(record) # sparse sums
  if (crowds || !is_stored(record$posterior, record)) {
    return(NULL)
  }
  new <- cumsum(block_sizes(record$held)) > record$stayed
  judged <- row_risks(record, draft$state, record$held[new])
  going <- judged$risk <= bar
  if (record$in_hand - sum(going) <= room) {
    point <- record$posterior$mean
    accumulate(draft, going, record$centre, point, judged, among = new)
  }
}

#' Judge all the rows in hand, and expand all but the riskiest
#' @param draft Draft, with its posterior.
#' @param judged List from `row_risks()`.
#' @noRd
release_all <- function(draft, judged = NULL) {
  record <- draft$record
  judged <- judged %||% row_risks(record, draft$state, record$held)
  risk <- judged$risk
  bar <- negligible_risk(record)
  going <- risk <= bar
  room <- floor(tuning$refill * room_for_rows(record)$held)
  if (sum(!going) > room) {
    # Rounding must not decide between like rows: the latest stay.
    order <- order(signif(risk, 5), seq_along(risk), decreasing = TRUE)
    going <- !seq_along(risk) %in% order[seq_len(room)]
    bar <- max(risk[order[room]], bar)
  }
  draft$record <- with_bar(record, bar)
  point <- record$posterior$mean
  accumulate(draft, going, column_centres(record), point, judged)
}

#' Whether there is a posterior, and all its columns of Hess are stored
#' @param posterior Posterior or `NULL`.
#' @param record Record.
#' @noRd
is_stored <- function(posterior, record) {
  !is.null(posterior) &&
    (is.null(members(record)) || all(posterior$joint %in% members(record)))
}
