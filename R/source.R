# A kind of source says which objects it `accepts`, whether they can be read
# `again`, and how to `open` one for a Job. That gives a Source, a list of four
# functions: `read()` gives the next batch or NULL, `place()` says where the
# last batch came from, `share()` how much has been read or NA, and `close()`.
# It may also `sample` one, given the Job and a function from its rows and
# columns to the rows wanted. That gives a data frame of rows from all over it,
# with their `total` number, or NULL. A kind whose objects hold pointers is
# `bound` to this process. source-function.R has the simplest kind.

#' The kind of a source of [adiht_stream()], or `NULL`
#' @param source Any object.
#' @noRd
source_kind <- function(source) {
  kinds <- list(
    frame_source, path_source, database_source, lazy_source, arrow_source,
    arrow_reader_source, function_source
  )
  Find(function(kind) kind$accepts(source), kinds)
}

#' Whether a source can be read again
#' @param source Any object.
#' @noRd
is_repeatable <- function(source) isTRUE(source_kind(source)$again)

#' Whether a source can be sent to another process
#' @param source Any object.
#' @noRd
is_portable <- function(source) !isTRUE(source_kind(source)$bound)

#' Open a source
#' @param source Any object.
#' @param job Job.
#' @noRd
open_source <- function(source, job) {
  kind <- source_kind(source) %||% abort_argument(
    "source", paste(
      "a data frame, files or folders, a DBI result, a lazy table, an Arrow",
      "object or a function"
    ), source
  )
  kind$open(source, job)
}

#' Evaluate code, and add to any of our errors where the last batch came from
#' @param source Source.
#' @param code Expression.
#' @noRd
with_place <- function(source, code) {
  tryCatch(code, adiht_error = function(e) {
    place <- paste0("\ni The batch starts at ", source$place(), ".")
    e$message <- paste0(e$message, place)
    stop(e)
  })
}
