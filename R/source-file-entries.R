# An Entry is one text to read: a file, or a member of a zip archive.
#
# path    its name in messages
# file    the file on disk
# packed  flag: whether it is compressed, and so can only be read from its start
# size    its bytes as text, or NA
# open()  gives a connection
# whole(text)  whether a Text that has ended had all of it, unaltered
# sum     NULL, or the checksum that its bytes must have

#' The Entries of a file, or of a path into an archive
#' @param path String.
#' @noRd
file_entries <- function(path) {
  archive <- archive_of(path)
  if (!is.null(archive)) {
    return(zip_entries(archive, substring(path, nchar(archive) + 2)))
  }
  check_readable(path)
  if (is_parquet(path)) {
    abort_mixed(path)
  }
  list(plain_entry(path))
}

#' The Entry of a file, which may be compressed
#' @param path String.
#' @noRd
plain_entry <- function(path) {
  compression <- compression_of(path)
  list(
    path = path, file = path, packed = !is.null(compression),
    size = text_size(path, compression),
    open = function() gzfile(path, "rb"),
    whole = function(text) ends_whole(path, text$read, text$last)
  )
}

#' The bytes that a file will give, or `NA`
#'
#' A gzip file states them modulo 2^32, which is believed of a small one.
#' @param path String.
#' @param compression String or `NULL`.
#' @noRd
text_size <- function(path, compression) {
  size <- file.size(path)
  if (is.null(compression)) {
    return(size)
  }
  stated <- stored_number(path, size - 4, 4)
  if (compression == "gzip" && size < 2^28 && stated > size / 2) stated else NA
}

#' Whether a path names a Parquet file
#' @param path String.
#' @noRd
is_parquet <- function(path) starts_with_bytes(path, "50415231")

#' Refuse a file that is not of the kind of the first
#' @param path String.
#' @noRd
abort_mixed <- function(path) {
  abort_file(
    list(path = path), "is not in the format of the files before it.",
    hint = "Give Parquet, libsvm and delimited files in separate calls."
  )
}
