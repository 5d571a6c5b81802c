# The external pointer that holds a record and its sums: see src/glue_state.c.
# A Draft is a fit in the making: a list of a `record`, the `state` with its
# sums, and perhaps the `journal` of what they have yet to take.

#' Make a Draft
#'
#' Prefer this to `draft$record <- record` in code that every update runs: R
#' searches the whole of a list that is assigned so, history and all.
#' @param record Record.
#' @param state External pointer.
#' @param journal List or `NULL`.
#' @noRd
as_draft <- function(record, state, journal = NULL) {
  list(record = record, state = state, journal = journal)
}

#' A Draft with a state of its own
#' @param record Record.
#' @param sums List of Hess, and perhaps the meat. Each is a matrix to copy,
#'   `NULL` for zeros that are allocated when needed, `NA` for zeros that will
#'   mostly stay so, or a working set's list to share.
#' @noRd
new_draft <- function(record, sums) {
  d <- length(record$beta)
  columns <- vapply(sums, \(sum) if (is.list(sum)) length(sum) else d, 0)
  state <- allocating(8 * d * sum(columns), .Call(C_state_new, d, sums, record))
  list(record = record, state = state)
}

#' Replace a state's record, and bring its sums into line
#' @param state External pointer.
#' @param draft Draft.
#' @noRd
commit <- function(state, draft) {
  record <- draft$record
  journal <- draft$journal
  swap <- \() .Call(C_state_commit, state, draft$state, record, journal)
  if (is.null(journal)) {
    return(swap())
  }
  allocating(8 * length(record$beta)^2, swap()) # Hess, at the first release
  settle(state, record)
}

#' Apply the journal to the sums
#' @param state External pointer, with a journal.
#' @param record Record.
#' @noRd
settle <- function(state, record) {
  .Call(C_state_settle, list(state = state, engine = engine_of(record)))
}

#' The matrices that a fit keeps: Hess, and perhaps the meat
#' @param record Record.
#' @returns List of the value of `meat` that names each, for `stored_block()`.
#' @noRd
stored_matrices <- function(record) as.list(c(FALSE, if (record$meat) TRUE))

#' A Draft on only some columns of Z, with all of their Hess
#' @param draft Draft.
#' @param columns Integer vector, ascending from 1, with the whole support.
#' @param less Number or matrix, to take from that Hess.
#' @noRd
narrow <- function(draft, columns, less = 0) {
  record <- with_pilot(without_subsample(draft$record), NULL)
  # The origin may lie outside the columns, and the estimate does not.
  at <- expand_past(record, draft$state, record$beta, columns)
  blocks <- lapply(stored_matrices(record), function(meat) {
    stored_block(record, draft$state, columns, meat)
  })
  blocks[[1]] <- blocks[[1]] - less
  small <- with_clusters_at(record, draft$state, record$beta)
  small <- revise(with_working(small), "widen", list(from = columns))
  variances <- released_variances(record, draft$state, record$beta, columns)
  new_draft(with_summary(small, at, small$beta, variances), blocks)
}
