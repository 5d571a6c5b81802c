# A fit is a list around one external pointer: see src/glue_state.c.

#' Wrap a state as a fit
#' @param state External pointer.
#' @noRd
as_fit <- function(state) {
  # readRDS() loads a namespace that the object refers to, and so finds our
  # methods.
  structure(list(state = state, home = topenv()), class = "adiht")
}

#' The record of a fit as of its last refresh; its Hess is then up to date
#' @param fit Any object.
#' @noRd
trimmed_record <- function(fit) {
  record <- open_record(fit)
  map <- encoding_of(record)$trim(record)
  if (is.null(map)) {
    return(record)
  }
  draft <- list(record = record, state = fit$state)
  draft <- reshaped(draft, map)
  commit(fit$state, draft)
  draft$record
}

#' The same, with any spare columns left on: see encoding-growth.R
#' @param fit Any object.
#' @noRd
open_record <- function(fit) {
  check_made_by(fit, "fit", "adiht")
  if (inherits(fit, "adiht_compact")) {
    abort_compact("has none of the summaries that this needs")
  }
  contents <- .Call(C_state_peek, fit$state)
  if (!contents$checked) {
    contents$record <- restore_state(fit$state, contents)
  }
  if (!is.null(contents$journal)) {
    settle(fit$state, contents$record)
  }
  record <- contents$record
  if (is.null(record$cache)) record else replace(record, "cache", list(NULL))
}

#' Refuse what a compact model cannot do
#' @param lack String that continues "A compact model ".
#' @noRd
abort_compact <- function(lack) {
  abort("compact", "A compact model ", lack, ".", hint = paste(
    "It predicts and prints, and `saveRDS()` saves it. For anything else, use",
    "the fit that it was made from."
  ))
}

#' Copy a fit
#'
#' `adiht_copy()` makes an independent copy. Assignment does not: after
#' `other <- fit`, [partial_fit()] on either name changes both.
#'
#' @param fit An [adiht()] fit.
#' @returns The copy.
#' @examples
#' fit <- adiht(mag ~ ., quakes[1:500, ])
#' snapshot <- adiht_copy(fit)
#' partial_fit(fit, quakes[501:1000, ])
#' c(nobs(snapshot), nobs(fit))
#' @export
adiht_copy <- function(fit) {
  record <- trimmed_record(fit)
  bytes <- storage_bytes(length(record$columns), record)
  as_fit(allocating(bytes, .Call(C_state_copy, fit$state)))
}
