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

#' Some bytes of a file, as it is stored
#' @param path String.
#' @param from,count Numbers.
#' @noRd
stored_bytes <- function(path, from, count) {
  with_file(path, "rb", function(connection) {
    seek(connection, max(from, 0))
    readBin(connection, raw(), count)
  })
}

#' The unsigned number in some bytes, the lowest first
#' @param bytes Raw vector.
#' @param at Number of bytes before it.
#' @param count Number of its own.
#' @noRd
number_at <- function(bytes, at, count) {
  sum(as.integer(bytes[at + seq_len(count)]) * 256^(seq_len(count) - 1))
}

#' The same, in a file; bytes past its end count as zeros
#' @inheritParams stored_bytes
#' @noRd
stored_number <- function(path, from, count) {
  number_at(stored_bytes(path, from, count), 0, count)
}

#' Whether a path names a readable file that starts in some way
#' @param path String.
#' @param pattern String, a regular expression for its bytes in hexadecimal.
#' @noRd
starts_with_bytes <- function(path, pattern) {
  !is.na(path) && !dir.exists(path) && file.access(path, 4) == 0 &&
    grepl(paste0("^", pattern), paste(stored_bytes(path, 0, 8), collapse = ""))
}
