# A Storage keeps Hess and the meat.
#
# kept(record, p)          how many vectors of length p + 1 a sum takes
# zero(record)             the sum of no rows, for `new_draft()`
# stored(record)           the columns of Z that a solver may move, ascending
# subset(record)           the same, or NULL if they are all
# inferable(record)        those that can have a debiased interval
# exact(record)            whether the sums give the released rows' loss exactly
# view(draft)              a Draft on those columns, with all of their Hess
# solve(draft, how)        the Draft, with a new estimate on those columns;
#                          `how` is `estimate()` unless given
# estimate(draft)          the same, having chosen which to store
# rearrange(draft, map)    a copy of the sums, as a Draft with other columns
# sheared(draft, map)      the same, for the Map of a Shear
# at_most(draft, size)     the Draft, to merge with working sets of that size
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
#' @param record Record that has released none.
#' @noRd
empty_draft <- function(record) {
  zero <- storage_of(record)$zero(record)
  new_draft(record, lapply(stored_matrices(record), function(meat) zero))
}

#' The bytes that the sums take
#' @param p Number of columns.
#' @param settings Settings, or a Record.
#' @noRd
storage_bytes <- function(p, settings) {
  p <- kronecker_count(p, settings)
  8 * (p + 1) * storage_of(settings)$kept(settings, p) * (1 + settings$meat)
}

#' Refuse sums that would pass the memory limit
#' @inheritParams storage_bytes
#' @param where Number, the batch.
#' @param hint String or `NULL`, to go first.
#' @noRd
check_memory <- function(p, settings, where, hint = NULL) {
  bytes <- storage_bytes(p, settings)
  limit <- settings$control$max_memory
  if (bytes > limit) {
    abort_data(
      where, "memory", "has ", counted(p, "column"), ", whose Hess would take ",
      format_bytes(bytes), ": more than the memory limit of ",
      format_bytes(limit), ".",
      hint = c(
        hint, "In `adiht_control()`, raise `max_memory` or lower `working_set`."
      )
    )
  }
}

#' Give a new record its storage
#' @param record Record that has seen no batch.
#' @noRd
choose_storage <- function(record) {
  p <- length(record$columns)
  size <- record$control$working_set %||% automatic_size(record, p)
  if (size < p) {
    record <- with_working(record, size = size, members = 1L, full = FALSE)
    if (!supports(record, "working sets")) {
      check_full_storage(record, "A `schedule` or a whole-batch loss")
    }
    if (sum(record$keep) > size) {
      abort("working_set", "`keep` has more columns than the `working_set`.")
    }
  }
  check_memory(p, record, 1)
  if (size < p && is.null(record$control$working_set)) {
    announce_working_set(record)
  }
  record
}

#' Say that a fit has been given a working set
#' @param record Record.
#' @noRd
announce_working_set <- function(record) {
  inform(
    "working_set", "All of Hess would pass the memory limit of ",
    format_bytes(record$control$max_memory), ", so the fit keeps a working ",
    "set of ", counted(record$working$size, "column"), ": see `working_set` ",
    "in `adiht_control()`."
  )
}

#' Whether the summary gives the loss of the released rows exactly
#' @param record Record.
#' @noRd
summary_is_exact <- function(record) storage_of(record)$exact(record)

#' A record with no released rows, and a storage that suits its columns of Z
#' @param record Record.
#' @noRd
with_storage <- function(record) {
  if (storage_of(record)$complete) {
    return(choose_storage(record))
  }
  record <- with_working(record, members = 1L)
  check_memory(length(record$columns), record, max(record$batches, 1))
  record
}

#' A Draft whose sums can grow to more columns within the memory limit
#' @param draft Draft, whose state is not changed.
#' @param p Number of columns.
#' @param where Number, the batch.
#' @noRd
make_space <- function(draft, p, where) {
  record <- draft$record
  if (!storage_of(record)$complete) {
    draft <- resized(draft, p)
    check_memory(p, draft$record, where)
    return(draft)
  }
  size <- record$control$working_set %||%
    max(
      automatic_size(record, p), selected_sources(record) + tuning$spare_places
    )
  moving <- storage_bytes(p, record) > record$control$max_memory &&
    size < p && supports(record, "working sets")
  if (moving) {
    draft <- as_working_set(draft, size)
  }
  check_memory(p, draft$record, where)
  if (moving) {
    announce_working_set(draft$record)
  }
  draft
}

#' The first size of the working set when the user has not said; `Inf` for none
#' @inheritParams roomy_size
#' @noRd
automatic_size <- function(record, p) {
  kept <- sum(record$keep)
  size <- min(roomy_size(record, p), tuning$working_set + kept)
  size <- max(size, tuning$spare_places + kept)
  whole <- 8 * (kronecker_count(p, record) + 1)^2 * (1 + record$meat)
  useful <- whole > record$control$max_memory &&
    size <= roomy_size(record, p, 1) && supports(record, "working sets")
  if (useful) size else Inf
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
  if (!large || !supports(record, "working sets")) {
    return(record)
  }
  with_working(
    record, size = 1000 %/% copies_of(record) + sum(record$keep), members = 1L,
    full = FALSE
  )
}

#' The most rows that may be kept raw
#' @param record Record.
#' @noRd
most_raw_rows <- function(record) {
  floor(record$control$hold %||% storage_of(record)$hold(record))
}

#' How many of those may be `held` back, and how many `sampled`
#' @inheritParams most_raw_rows
#' @noRd
room_for_rows <- function(record) {
  total <- most_raw_rows(record)
  sampled <- floor(loss_of(record)$sampled() * total)
  sampled <- sampled * (sampled >= tuning$gather) # a few would measure nothing
  list(held = total - sampled, sampled = sampled)
}
