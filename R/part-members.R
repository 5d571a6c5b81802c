# A record's `working` is NULL if all of Hess is stored. A working set has a
# `size`, a note of whether it has been `full`, perhaps its `fill`, and its
# `members`: the columns of Z whose columns of Hess are stored, the constant
# first.

members_part <- new_part(
  new = function(start) list(working = NULL),
  widen = function(record, map) {
    if (!is.null(record$working)) {
      moved <- match(members(record), map$from)
      with_working(record, members = moved)["working"]
    }
  },
  ignores = c(
    "admit", "discount", "recentre", "absorb", "merge", "flip", "migrate"
  )
)

#' The members of a working set; `NULL` if there is none
#' @param record Record.
#' @noRd
members <- function(record) record$working$members

#' The size of a working set; `NULL` if there is none
#' @param record Record.
#' @noRd
working_size <- function(record) record$working$size

#' The share of their dense size that the stored columns took, when last seen
#' @param record Record.
#' @noRd
filled_share <- function(record) record$working$fill %||% 1

#' Change a working set, or start one
#' @param record Record.
#' @param ... Its new elements, named; or none, to store all of Hess.
#' @noRd
with_working <- function(record, ...) {
  record["working"] <- list(
    if (...length()) replace(as.list(record$working), ...names(), list(...))
  )
  record
}

#' The engine for a record's calls into C
#'
#' A working set or a narrow fit has no use for a BLAS, and with one it would
#' forgo threads.
#' @param record Record.
#' @noRd
engine_of <- function(record) {
  control <- record$control
  wide <- length(record$centre) >= 256 || control$kernel == "blas"
  engine(control, wide && is.null(record$working))
}
