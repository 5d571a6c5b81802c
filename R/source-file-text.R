# From a file to whole records of UTF-8 text. A Text is an environment with the
# `path`, its `connection`, and the raw `pieces` that are read but not yet used.

#' Open a file, which may be compressed, and tell its encoding
#' @param entry Entry.
#' @param job Job.
#' @noRd
open_text <- function(entry, job) {
  list2env(list(
    entry = entry, path = entry$path, connection = entry$open(), job = job,
    pieces = list(), sum = 0, blanks = FALSE, rows = 0,
    odd = raw(), complete = FALSE, lines = 0, encoding = job$dialect$encoding,
    used = c(0, 1), read = 0, last = raw(), header = raw(), width = 0,
    fed = 0, pause = 0, refusals = 0
  ))
}

#' Read more of the file
#' @param text Text.
#' @param count Number of bytes.
#' @noRd
read_bytes <- function(text, count) {
  first <- text$read == 0
  bytes <- next_bytes(text, count)
  if (first) {
    check_format(text, bytes)
    bytes <- take_mark(text, bytes)
  }
  if (isTRUE(startsWith(text$encoding %||% "", "UTF-16"))) {
    bytes <- from_utf16(text, bytes)
  }
  text$pieces <- c(text$pieces, list(bytes))
}

#' The next bytes of the file, decompressed
#' @inheritParams read_bytes
#' @noRd
next_bytes <- function(text, count) {
  broken <- function(why) {
    text$complete <- TRUE
    abort_file(text, "is damaged: ", why, also = "damaged")
  }
  bytes <- tryCatch(
    readBin(text$connection, raw(), count),
    error = identity, warning = identity
  )
  watch_files(text$job, text$entry$file)
  if (!is.raw(bytes)) {
    broken(conditionMessage(bytes))
  }
  text$complete <- length(bytes) < count
  text$read <- text$read + length(bytes)
  text$last <- utils::tail(c(text$last, utils::tail(bytes, 4096)), 4096)
  if (!is.null(text$entry$sum)) {
    text$sum <- checksum(bytes, text$sum)
  }
  if (text$complete && !text$entry$whole(text)) {
    broken("its compressed data were cut or altered.")
  }
  bytes
}

#' The CRC-32 of some bytes
#' @param bytes Raw vector.
#' @param sum Number, that of the bytes before them.
#' @noRd
checksum <- function(bytes, sum = 0) {
  .Call(C_checksum, list(bytes = bytes, sum = sum))
}

#' Blame a fault in a file on damage, if reading on a little way shows any
#' @param text Text or `NULL`.
#' @noRd
check_undamaged <- function(text) {
  for (k in seq_len(16 * isTRUE(text$entry$packed))) {
    if (!text$complete) next_bytes(text, 2^22)
  }
}

#' How many bytes are read but not yet used
#' @param text Text.
#' @noRd
unused_bytes <- function(text) sum(as.double(lengths(text$pieces)))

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
  if (length(zero) > min(length(bytes), 200) / 4 &&
    abs(mean(zero %% 2) - 0.5) > 0.4) {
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
#' @returns List from `split` in src/glue_files.c, with its `text` not yet in
#'   UTF-8.
#' @noRd
peek_records <- function(text, separator, most, prefix = "") {
  needed <- function(bytes, count) { # going by some other records
    1.05 * bytes * min(most / count, 16) + 2 * footer_bytes - unused_bytes(text)
  }
  wanted <- if (text$read == 0) 2^18 else needed(text$used[1], text$used[2])
  repeat {
    if (wanted > 0 && !text$complete) {
      read_bytes(text, 2 * ceiling(min(wanted, 2^30) / 2))
    }
    records <- .Call(C_split, list(
      engine = no_engine, pieces = c(list(charToRaw(prefix)), text$pieces),
      most = most, separator = charToRaw(separator),
      complete = text$complete, lines = text$lines, header = text$header,
      width = text$width, blanks = text$blanks
    ))
    found <- length(records$line) == most
    check_sizes(text, records, found)
    # A footer must still be unused when the end comes into view.
    if (text$complete || (found && length(records$rest) > footer_bytes)) {
      break
    }
    more <- needed(unused_bytes(text), length(records$line))
    wanted <- if (found) 2 * footer_bytes else max(more, unused_bytes(text) / 4)
  }
  if (is.null(records$text)) {
    abort_file(text, "is not a text file.")
  }
  records
}

footer_bytes <- 8192

#' Refuse records that are too large
#' @param text Text.
#' @param records List from `split` in src/glue_files.c.
#' @param found Flag: whether there are as many as were wanted.
#' @noRd
check_sizes <- function(text, records, found) {
  bytes <- c(records$bytes, if (!found) length(records$rest))
  line <- c(records$line, records$lines + 1)[which.max(bytes)]
  subject <- paste("A record of", ticked(text$path))
  hint <- paste0("See line ", plain(line), ": perhaps a quote is not closed.")
  check_limit(max(bytes), "record", paste(subject, "has"), "byte", hint, "file")
  if (!found && unused_bytes(text) > 2^30) {
    abort_file(text, "has a batch of over 1 GB.", hint = "Lower `batch_size`.")
  }
}

#' The bytes of each record
#' @param records List from `peek_records()`, with no prefix.
#' @noRd
record_bytes <- function(records) {
  bytes <- charToRaw(records$text)
  starts <- cumsum(records$bytes + 1) - records$bytes - 1
  Map(\(start, count) bytes[start + seq_len(count)], starts, records$bytes)
}

#' The cells of one record
#' @param text Text.
#' @param bytes Raw vector.
#' @param separator String.
#' @noRd
record_cells <- function(text, bytes, separator) {
  line <- rawToChar(bytes)
  Encoding(line) <- "UTF-8"
  line <- as_utf8(text, line)
  trim(suppressWarnings(scan(
    text = line, what = "", quote = '"', quiet = TRUE,
    sep = if (separator == " ") "" else separator, na.strings = character()
  )))
}

#' Use up what the latest `peek_records()` gave
#' @param text Text.
#' @param records Its result.
#' @noRd
advance <- function(text, records) {
  bytes <- unused_bytes(text) - length(records$rest)
  text$used <- c(bytes, max(length(records$line), 1))
  text$pieces <- list(records$rest)
  text$lines <- records$lines
}

#' Convert from the file's encoding; without one, UTF-8, or else the fit's, or
#' else Windows-1252
#' @param text Text.
#' @param string String.
#' @noRd
as_utf8 <- function(text, string) {
  # R has already found out whether it is ASCII, and then leaves it unmarked.
  valid <- Encoding(string) == "unknown" || validUTF8(string)
  if (all(valid, startsWith(text$encoding %||% "UTF", "UTF"))) {
    return(string)
  }
  if (is.null(text$encoding) && has_some_utf8(string)) {
    abort_file(text, "mixes UTF-8 with other bytes.", hint = set_encoding)
  }
  told <- text$encoding %||%
    grep("^UTF", text$job$reading$encoding, value = TRUE, invert = TRUE)
  for (encoding in if (length(told)) told else c("CP1252", "latin1")) {
    converted <- iconv(list(charToRaw(string)), encoding, "UTF-8")
    if (all(!is.na(converted), validUTF8(converted))) {
      if (length(told) == 0) doubt_encoding(text, string)
      return(converted)
    }
  }
  abort_file(text, "is not valid ", encoding, ".", hint = set_encoding)
}

#' Warn, once, if text taken for Windows-1252 has whole words beyond ASCII
#' @inheritParams as_utf8
#' @noRd
doubt_encoding <- function(text, string) {
  foreign <- grepl("[\\x80-\\xff]{3}", string, perl = TRUE, useBytes = TRUE)
  if (foreign && is.null(text$doubted)) {
    text$doubted <- TRUE
    warn(
      "file", ticked(text$path), " is read as Windows-1252, but seems to be ",
      "in another script.",
      hint = set_encoding
    )
  }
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
