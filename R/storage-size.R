# How much of Hess a fit keeps, within its memory limit.

#' The bytes that the sums take
#' @param p Number of columns.
#' @param settings Settings, or a Record.
#' @noRd
storage_bytes <- function(p, settings) {
  p <- lifted_count(p, settings)
  8 * (p + 1) * storage_of(settings)$kept(settings, p) * (1 + settings$meat)
}

#' The columns of Z, the first aside, for some columns of the design
#' @inheritParams storage_bytes
#' @noRd
lifted_count <- \(p, settings) p * copies_of(settings) + level_count(settings)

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

# A search costs the cube of the size, so no set grows past this unasked.
largest_working_set <- 2000

#' Give a new record its storage
#' @param record Record that has seen no batch.
#' @noRd
choose_storage <- function(record) {
  p <- length(record$columns)
  size <- record$control$working_set %||% automatic_size(record, p)
  if (size < p) {
    record <- with_working(record, size = size, members = 1L, full = FALSE)
    if (!can_use_working_set(record)) {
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

#' A Draft whose sums can grow to more columns within the memory limit
#' @param draft Draft, whose state is not changed.
#' @param p Number of columns.
#' @param where Number, the batch.
#' @noRd
make_space <- function(draft, p, where) {
  record <- draft$record
  if (!storage_of(record)$complete) {
    return(resized(draft, p, where))
  }
  size <- record$control$working_set %||%
    max(automatic_size(record, p), selected_sources(record) + 20)
  moving <- storage_bytes(p, record) > record$control$max_memory &&
    size < p && can_use_working_set(record)
  if (moving) {
    draft <- as_working_set(draft, size)
  }
  check_memory(p, draft$record, where)
  if (moving) {
    announce_working_set(draft$record)
  }
  draft
}

#' A working set of the size that its support needs, as far as memory allows
#'
#' Tuning for prediction would fill any size, so it keeps the default one.
#' @inheritParams make_space
#' @noRd
resized <- function(draft, p, where) {
  record <- draft$record <- with_working(draft$record, fill = fill_of(draft))
  if (is.null(record$control$working_set)) {
    size <- record$working$size
    needed <- selected_sources(record)
    room <- roomy_size(record, p)
    if (max(room, needed + 20) < size / 1.15) {
      draft <- with_size(draft, max(room, needed + 20))
    } else {
      wanted <- if (!estimator_of(record)$eager) 2 * needed
      wanted <- min(max(wanted, default_working_set), largest_working_set)
      draft$record <- with_working(record, size = max(size, min(wanted, room)))
    }
  }
  check_memory(p, draft$record, where)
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
  each <- 8 * (lifted_count(p, record) + 1) * (1 + record$meat)
  fitting <- floor(record$control$max_memory / (each * filled_share(record)))
  floor(share * ((fitting - 2 - level_count(record)) %/% copies_of(record)))
}

#' The first size of the working set when the user has not said; `Inf` for none
#' @inheritParams roomy_size
#' @noRd
automatic_size <- function(record, p) {
  kept <- sum(record$keep)
  size <- max(min(roomy_size(record, p), default_working_set + kept), 20 + kept)
  whole <- 8 * (lifted_count(p, record) + 1)^2 * (1 + record$meat)
  useful <- whole > record$control$max_memory &&
    size <= roomy_size(record, p, 1) && can_use_working_set(record)
  if (useful) size else Inf
}
