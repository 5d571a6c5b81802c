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
