# A later pass expands every row again, at the estimate of the pass before. It
# replaces the summaries and the held rows, and nothing else that the fit knows.

#' A fit's record with no rows, and its estimate as the pilot
#' @param fit A fit.
#' @param lost Flag: whether the pilot is the intercept alone instead.
#' @returns Record, for `empty_draft()`.
#' @noRd
emptied <- function(fit, lost) {
  record <- draft_of(fit)$record
  f <- surrogate(record, fit$state)
  if (lost) {
    record <- with_beta(record, null_model(record))
  }
  pilot <- posterior_of(record, f, rounds = 0)
  record <- without_past(without_rows(record), record$beta)
  with_pilot(record, c(pilot, rows = Inf, unseen = 0))
}

#' Whether a later pass has found its point far worse than the intercept alone
#'
#' A pass is a Newton step, and from there it could diverge.
#' @param fit A fit.
#' @noRd
is_lost <- function(fit) {
  record <- draft_of(fit)$record
  at <- expand(surrogate(record, fit$state), record$past$origin, 1)
  null <- exact_null(record)
  has_past(record) && !is.null(null) && !isTRUE(2 * at$value < 1.1 * null[2])
}

#' Take in a batch that the fit has counted already
#' @param draft Draft that has its sums to itself.
#' @param input Input.
#' @returns Draft, with the number of `rows` taken so far.
#' @noRd
expand_again <- function(draft, input) {
  if (!is.null(input$map)) {
    abort_changed()
  }
  record <- draft$record
  batch <- as_batch(rows_that_count(input, record$batches), record)
  rows <- sum(draft$rows, batch$n)
  if (batch$n > 0) {
    measured(batch, record, FALSE) # for its checks
    held <- held_part$admit(record, batch)
    draft$record <- replace(record, names(held), held)
    if (!may_wait(draft$record)) {
      draft <- release_waiting(draft) %||% release_all(draft)
    }
    commit(draft$state, draft)
  }
  c(draft[c("record", "state")], rows = rows)
}

#' Report a source that is not what it was
#' @noRd
abort_changed <- function() {
  abort("source", "The source has changed since the pass before.")
}

#' A new fit, from all the rows expanded again
#' @param fit A fit, from the pass before.
#' @param parts List of Drafts from `expand_again()`, which are used up.
#' @param start `NULL`, or the fit that the stream went on from, whose rows
#'   cannot be read again.
#' @noRd
solve_again <- function(fit, parts, start = NULL) {
  record <- draft_of(fit)$record
  rows <- sum(vapply(parts, function(part) sum(part$rows), 0))
  if (!is.null(start) && draft_of(start)$record$nobs > 0) {
    design <- encoding_of(record)$pool(list(record))
    parts <- c(
      parts,
      list(align(adiht_copy(start), design, record$classes, plan_of(record)))
    )
    rows <- rows + draft_of(start)$record$nobs
  }
  if (rows != record$nobs) {
    abort_changed()
  }
  total <- moved_to(Reduce(add_drafts, parts), record$centre)
  record <- with_rows_of(with_pilot(record, NULL), total$record)
  total$record <- with_fewer_sampled(
    count_batch(record), room_for_rows(record)$sampled
  )
  solved <- release(refreshed(total))
  again <- as_fit(total$state)
  solved$record <- note_history(solved$record, 0, NA)
  commit(again$state, solved)
  again
}

#' Whether a pass has moved the estimate by under a fiftieth of a standard error
#'
#' The next would move it by about the square.
#' @param before,after Fits.
#' @noRd
has_settled <- function(before, after) {
  record <- draft_of(after)$record
  f <- surrogate(record, after$state)
  step <- draft_of(before)$record$beta - record$beta
  own <- union(1, which(step != 0))
  slope <- function(beta) expand(f, beta, own)$gradient
  moved <- sum(step[own] * (slope(record$beta + step) - slope(record$beta)))
  abs(moved) < 0.02^2 * dispersion_of(record) && !is_lost(after)
}
