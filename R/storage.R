# A Storage keeps Hess and the meat.
#
# complete                 flag: whether every column of Hess is stored
# kept(record, p)          how many vectors of length p + 1 a sum takes
# zero(record)             the sum of no rows, for `new_draft()`
# stored(record)           the columns of Z that a solver may move, ascending
# view(draft)              a Draft on those columns, with all of their Hess
# estimate(draft, safe)    the Draft, with its new estimate
# rearrange(draft, map)    a copy of the sums, as a Draft with other columns
# agree(first, second)     two Drafts, made ready to add
# add(record, first, second)  a Draft with this record and their sums, used up
# hold(record)             the most rows to hold by default
# describe(record)         a line to print, or NULL
# warn(before, after)      give the warnings that an update has brought

#' The Storage of a record
#' @param record Record, or Settings.
#' @noRd
storage_of <- function(record) {
  if (is.null(members(record))) whole_storage else working_storage
}

#' A Draft with no rows
#' @param record Record that has seen no batch.
#' @noRd
empty_draft <- function(record) {
  zero <- storage_of(record)$zero(record)
  new_draft(record, lapply(stored_matrices(record), function(meat) zero))
}

#' Whether a record's method can do without most of Hess
#' @param record Record.
#' @noRd
can_use_working_set <- function(record) {
  estimator_of(record)$portable && loss_of(record)$rowwise
}

#' Refuse what a working set cannot do
#' @param record Record.
#' @param what String.
#' @noRd
check_full_storage <- function(record, what) {
  if (!storage_of(record)$complete) {
    abort(
      "working_set", what, " needs all of Hess, but the fit has a working set.",
      hint = "If memory allows, use `adiht_control(working_set = Inf)`."
    )
  }
}

#' A new record that will release no rows, and so can do without a large Hess
#' @param record Record that has its storage, and has seen no batch.
#' @noRd
without_much_hess <- function(record) {
  large <- storage_of(record)$complete && length(record$beta) > 2001
  if (!large || !can_use_working_set(record)) {
    return(record)
  }
  with_working(
    record, size = 1000 %/% copies_of(record) + sum(record$keep), members = 1L,
    full = FALSE
  )
}
