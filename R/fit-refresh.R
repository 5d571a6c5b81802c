# The one clock. Between refreshes, rows are only predicted, and wait until
# there is no room for them; then they are judged and expanded. A refresh
# searches all columns, measures the noise and the linearisation error, and
# takes a new posterior. A result that is asked for in between is solved for
# then, and has no effect on the stream.
#
# With no refresh due and no room, rows are released if they have at most twice
# the largest risk that the last refresh let go; or no more than that risk, if
# it measured an error worth a warning. Otherwise the refresh comes early.

#' Take the latest rows in, with a refresh if one is due
#' @param draft Draft that has admitted a batch; its state is not changed.
#' @param surprise Number from `surprise_of()`, for that batch.
#' @noRd
take_in <- function(draft, surprise) {
  due <- estimator_of(draft$record)$is_due(draft$record)
  if (!due && (may_wait(draft$record) || awaits_nonzeros(draft$record))) {
    return(draft)
  }
  record <- pooled(draft$record)
  draft <- as_draft(record, draft$state)
  if (!due) {
    quick <- release_waiting(draft)
    if (!is.null(quick)) {
      return(quick)
    }
  } else if (surprise < tuning$refresh * effective_rows(record)) {
    draft <- partly_released(draft)
  }
  release(refreshed(draft))
}

#' A Draft that has released the safest of very many waiting rows
#'
#' A refresh passes over the rows in hand dozens of times. The fit must not
#' change yet, so these go into a copy of the sums.
#' @inheritParams take_in
#' @noRd
partly_released <- function(draft) {
  record <- draft$record
  if (!is_heavy(record)) {
    return(draft)
  }
  if (expansion_is_exact(record)) {
    lighter <- release_everything(draft)
  } else {
    judged <- row_risks(record, draft$state, record$held)
    least <- negligible_risk(record)
    going <- all_but_riskiest(judged$risk, least, tuning$searched_rows)
    if (!is_like_before(record, judged$risk, going)) {
      going <- judged$risk <= least
    }
    lighter <- release_rows(draft, going, judged)
  }
  lighter$state <- .Call(C_state_copy, draft$state)
  commit(lighter$state, lighter)
  lighter[c("record", "state")]
}

#' Whether that is possible, and would repay the copy
#'
#' A working set keeps its rows: it finds rare columns by them, and estimates
#' the past of those that enter.
#' @param record Record.
#' @noRd
is_heavy <- function(record) {
  many <- is.null(members(record)) &&
    record$in_hand > max(tuning$searched_rows, most_raw_rows(record))
  if (!many || record$updates == 1 || !supports(record, "holding")) {
    return(FALSE)
  }
  storage_bytes(length(record$columns), record) <=
    record$control$max_memory / 2 && copy_is_cheap(record) &&
    (expansion_is_exact(record) || can_judge(record))
}

#' Whether the sums are small beside the rows in hand
#'
#' Spare columns change when a fit is read or saved, so they do not count.
#' @param record Record that stores all of its Hess.
#' @noRd
copy_is_cheap <- function(record) {
  storage_bytes(sum(nzchar(record$columns)), record) <=
    4 * bytes_in(record$held)
}

#' A Draft with a new estimate from all its rows
#' @inheritParams take_in
#' @noRd
refreshed <- function(draft) {
  draft$record <- with_unsearched(with_matrices(draft$record), Inf)
  draft <- corrected(estimated(mean_filled(draft)))
  replace(draft, "record", list(with_unsearched(draft$record, 0)))
}

#' Expand the rows that need not stay, under a new posterior
#' @param draft Draft that has just been refreshed.
#' @noRd
release <- function(draft) {
  record <- draft$record
  if (expansion_is_exact(record) || !supports(record, "holding")) {
    return(if (may_wait(record)) draft else release_everything(draft))
  }
  if (!has_past(record) && may_wait(record)) {
    return(draft)
  }
  f <- surrogate(record, draft$state)
  if (prefers_pilot(record, f)) {
    draft$record <- with_posterior(record, record$pilot)
    judged <- row_risks(draft$record, draft$state, record$held)
    room <- tuning$refill * room_for_rows(record)$held
    if (sum(judged$risk == Inf) <= room) {
      return(release_all(draft, judged))
    }
  }
  posterior <- posterior_of(record, f)
  if (lacks_sample(record)) {
    record <- discounted_for_jump(record, draft$state, posterior$mean)
  }
  draft$record <- with_posterior(record, posterior)
  release_all(draft)
}

#' Whether a record's subsample is too small to correct a jump of the estimate
#' @param record Record.
#' @noRd
lacks_sample <- function(record) {
  room_for_rows(record)$sampled == 0 || is_early(record)
}

#' Whether a record's pilot is better than its own posterior would be
#'
#' A pilot is outgrown once the fit has more rows. But if its rows were spread
#' over the source and the stream's so far pull away from it, by a score test,
#' then the stream is out of order, and the pilot is right.
#' @param record Record, with its estimate.
#' @param f Surrogate.
#' @noRd
prefers_pilot <- function(record, f) {
  pilot <- record$pilot
  if (!is_stored(pilot, record) || record$nobs <= pilot$rows) {
    return(is_stored(pilot, record))
  }
  share <- pilot$rows / record$nobs
  pull <- share * expand(f, pilot$mean, pilot$joint)$gradient
  moved <- sum((crossprod(pilot$probes, pull) / dispersion_of(record))^2)
  # With fewer probes than columns, `moved` has their sampling noise too.
  size <- dim(pilot$probes)
  df <- 1 / sum(1 / unique(size))
  usual <- (1 + share) * size[1] / df * stats::qchisq(tuning$disagreement, df)
  isTRUE(pilot$spread) && !isTRUE(moved <= usual)
}

#' The Draft of a fit, with the estimate from all its rows; it shares the sums
#' @param fit Any object.
#' @noRd
draft_of <- function(fit) {
  draft <- list(record = trimmed_record(fit), state = fit$state)
  if (draft$record$unsearched == 0) {
    return(draft)
  }
  cache <- .Call(C_state_peek, fit$state)$record$cache
  if (is.null(cache)) {
    whole <- as_draft(pooled(draft$record), fit$state)
    solved <- corrected(storage_of(draft$record)$estimate(mean_filled(whole)))
    cache <- cache_of(whole$record, solved)
    cache$fields$moments <- solved$record$moments
    commit(fit$state, with_cache(as_draft(open_record(fit), fit$state), cache))
  }
  draft$record[names(cache$fields)] <- cache$fields
  replace(draft, "state", list(cache$state %||% draft$state))
}

#' The record of that Draft, as it is reported: see fit-focus.R
#' @param fit Any object.
#' @noRd
read_record <- function(fit) {
  draft <- draft_of(fit)
  record <- draft$record
  if (is.null(record$focus)) {
    return(record)
  }
  cache <- .Call(C_state_peek, fit$state)$record$cache
  if (is.null(cache$focused)) {
    cache$focused <- focused(draft)[names(estimate_part$new(record))]
    commit(fit$state, with_cache(as_draft(open_record(fit), fit$state), cache))
  }
  replace(record, names(cache$focused), cache$focused)
}
