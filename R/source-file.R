file_source <- list(
  accepts = function(x) is.character(x) && length(x) > 0, again = TRUE,
  open = function(paths, job) open_files(paths, job),
  sample = function(paths, job, wanted) sample_files(paths, job, wanted)
)

#' The rows of delimited files, one after another
#' @param paths Character vector.
#' @param job Job.
#' @noRd
open_files <- function(paths, job) {
  lapply(paths, check_readable)
  known <- known_of(job)
  table <- NULL
  close <- function() {
    if (!is.null(table)) base::close(table$connection)
    table <<- NULL
  }
  read <- function() {
    while (!is.null(table) || length(paths)) {
      if (is.null(table)) {
        table <<- open_text(paths[1], job$dialect$encoding)
        paths <<- paths[-1]
        if (!read_header(table, job, known)) {
          note_empty(table, alone = is.null(known$columns) && !length(paths))
        }
      }
      batch <- if (!is.null(table$names)) read_rows(table, job, known)
      if (!is.null(batch)) {
        return(batch)
      }
      close()
    }
  }
  list(
    read = function() {
      withCallingHandlers(read(), adiht_error = \(e) check_undamaged(table))
    },
    place = function() {
      paste("row", plain(table$first_row), "of", ticked(table$path))
    },
    close = close
  )
}

#' Pass over an empty file, unless there is no other
#' @param text Text.
#' @param alone Flag.
#' @noRd
note_empty <- function(text, alone) {
  if (alone) {
    abort_file(text, "is empty: it has no header and no rows.", also = "empty")
  }
  inform("empty", "Passed over ", ticked(text$path), ", which is empty.")
}

#' What is settled before any file is read
#'
#' A column keeps its Form, and the columns their order, from file to file.
#' @param job Job.
#' @noRd
known_of <- function(job) {
  texts <- names(which(job$kinds == "text"))
  list2env(list(
    forms = lapply(stats::setNames(nm = texts), \(name) list(kind = "text"))
  ))
}

#' Rows from all over some files; `NULL` if any is compressed
#' @inheritParams open_files
#' @param wanted Function from rows and columns to the rows wanted.
#' @noRd
sample_files <- function(paths, job, wanted) {
  lapply(paths, check_readable)
  if (length(unlist(lapply(paths, compression_of)))) {
    return(NULL)
  }
  known <- known_of(job)
  shares <- file.size(paths) / max(sum(file.size(paths)), 1)
  pool_samples(Map(function(path, share) {
    text <- open_text(path, job$dialect$encoding)
    on.exit(close(text$connection))
    if (read_header(text, job, known)) {
      sample_text(text, job, known, function(rows, columns) {
        ceiling(share * wanted(rows / share, columns))
      })
    }
  }, paths, shares), wanted)
}

#' Rows from all over one file
#'
#' A small one is read whole. Of a large one, lines are picked by their place.
#' @param text Text, past its header.
#' @inheritParams read_rows
#' @inheritParams sample_files
#' @noRd
sample_text <- function(text, job, known, wanted) {
  head <- peek_table(text, job, known, min(1000, 2e6 %/% text$width))$records
  if (is.null(head)) {
    return(NULL)
  }
  size <- file.size(text$path)
  start <- text$read - unused_bytes(text)
  total <- (size - start) / mean(head$bytes + 1)
  count <- wanted(total, text$width)
  job$batch_size <- .Machine$integer.max
  if (total > 3 * count) {
    if (startsWith(text$encoding %||% "", "UTF-16")) {
      abort_file(text, "cannot be sampled.")
    }
    room <- 3 * max(head$bytes) + 16
    tries <- min(count / 0.75, 2e8 / room)
    text$pieces <- list(.Call(C_sample_lines, list(
      engine = no_engine, path = path.expand(text$path), room = room,
      within = ceiling(0.75 * mean(head$bytes + 1)),
      offsets = floor(start + spread_over(size - start - 1, tries))
    )))
    text$complete <- text$footless <- TRUE
    lines <- peek_records(text, text$separator, Inf)
    whole <- lines$fields == text$width
    whole[max(which(whole), 0)] <- FALSE # it may be a row of totals
    text$pieces <- list(charToRaw(lines$text)[rep(whole, lines$bytes + 1)])
    total <- (size - start) / mean(lines$bytes + 1)
  }
  rows <- read_rows(text, job, known)
  if (!is.null(rows)) sample_rows(rows, count, max(total, nrow(rows)))
}
