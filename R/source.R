# A Source is a list of three functions: `read()` gives the next batch or NULL,
# `place()` says where the last batch came from, and `close()`.

#' Open any source of [adiht_stream()]
#' @param source Any object.
#' @param job Job.
#' @noRd
open_source <- function(source, job) {
  if (is.data.frame(source)) {
    return(frame_source(source, job))
  }
  if (is.character(source) && length(source)) {
    return(file_source(source, job))
  }
  if (isS4(source) && methods::is(source, "DBIResult")) {
    return(database_source(source, job))
  }
  if (!is.function(source)) {
    wanted <- "a data frame, file names, a DBI result or a function"
    abort_argument("source", wanted, source)
  }
  counting_source(source)
}

#' The rows in a batch: as the user said, or about two million cells
#' @param job Job.
#' @param columns Number of columns in the source.
#' @noRd
batch_rows <- function(job, columns) {
  job$batch_size %||% min(max(round(2e6 / columns), 200), 10000)
}

#' A Source around a function, which knows its place by counting rows
#' @param read Function with no arguments.
#' @noRd
counting_source <- function(read) {
  first <- following <- 1
  list(
    read = function() {
      batch <- read()
      first <<- following
      following <<- first + NROW(
        if (is.data.frame(batch)) batch else batch[1][[1]]
      )
      batch
    },
    place = function() paste("row", plain(first), "of the source"),
    close = function() NULL
  )
}

#' The rows of a data frame
#' @param data Data frame.
#' @param job Job.
#' @noRd
frame_source <- function(data, job) {
  data <- as_data(data, "source")
  size <- batch_rows(job, length(data))
  done <- 0
  counting_source(function() {
    rows <- done + seq_len(min(size, nrow(data) - done))
    done <<- done + length(rows)
    if (length(rows)) data[rows, , drop = FALSE]
  })
}

#' The rows of a query; the caller clears the result
#' @param result A `DBIResult`.
#' @param job Job.
#' @noRd
database_source <- function(result, job) {
  size <- batch_rows(job, nrow(DBI::dbColumnInfo(result)))
  counting_source(function() {
    batch <- if (!DBI::dbHasCompleted(result)) DBI::dbFetch(result, size)
    if (NROW(batch)) {
      long <- vapply(batch, inherits, NA, "integer64")
      batch[long] <- lapply(batch[long], as.double)
      batch
    }
  })
}

#' The rows of delimited files, one after another
#' @param paths Character vector.
#' @param job Job.
#' @noRd
file_source <- function(paths, job) {
  lapply(paths, check_readable)
  # A column keeps its kind, and the columns their order, from file to file.
  known <- list2env(list(kinds = job$kinds, columns = NULL))
  table <- NULL
  close <- function() {
    if (!is.null(table)) base::close(table$connection)
    table <<- NULL
  }
  list(
    read = function() {
      while (!is.null(table) || length(paths)) {
        if (is.null(table)) {
          table <<- open_text(paths[1], job$dialect$encoding)
          paths <<- paths[-1]
          read_header(table, job, known)
        }
        batch <- read_rows(table, job, known)
        if (!is.null(batch)) {
          return(batch)
        }
        close()
      }
    },
    place = function() {
      paste("row", plain(table$first_row), "of", ticked(table$path))
    },
    close = close
  )
}
