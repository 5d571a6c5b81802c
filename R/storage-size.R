# The size of a working set that the user has left to the fit.

#' A working set of the size that its support needs, as far as memory allows
#' @param draft Draft, whose state is not changed.
#' @param p Number of columns.
#' @noRd
resized <- function(draft, p = length(draft$record$columns)) {
  record <- draft$record <- with_working(draft$record, fill = fill_of(draft))
  if (is.null(record$control$working_set)) {
    size <- record$working$size
    needed <- selected_sources(record)
    room <- roomy_size(record, p)
    if (max(room, needed + tuning$spare_places) < size * tuning$refill) {
      draft <- with_size(draft, max(room, needed + tuning$spare_places))
    } else {
      wanted <- estimator_of(record)$places(needed)
      wanted <- min(max(wanted, tuning$working_set), tuning$largest_set)
      draft$record <- with_working(record, size = max(size, min(wanted, room)))
    }
  }
  draft
}

#' The size of the support, in the units of a working set's
#' @param record Record.
#' @noRd
selected_sources <- \(record) length(support_of(record)) %/% copies_of(record)

#' The size of a working set that takes a share of the memory limit
#'
#' Columns that have left wait for the garbage collector, so it needs room too.
#' @param record Record.
#' @param p Number of columns.
#' @param share Number.
#' @noRd
roomy_size <- function(record, p, share = 1 / 4) {
  each <- 8 * (kronecker_count(p, record) + 1) * (1 + record$meat)
  fitting <- floor(record$control$max_memory / (each * filled_share(record)))
  floor(share * ((fitting - 2 - level_count(record)) %/% copies_of(record)))
}

#' The columns of Z, the first aside, for some columns of the design
#' @inheritParams roomy_size
#' @noRd
kronecker_count <- \(p, record) p * copies_of(record) + level_count(record)
