file_source <- list(
  accepts = function(x) is.character(x) && length(x) > 0, again = TRUE,
  open = function(paths, job) open_files(paths, job)
)

#' The rows of delimited files, one after another
#' @param paths Character vector.
#' @param job Job.
#' @noRd
open_files <- function(paths, job) {
  lapply(paths, check_readable)
  # A column keeps its Form, and the columns their order, from file to file.
  texts <- names(which(job$kinds == "text"))
  known <- list2env(list(
    forms = lapply(stats::setNames(nm = texts), \(name) list(kind = "text"))
  ))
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
