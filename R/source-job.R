# The part of a Job that a source reads. A Reading is what a fit remembers of
# how its rows were read: see part-reading.R.
#
# digested    whether a checkpoint takes a digest of each batch
# batch_size  rows, or NULL; then the `pace` may ask for some
# dialect     list from `check_dialect()`: what this call was given
# reading     Reading: the same, laid over that of any fit that it goes on from
# shown       environment that starts as the `reading`, and gains what the files
#             show; it says whether they are `delimited`
# stamps      environment, for `watch_files()`
# formula     with the `extras`, the expressions for weights, offset and subset
# columns     NULL, or those that a fit is known to need
# wanted      names that can only be columns
# kinds       of those columns that have theirs already
# open        NULL, or whether any column may be absent, so names are exact
# positional  NULL, or whether the fit's columns are those of a matrix
# every_row   NULL, or TRUE if the rows are to be predicted: they need no
#             response, and one with nothing in it counts
# partitions  NULL, or a list of the `files` in folders, and a list of the
#             `values` that their paths give some columns

#' A job that reads files as a record needs them
#' @param job Job.
#' @param record Record.
#' @noRd
reading_job <- function(job, record) {
  encoding <- encoding_of(record)
  needs <- encoding$needs(record)
  job$formula <- encoding$formula(record)
  job$columns <- as.character(
    if (isTRUE(job$every_row)) encoding$predictors(record) else needs$columns
  )
  job$wanted <- union(job$columns, vars_in(job$extras))
  job$open <- isTRUE(record$control$open_columns)
  if (job$open) {
    job$columns <- character()
  }
  job$kinds[names(needs$kinds)] <- as.character(needs$kinds)
  job$positional <- is.null(needs)
  job$failures <- loss_of(record)$failures
  # A later pass must start as the first did, and not from what that has learnt.
  if (is.null(job$reading)) inheriting(job, record$reading) else job
}

#' A job that reads as an earlier one did, but for the arguments it was given
#' @param job Job.
#' @param before Reading.
#' @noRd
inheriting <- function(job, before) {
  given <- given_arguments(job$dialect)
  reading <- replace(before, names(given), given)
  reading$factors <- union(before$factors, given$factors)
  reading$orders <- if (is.null(given$dates)) before$orders
  job$reading <- reading
  job$dialect$na <- reading$na %||% missing_spellings
  job$dialect$codes <- missing_codes(job$dialect$na)$numbers
  job$kinds[reading$factors] <- "text"
  job$stamps <- new.env(parent = emptyenv())
  job
}

#' The arguments that describe a file, and are not at their defaults
#' @param dialect List from `check_dialect()`.
#' @noRd
given_arguments <- function(dialect) {
  names <- names(formals(check_dialect))
  dialect[names][!mapply(identical, dialect[names], check_dialect()[names])]
}

#' Open a source of any kind, and see that no argument is ignored silently
#' @param source Any object.
#' @param job Job.
#' @returns Source, which also gives its `reading()` so far. Its `read()` takes
#'   the most rows to give, and keeps the rest of the batch for the next call.
#'   So a source that has grown can be read up to where it used to end.
#' @noRd
open_job <- function(source, job) {
  job$shown <- list2env(job$reading, parent = emptyenv())
  source <- open_source(source, job)
  read <- source$read
  checked <- !is.null(job$again) # by the first pass
  rest <- NULL
  unread <- tuning$heap_room / 8 # cells, until the source counts as long
  source$read <- function(most = Inf) {
    if (unread <= 0) {
      unread <<- Inf
      grow_heap(tuning$heap_room)
    }
    parts <- cut_after(rest %||% read(), most)
    rest <<- parts$rest
    batch <- parts$batch
    unread <<- unread - as.double(rows_in(batch)) * length(batch)
    if (!checked && rows_in(batch) > 0) {
      checked <<- TRUE
      check_arguments_used(batch, job)
    }
    apply_reading(with_logicals(batch, job), job$reading)
  }
  source$reading <- function() {
    reading <- as.list(job$shown, sorted = TRUE)
    without_nulls(reading[names(reading) != "delimited"])
  }
  source
}

#' Have R leave some room in its heap
#'
#' A new session's heap is full after one or two large batches. Most of the last
#' is then still in use, and can be freed only by a slower collection. R grows
#' its heap to fit a vector; this one is never written to, and takes no memory.
#' @param bytes Number.
#' @noRd
grow_heap <- function(bytes) or_null(readBin(raw(), "raw", bytes))

#' Warn of the arguments that a source cannot use
#' @param batch Any object, its first with rows.
#' @param job Job.
#' @noRd
check_arguments_used <- function(batch, job) {
  if (isTRUE(job$shown$delimited)) {
    return(invisible())
  }
  given <- given_arguments(job$dialect)
  used <- if (is.data.frame(batch)) c("na", "factors")
  if (is_numbered(batch)) { # whose zeros are not stored
    used <- used[c(!0 %in% job$dialect$codes, all(given$factors == "y"))]
  } else if (is.data.frame(batch)) {
    for (name in setdiff(given$factors, names(batch))) {
      if (name %in% c(all.vars(job$formula), job$columns)) next # said elsewhere
      warn("argument", "`factors` names ", ticked(name), ", which is not read.")
    }
  }
  for (name in setdiff(names(given), used)) {
    warn(
      "argument", ticked(name), " has no effect on this source.",
      hint = if (name %in% c("na", "factors")) {
        "It is for a table's named columns, not for those of a matrix."
      } else {
        "It describes a file of delimited text."
      }
    )
  }
}
