# A fit is a list around one external pointer: see src/glue_state.c.

#' Wrap a state as a fit
#' @param state External pointer.
#' @noRd
as_fit <- function(state) {
  # readRDS() loads a namespace that the object refers to, and so finds our
  # methods.
  structure(list(state = state, home = topenv()), class = "adiht")
}

#' A fit with this record
#' @param record Record.
#' @param sums List of Hess, and perhaps the meat: see src/glue_state.c. Each is
#'   a matrix to copy, `NULL` for zeros, or a working set's list to share.
#' @noRd
new_fit <- function(record, sums = zero_sums(record)) {
  d <- length(record$beta)
  as_fit(
    allocating(
      storage_bytes(d - 1, record), .Call(C_state_new, d, sums, record)
    )
  )
}

#' Give R's failure to allocate our class
#' @param bytes Number, the size wanted.
#' @param call Expression that only allocates.
#' @noRd
allocating <- function(bytes, call) {
  tryCatch(call, simpleError = function(e) stop_allocation(bytes))
}

#' The record of a fit, whose Hess is then up to date
#' @param fit Any object.
#' @noRd
read_record <- function(fit) {
  check_made_by(fit, "fit", "adiht")
  contents <- .Call(C_state_peek, fit$state)
  if (!contents$checked) {
    restore_state(fit$state, contents)
  }
  if (!is.null(contents$journal)) {
    settle(fit, contents$record)
  }
  contents$record
}

#' Replace the record, and bring Hess into line with it
#' @param fit A fit.
#' @param change Change: list of the new `record`; the `journal` or `NULL`; and
#'   the `state` whose sums to take over, or `NULL` for the fit's own.
#' @noRd
commit <- function(fit, change) {
  source <- change$state %||% fit$state
  .Call(C_state_commit, fit$state, source, change$record, change$journal)
  if (!is.null(change$journal)) {
    settle(fit, change$record)
  }
}

#' Apply the journal to Hess
#' @param fit A fit with a journal.
#' @param record Record.
#' @noRd
settle <- function(fit, record) {
  args <- list(state = fit$state, engine = engine(record))
  .Call(C_state_settle, args)
}

#' Copy a fit
#'
#' A fit is a reference: after `other <- fit`, [partial_fit()] on either name
#' changes both. A copy goes its own way.
#'
#' @param fit An [adiht()] fit.
#' @returns An independent fit with the same contents.
#' @examples
#' fit <- adiht(mag ~ ., quakes[1:500, ])
#' snapshot <- adiht_copy(fit)
#' partial_fit(fit, quakes[501:1000, ])
#' c(nobs(snapshot), nobs(fit))
#' @export
adiht_copy <- function(fit) {
  record <- read_record(fit)
  bytes <- storage_bytes(length(record$columns), record)
  as_fit(allocating(bytes, .Call(C_state_copy, fit$state)))
}
