#' Use a file, and close it
#' @param path,mode Strings, as for [file()].
#' @param use Function of the connection.
#' @noRd
with_file <- function(path, mode, use) {
  # An absolute path cannot be taken for a URL, or for "stdin".
  folder <- normalizePath(dirname(path), mustWork = FALSE)
  connection <- file(file.path(folder, basename(path)), mode, raw = TRUE)
  on.exit(close(connection))
  use(connection)
}

#' Check that a file can be read
#' @param path String.
#' @noRd
check_readable <- function(path) {
  if (is.na(path) || dir.exists(path) || file.access(path, 4) != 0) {
    abort("file", "There is no readable file ", ticked(path), ".")
  }
}

#' Raise an error about a file
#' @param text Any list or environment with its `path`.
#' @param ... Atomic scalars that continue the file's name.
#' @param hint String or `NULL`.
#' @param also String or `NULL`, another kind for the error.
#' @noRd
abort_file <- function(text, ..., hint = NULL, also = NULL) {
  abort(c(also, "file"), ticked(text$path), " ", ..., hint = hint)
}
