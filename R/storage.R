# The two ways to store Hess and the meat: whole, or as a working set. A working
# set's sum is a list of the diagonal and then each member's column, which is
# NULL while it is all zeros.

default_working_set <- 200

#' The bytes that the sums take
#' @param p Number of columns.
#' @param settings Settings, or a Record.
#' @noRd
storage_bytes <- function(p, settings) {
  kept <- if (is.null(settings$working)) p + 1 else settings$working$size + 2
  8 * (p + 1) * kept * (1 + settings$meat)
}

#' Refuse sums that would pass the memory limit
#' @param p Number of columns.
#' @param settings Settings, or a Record.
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
  control <- record$control
  size <- control$working_set %||% automatic_size(record)
  if (size < p) {
    record$working <- list(
      size = size, members = 1L, full = FALSE, distrusted = 0
    )
    if (!can_use_working_set(record)) {
      check_full_storage(record, "A `schedule` or a whole-batch loss")
    }
    if (sum(record$keep) > size) {
      abort("working_set", "`keep` has more columns than the `working_set`.")
    }
  }
  check_memory(p, record, 1)
  if (size < p && is.null(control$working_set)) {
    inform(
      "working_set", "All of Hess would pass the memory limit of ",
      format_bytes(control$max_memory), ", so the fit keeps a working set of ",
      counted(size, "column"), ": see `working_set` in `adiht_control()`."
    )
  }
  record
}

#' Whether a record's method can do without most of Hess
#' @param record Record.
#' @noRd
can_use_working_set <- function(record) {
  is.null(record$control$schedule) && !has_loss(record, "batch")
}

#' The size of the working set when the user has not said; `Inf` for none
#' @param record Record that has seen no batch.
#' @noRd
automatic_size <- function(record) {
  p <- length(record$columns)
  share <- record$control$max_memory / storage_bytes(p, record)
  most <- floor(share * (p + 1)) - 2
  least <- 20 + sum(record$keep)
  # Columns that have left wait for the garbage collector, so leave it room.
  size <- max(min(most %/% 4, default_working_set + sum(record$keep)), least)
  useful <- size <= most && can_use_working_set(record)
  if (share < 1 && useful) size else Inf
}

#' Refuse what a working set cannot do
#' @param record Record.
#' @param what String.
#' @noRd
check_full_storage <- function(record, what) {
  if (!is.null(record$working)) {
    abort(
      "working_set", what, " needs all of Hess, but the fit has a working set.",
      hint = "If memory allows, use `adiht_control(working_set = Inf)`."
    )
  }
}

#' The matrices that a fit keeps: Hess, and perhaps the meat
#' @param record Record.
#' @returns List of the value of `meat` that names each, for `stored_block()`.
#' @noRd
stored_matrices <- function(record) as.list(c(FALSE, if (record$meat) TRUE))

#' The sums of no rows, for `new_fit()`
#' @param record Record.
#' @noRd
zero_sums <- function(record) {
  members <- record$working$members
  empty <- if (!is.null(members)) vector("list", 1 + length(members))
  lapply(stored_matrices(record), function(meat) empty)
}

#' A copy of Hess, or of the meat, on some columns of Z
#' @param record Record.
#' @param state External pointer.
#' @param columns Integer vector; with a working set, members.
#' @param meat Flag.
#' @noRd
stored_block <- function(record, state, columns, meat = FALSE) {
  .Call(C_state_block, list(
    engine = engine(record), state = state, d = length(record$beta),
    members = record$working$members, columns = as.integer(columns),
    meat = meat, discount = record$past$discount^(1 + meat)
  ))
}

#' A copy of a record and its state, with other columns
#' @param record Record.
#' @param state External pointer, which is not changed.
#' @param from Integer vector, as for `select_columns()`, with every old column.
#' @returns List of the new `record` and `state`.
#' @noRd
rearrange <- function(record, state, from) {
  new <- select_columns(record, from)
  if (!is.null(record$working)) {
    sums <- lapply(.Call(C_state_columns, state), lapply, function(column) {
      if (!is.null(column)) pick(column, from)
    })
    return(list(record = new, state = new_fit(new, sums)$state))
  }
  copy <- new_fit(new)$state
  add_whole(copy, length(from), state, match(seq_along(record$beta), from))
  list(record = new, state = copy)
}

#' Add one state's whole matrices into another's, in place
#' @param to,from External pointers.
#' @param d Number, the columns of `to`.
#' @param places Integer vector: for each column of `from`, that of `to`.
#' @noRd
add_whole <- function(to, d, from, places) {
  .Call(C_state_add, list(
    engine = no_engine, state = to, d = d, other = from,
    places = as.integer(places)
  ))
}

#' Add the sums of a fit with the same columns, centres and members
#' @param record Record of the total.
#' @param state External pointer, which is used up.
#' @param other List of a `record` and a `state`.
#' @returns List of the `record` and a `state`.
#' @noRd
add_sums <- function(record, state, other) {
  d <- length(record$beta)
  if (is.null(record$working)) {
    add_whole(state, d, other$state, seq_len(d))
    return(list(record = record, state = state))
  }
  slots <- c(1, 1 + match(record$working$members, other$record$working$members))
  sums <- Map(function(own, added) {
    Map(function(a, b) (a %||% numeric(d)) + (b %||% 0), own, added[slots])
  }, .Call(C_state_columns, state), .Call(C_state_columns, other$state))
  list(record = record, state = new_fit(record, sums)$state)
}
