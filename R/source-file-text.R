# From a file to whole records of UTF-8 text. A Text is an environment with the
# `path`, its `connection`, and the raw `pieces` that are read but not yet used.

#' Open a file, which may be compressed, and tell its encoding
#' @param path String.
#' @param encoding String, or `NULL` to tell from the file.
#' @noRd
open_text <- function(path, encoding) {
  list2env(list(
    path = path, connection = gzfile(path, "rb"), pieces = list(),
    odd = raw(), complete = FALSE, lines = 0, encoding = encoding, block = 2^18,
    read = 0
  ))
}

#' Raise an error about a file
#' @param text Text.
#' @param ... Atomic scalars that continue the file's name.
#' @param hint String or `NULL`.
#' @noRd
abort_file <- function(text, ..., hint = NULL) {
  abort("file", ticked(text$path), " ", ..., hint = hint)
}

#' Read more of the file
#' @param text Text.
#' @param count Number of bytes.
#' @noRd
read_bytes <- function(text, count) {
  broken <- function(e) abort_file(text, "is damaged: ", conditionMessage(e))
  bytes <- tryCatch(
    readBin(text$connection, raw(), count),
    warning = broken, simpleError = broken
  )
  text$complete <- length(bytes) < count
  first <- text$read == 0
  text$read <- text$read + length(bytes)
  if (text$complete) {
    check_gzip_end(text)
  }
  if (first) {
    bytes <- take_mark(text, bytes)
  }
  if (isTRUE(startsWith(text$encoding %||% "", "UTF-16"))) {
    bytes <- from_utf16(text, bytes)
  }
  text$pieces <- c(text$pieces, list(bytes))
}

#' How many bytes are read but not yet used
#' @param text Text.
#' @noRd
unused_bytes <- function(text) sum(as.double(lengths(text$pieces)))

#' Refuse a gzip file that was cut short, which R may read without complaint
#'
#' It ends with the length of its last member, modulo 2^32.
#' @param text Text that has been read to its end.
#' @noRd
check_gzip_end <- function(text) {
  size <- file.size(text$path)
  last <- with_file(text$path, "rb", function(connection) {
    if (identical(readBin(connection, raw(), 2), as.raw(c(0x1f, 0x8b)))) {
      seek(connection, max(size - 4, 0))
      sum(as.integer(readBin(connection, raw(), 4)) * 256^(0:3))
    }
  })
  if (isTRUE(last > text$read)) {
    abort_file(text, "is damaged: its compressed data end too soon.")
  }
}

#' Note and remove a byte-order mark; tell UTF-16 without one by its zeros
#' @param text Text.
#' @param bytes Raw vector, the file's first.
#' @noRd
take_mark <- function(text, bytes) {
  marks <- list(
    "UTF-8" = c(0xef, 0xbb, 0xbf), "UTF-16LE" = c(0xff, 0xfe),
    "UTF-16BE" = c(0xfe, 0xff)
  )
  for (name in names(marks)) {
    if (identical(bytes[seq_along(marks[[name]])], as.raw(marks[[name]]))) {
      text$encoding <- name
      return(bytes[-seq_along(marks[[name]])])
    }
  }
  zero <- which(utils::head(bytes, 200) == 0)
  if (length(zero) > min(length(bytes), 200) / 4) {
    text$encoding <- if (mean(zero %% 2) < 0.5) "UTF-16LE" else "UTF-16BE"
  }
  bytes
}

#' Convert UTF-16, keeping back half a surrogate pair
#' @param text Text.
#' @param bytes Raw vector, of even length unless it ends the file.
#' @noRd
from_utf16 <- function(text, bytes) {
  bytes <- c(text$odd, bytes)
  high <- bytes[length(bytes) - (text$encoding == "UTF-16BE")]
  halved <- !text$complete && high >= 0xd8 && high <= 0xdb
  text$odd <- utils::tail(bytes, 2 * halved)
  length(bytes) <- length(bytes) - 2 * halved
  converted <- tryCatch(
    iconv(list(bytes), text$encoding, "UTF-8"),
    error = function(e) NA
  )
  if (is.na(converted)) {
    abort_file(text, "is not valid ", text$encoding, ".", hint = set_encoding)
  }
  charToRaw(converted)
}

set_encoding <- "If it is text, give its `encoding`."

#' The next records, which are not yet used up
#' @param text Text.
#' @param separator String of one byte.
#' @param most Number of records.
#' @param prefix String to put before them.
#' @returns List from `split` in src/glue_files.c, with its `text` in UTF-8.
#' @noRd
peek_records <- function(text, separator, most, prefix = "") {
  longest <- 2^26
  wanted <- text$block - unused_bytes(text)
  repeat {
    if (wanted > 0 && !text$complete) {
      read_bytes(text, 2 * ceiling(wanted / 2))
    }
    records <- .Call(C_split, list(
      engine = no_engine, pieces = c(list(charToRaw(prefix)), text$pieces),
      most = most, separator = charToRaw(separator),
      complete = text$complete, lines = text$lines
    ))
    if (length(records$line) == most || text$complete) {
      break
    }
    if (length(records$rest) > longest || unused_bytes(text) > 2^30) {
      abort_file(
        text, "has a record too long to read, at line ",
        plain(records$lines + 1), ".",
        hint = "Look for a quote that is not closed, or lower `batch_size`."
      )
    }
    wanted <- max(unused_bytes(text), 2^16)
  }
  records$text <- as_utf8(text, records$text)
  records
}

#' Use up what the latest `peek_records()` gave
#' @param text Text.
#' @param records Its result.
#' @noRd
advance <- function(text, records) {
  text$block <- 1.05 * (unused_bytes(text) - length(records$rest)) + 2^12
  text$pieces <- list(records$rest)
  text$lines <- records$lines
}

#' Convert from the file's encoding; without one, UTF-8 or else Windows-1252
#' @param text Text.
#' @param string String, or `NULL` if it had a NUL.
#' @noRd
as_utf8 <- function(text, string) {
  if (is.null(string)) {
    abort_file(text, "is not a text file.", hint = set_encoding)
  }
  # R has already found out whether it is ASCII, and then leaves it unmarked.
  valid <- Encoding(string) == "unknown" || validUTF8(string)
  if (valid && startsWith(text$encoding %||% "UTF", "UTF")) {
    return(string)
  }
  if (is.null(text$encoding) && has_some_utf8(string)) {
    abort_file(text, "mixes UTF-8 with other bytes.", hint = set_encoding)
  }
  for (encoding in text$encoding %||% c("CP1252", "latin1")) {
    converted <- iconv(list(charToRaw(string)), encoding, "UTF-8")
    if (all(!is.na(converted), validUTF8(converted))) {
      return(converted)
    }
  }
  abort_file(text, "is not valid ", encoding, ".", hint = set_encoding)
}

#' Whether more lines beyond ASCII are valid UTF-8 than chance would make
#' @param string String that is not valid UTF-8.
#' @noRd
has_some_utf8 <- function(string) {
  lines <- strsplit(string, "\n", fixed = TRUE, useBytes = TRUE)[[1]]
  accented <- grepl("[\\x80-\\xff]", lines, perl = TRUE, useBytes = TRUE)
  mean(validUTF8(lines[accented])) > 0.1
}

#' Where a row of the current batch stands in its file
#' @param text Text.
#' @param row Number, counted in the batch.
#' @noRd
row_place <- function(text, row) {
  paste0(
    "row ", plain(text$first_row + row - 1), " (line ", plain(text$line[row]),
    ")"
  )
}
