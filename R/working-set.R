# A working set has a `size`; a note of whether it has been `full`; the number
# of rows that were `distrusted`; and its `members`: the columns of Z whose
# columns of Hess are stored, the constant first. The solver sees the members
# alone.

#' Revise the working set and solve on it, until no newcomer is selected
#' @param record Record that has admitted a batch.
#' @param state External pointer, which is not changed.
#' @param safe Flag: whether the last estimate is known to be a good start.
#' @returns List of the new `record` and `state`.
#' @noRd
estimate_in_working_set <- function(record, state, safe) {
  scan <- scan_is_due(record)
  due <- revision_is_due(record)
  if (record$updates == 1) {
    record$beta <- null_model(record)
  }
  current <- list(record = record, state = state)
  for (round in seq_len(if (scan) 20 else 1)) {
    before <- current$record
    ranked <- if (scan) ranked_columns(current, safe, due)
    current <- with_members(current, next_members(before, ranked))
    newcomers <- setdiff(current$record$working$members, before$working$members)
    if (round > 1 && length(newcomers) == 0) {
      break
    }
    current$record$unsearched <- record$unsearched
    current$record <- solve_members(current, safe)
    if (identical(current$record$beta != 0, before$beta != 0)) {
      break
    }
    safe <- due <- TRUE
  }
  working <- current$record$working
  used <- length(union(1, support_of(current$record))) - 1
  current$record$working$full <- working$full || used >= 0.95 * working$size
  current
}

#' Solve on the members
#' @param current List of a `record` and a `state`.
#' @param safe Flag.
#' @returns The record, with its new estimate.
#' @noRd
solve_members <- function(current, safe) {
  record <- current$record
  view <- solver_view(record, current$state)
  solved <- estimate(view$record, view$state, safe)
  results <- c(
    "deviance", "information", "choice", "noise", "unsearched", "tuner"
  )
  record[results] <- solved[results]
  record$beta <- view$widen(solved$beta)
  if (!is.null(record$tuner)) {
    record$tuner$columns <- sort(record$working$members)
  }
  record
}

#' Whether any rows have been released
#' @param record Record.
#' @noRd
has_past <- function(record) record$nobs > held_rows(record$held)

#' A working set with other members; newcomers get an estimate of their past
#' @param current List of a `record` and a `state`, which is not changed.
#' @param members Integer vector, from 1.
#' @noRd
with_members <- function(current, members) {
  record <- current$record
  sums <- .Call(C_state_columns, current$state)
  newcomers <- setdiff(members, record$working$members)
  sums <- Map(c, sums, past_columns(record, current$state, newcomers))
  slots <- c(1, 1 + match(members, c(record$working$members, newcomers)))
  record$working$members <- members
  list(record = record, state = new_fit(record, lapply(sums, `[`, slots))$state)
}

#' Newcomers' columns of each sum, over the released rows: see src/newcomers.h
#' @param record Record.
#' @param state External pointer.
#' @param newcomers Integer vector, columns of Z.
#' @returns For each sum, a list of columns.
#' @noRd
past_columns <- function(record, state, newcomers) {
  if (!has_past(record) || length(newcomers) == 0) {
    return(list(vector("list", length(newcomers))))
  }
  hess <- solve_with(
    C_complete, surrogate(record, state), record$beta,
    newcomers = as.integer(newcomers),
    unit = chi_square_unit(record_criterion(record), record$deviance)
  )
  if (!record$meat) {
    return(list(hess))
  }
  # The meat is taken to be a multiple of Hess, where it is not known.
  meat <- .Call(C_state_columns, state)[[2]]
  members <- record$working$members
  for (t in seq_along(newcomers)) {
    j <- newcomers[t]
    known <- vapply(meat, function(x) if (is.null(x)) 0 else x[j], 0)
    column <- hess[[t]] * (if (hess[[t]][j] > 0) known[1] / hess[[t]][j] else 0)
    meat <- c(meat, list(replace(column, c(j, members), known)))
    members <- c(members, j)
  }
  list(hess, utils::tail(meat, length(newcomers)))
}

#' Give two fits that are to be added the same members
#' @param both List of two lists, each of a `record` and a `state`.
#' @noRd
common_working_set <- function(both) {
  first <- both[[1]]$record
  if (is.null(first$working)) {
    return(both)
  }
  second <- both[[2]]$record
  shared <- intersect(first$working$members, second$working$members)
  wanted <- unique(c(
    pinned_columns(first), pinned_columns(second), shared, first$working$members
  ))
  wanted <- utils::head(wanted, first$working$size + 1)
  list(
    with_members(both[[1]], wanted),
    with_members(both[[2]], union(wanted, pinned_columns(second)))
  )
}

#' Warn that the support has filled the working set
#' @param record Record.
#' @noRd
warn_working_set <- function(record) {
  warn(
    "working_set", "Batch ", plain(record$batches), ": the support has filled ",
    "the working set of ", counted(record$working$size, "column"), ", so ",
    "columns that belong in the model may be left out.",
    hint = "Start again with a larger `working_set` in `adiht_control()`."
  )
}
