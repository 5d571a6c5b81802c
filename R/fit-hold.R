# Which rows stay raw, and where the others are expanded. An expansion can never
# be redone. So the rows that stay are those whose expansion could be worst, and
# the rest are expanded where the truth is likely to be.

#' Expand the rows that need not stay
#' @param draft Draft, with its estimate.
#' @noRd
release <- function(draft) {
  record <- draft$record
  bound <- record$control$hold %||% storage_of(record)$hold(record)
  count <- held_rows(record$held)
  if (count <= bound && !worth_judging(record, count)) {
    return(draft)
  }
  centre <- column_centres(record)
  if (expansion_is_exact(record) || !estimator_of(record)$guarded) {
    return(fold(draft, centre = centre))
  }
  # Leave room, so that the next few rows do not force another release.
  room <- floor(bound * if (count > bound) 7 / 8 else 1)
  outlook <- best_outlook(draft, room)
  staying <- riskiest(record, outlook$risk, room)
  if (count <= bound && sum(staying) > count / 2) {
    draft$record <- keep_blocks(record, record$held)
    return(draft)
  }
  if (all(ordinary_risk(record) > 1, is.null(record$guide))) {
    stored <- storage_of(record)$stored(record)
    draft$record <- weakened(record, draft$state, outlook$point, stored)
  }
  fold(draft, !staying, centre, outlook)
}

#' Whether enough rows are new, and may be safe, to repay judging them
#'
#' Weighted rows are often the cells of a table, in order. What the first ones
#' seem to know is then no guide, so they wait until there is no room.
#' @param record Record, with its estimate.
#' @param count Number of rows in hand.
#' @noRd
worth_judging <- function(record, count) {
  if (count < 1.25 * record$stayed + gather_rows) {
    return(FALSE)
  }
  weighted <- record$has_weights || mean_weight(record) > 1.5
  patience <- record$control$hold %||% (weighted * default_hold)
  expansion_is_exact(record) || record$nobs > patience &&
    (!is.null(record$guide) || ordinary_risk(record) < 1)
}

#' Whether released rows lose nothing, wherever they are expanded
#' @param record Record.
#' @noRd
expansion_is_exact <- function(record) {
  loss_of(record)$quadratic && !record$meat && storage_of(record)$complete
}

#' The Outlook to go by
#'
#' The estimate will do for rows that are safe even though it is thresholded.
#' Only if others must go too is the mean of the Belief sought.
#' @param draft Draft, with its estimate.
#' @param room Number of rows that may stay.
#' @noRd
best_outlook <- function(draft, room) {
  record <- draft$record
  f <- surrogate(record, draft$state)
  guided <- guided_outlook(record, f)
  if (!is.null(guided)) {
    return(guided)
  }
  settled <- loss_of(record)$quadratic || one_class(record)
  if (settled || ordinary_risk(record) < 1) {
    outlook <- outlook_of(record, f, belief_of(record, f))
    if (settled || sum(outlook$risk > 1) <= room) {
      return(outlook)
    }
  }
  outlook_of(record, f, belief_of(record, f, rounds = 12))
}

#' The guide's Outlook, or `NULL` if the fit does better without
#'
#' A pilot is outgrown once the fit has more rows. But if its rows were spread
#' over the source and it predicts these ones otherwise, then the stream is out
#' of order, and the pilot is right.
#' @param record Record, with its estimate.
#' @param f Surrogate.
#' @noRd
guided_outlook <- function(record, f) {
  guide <- record$guide
  outgrown <- !isTRUE(record$nobs <= guide$rows)
  if (outgrown && !isTRUE(guide$spread) ||
    !all(guide$joint %in% storage_of(record)$stored(record))) {
    return(NULL)
  }
  at <- score_rows(record, record$held, guide$mean)
  outlook <- if (is.finite(sum(at$deviance))) outlook_of(record, f, guide)
  if (outgrown && !is.null(outlook$variance)) {
    own <- score_rows(record, record$held, record$beta)$eta
    expected <- sum(outlook$expected) * (2 + 8 / length(guide$joint))
    outlook <- if (!isTRUE(sum((own - at$eta)^2) <= expected)) outlook
  }
  outlook
}

#' Flag the rows to keep: those that are not safe, the riskiest first
#'
#' Rows far riskier than the ordinary are few, and cheap to keep a while longer.
#' @param record Record.
#' @param risk Double vector, one for each row in hand.
#' @param room Number of rows that may stay.
#' @noRd
riskiest <- function(record, risk, room) {
  bar <- min(max(8 * ordinary_risk(record), 0.3), 1, na.rm = TRUE)
  staying <- !(risk <= bar & !is.na(risk))
  if (sum(staying) > room) {
    # Rounding must not decide between like rows: the latest stay.
    order <- order(signif(risk, 5), seq_along(risk), decreasing = TRUE)
    staying <- replace(logical(length(risk)), order[seq_len(room)], TRUE)
  }
  if (!loss_of(record)$rowwise) {
    owner <- rep(seq_along(record$held), block_sizes(record$held))
    staying <- !owner %in% owner[!staying]
  }
  staying
}
