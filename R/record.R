# A Record is all that a fit knows, but for Hess. It is never modified in place:
# an update makes a new one, and commits it whole. Its fields are part of the
# saved format, and each belongs to one Part: see base-part.R.

#' All the Parts; those that each update reads come first, to be found soonest
#' @noRd
record_parts <- function() {
  list(
    columns_part, kronecker_part, counts_part, members_part, moments_part,
    held_part, cache_part, estimate_part, history_part, response_part,
    constraints_part, monitor_part, subsample_part, past_part, noise_part,
    tuner_part, posterior_part, reading_part, shift_part, clusters_part,
    serial_part
  )
}

#' The record of a fit that has seen no rows
#' @param settings Settings, or a Record.
#' @param design List that says how to read a batch.
#' @param columns Character vector, the names of the columns.
#' @param keep Logical vector, one for each column.
#' @noRd
new_record <- function(settings, design, columns, keep) {
  start <- c(
    settings[settings_fields],
    list(design = design, columns = columns, keep = keep),
    list(constraints = settings$constraints)
  )
  do.call(c, lapply(record_parts(), function(part) part$new(start)))
}

#' Have every part do the same thing
#' @param record Record.
#' @param verb String, one of `part_verbs`.
#' @param ... The verb's arguments.
#' @noRd
revise <- function(record, verb, ...) {
  if (is.null(process[[verb]])) {
    process[[verb]] <- unlist(lapply(record_parts(), `[[`, verb))
  }
  changes <- NULL
  for (change in process[[verb]]) {
    changes <- c(changes, change(record, ...))
  }
  record[names(changes)] <- changes
  record
}

#' A new record in place of one that has counted batches, but no rows
#' @param old,new Records.
#' @noRd
restarted <- function(old, new) {
  counted <- names(c(counts_part$new(), history_part$new()))
  replace(new, counted, old[counted])
}

#' A record with what another keeps of the same rows
#' @param record,other Records, with the same columns and centres.
#' @noRd
with_rows_of <- function(record, other) {
  parts <- list(
    past_part, held_part, subsample_part, members_part, clusters_part
  )
  own <- unlist(lapply(parts, function(part) names(part$new(record))))
  replace(record, own, other[own])
}

#' A record that keeps no raw rows, nor any measure of error
#' @param record Record.
#' @noRd
without_rows <- function(record) {
  new <- c(held_part$new(), subsample_part$new(record))
  replace(record, names(new), new)
}

#' Check that a record has the shape of a new one with the same columns
#' @param record List, with valid settings.
#' @noRd
check_shape <- function(record) {
  p <- length(sources(record)) - 1
  template <- new_record(record, NULL, character(p), logical(p))
  template[c("columns", "keep", "constraints")] <- list(
    character(length(record$columns)), logical(length(record$columns)), NULL
  )
  if (!identical(sort(names(record)), sort(names(template)))) {
    stop_damaged("record")
  }
  record <- without_lag(record)
  loose <- unlist(lapply(record_parts(), `[[`, "loose"))
  for (name in setdiff(names(template), loose)) {
    if (!same_shape(record[[name]], template[[name]])) {
      stop_damaged(name)
    }
  }
}

#' Compare types, lengths and names, and insist on finite numbers
#' @param x Any object.
#' @param template Any object; `NULL` matches anything.
#' @noRd
same_shape <- function(x, template) {
  if (is.null(template)) {
    return(TRUE)
  }
  alike <- typeof(x) == typeof(template) && length(x) == length(template) &&
    identical(names(x), names(template))
  if (!alike || !is.list(x)) {
    return(alike && (is.character(x) || all(is.finite(x))))
  }
  all(mapply(same_shape, x, template))
}
