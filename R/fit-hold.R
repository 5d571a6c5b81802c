# Which rows stay raw. An expansion can never be redone, so the rows that stay
# are those whose expansion could be worst.

#' Whether released rows lose nothing, wherever they are expanded
#' @param record Record.
#' @noRd
expansion_is_exact <- function(record) {
  loss_of(record)$quadratic && !record$meat && storage_of(record)$complete
}

#' Whether the rows in hand are to be left as they are
#'
#' They are while there is room for all rows so far, or few of them are new.
#' @param record Record.
#' @noRd
may_wait <- function(record) {
  count <- held_rows(record$held)
  count + sampled_rows(record) <= room_for_rows(record)$total &&
    (count - record$stayed < tuning$gather ||
       !has_past(record) && !expansion_is_exact(record))
}

#' Expand those of the new rows that are less risky than the ones held
#' @param draft Draft.
#' @returns Draft; `NULL` if there is no room for the others, or no posterior.
#' @noRd
release_new <- function(draft) {
  record <- draft$record
  if (may_wait(record)) {
    return(draft)
  }
  if (expansion_is_exact(record) || !estimator_of(record)$guarded) {
    return(accumulate(draft, centre = column_centres(record)))
  }
  crowds <- filled_share(record) < 1 && !holds_sparse(record) # sparse sums
  if (crowds || !is_stored(record$posterior, record)) {
    return(NULL)
  }
  new <- cumsum(block_sizes(record$held)) > record$stayed
  old <- held_rows(record$held[!new])
  judged <- row_risks(record, draft$state, record$held[new])
  staying <- c(rep(TRUE, old), judged$risk > record$bar)
  if (sum(staying) <= room_for_rows(record)$held) {
    judged <- lapply(judged, column_rows, pmax(seq_along(staying) - old, 1))
    release_judged(draft, judged, staying)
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
  # The subsample does not correct the meat, so its rows are held longer.
  bar <- if (record$meat) tuning$negligible_meat else tuning$negligible
  staying <- risk > bar
  room <- floor(tuning$refill * room_for_rows(record)$held)
  if (sum(staying) > room) {
    # Rounding must not decide between like rows: the latest stay.
    order <- order(signif(risk, 5), seq_along(risk), decreasing = TRUE)
    staying <- replace(logical(length(risk)), order[seq_len(room)], TRUE)
    bar <- max(risk[order[room]], bar)
  }
  draft$record <- with_bar(record, bar)
  release_judged(draft, judged, staying)
}

#' Expand the rows that are not staying, under the posterior
#' @inheritParams release_all
#' @param staying Logical vector, a flag for each row in hand.
#' @noRd
release_judged <- function(draft, judged, staying) {
  record <- draft$record
  accumulate(
    draft, !staying, column_centres(record), record$posterior$mean, judged
  )
}

#' Whether there is a posterior, and all its columns of Hess are stored
#' @param posterior Posterior or `NULL`.
#' @param record Record.
#' @noRd
is_stored <- function(posterior, record) {
  !is.null(posterior) &&
    (is.null(members(record)) || all(posterior$joint %in% members(record)))
}
