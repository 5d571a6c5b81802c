# Batches of regular lines (see src/chunk.h) are parsed in C, ahead of the fit.
# Any other batch is left to `peek_table()`, which gives the same values. While
# a Text has a `reader`, that has its unused bytes: it reads a plain file by
# itself, `direct`, and is fed those of any other.

regular_kinds <- c("number", "logical", "IDate", "POSIXct", "text")

# A chunk and its cells stay in a processor's second cache.
least_chunk_bytes <- 2^18

#' Use up the next rows, if they are regular
#' @inheritParams peek_table
#' @returns `NULL`, or a list of the `columns` as `fread()` would give them, and
#'   flags for those that are `plain`, with some values and none to clean, and
#'   for those that have `gaps`.
#' @noRd
regular_table <- function(text, job, known, most) {
  text$pause <- text$pause - 1
  if (is.null(text$reader) && text$pause < 0) {
    start_reader(text, job, known)
  }
  table <- if (!is.null(text$reader)) ask_reader(text, most)
  if (is.null(table$columns)) {
    if (!is.null(text$reader)) { # if it keeps failing, it is tried less often
      text$pause <- 2^text$refusals - 1
      text$refusals <- min(text$refusals + 1, 6)
    }
    return(stop_reader(text))
  }
  count <- length(table$columns[[1]])
  text$refusals <- 0
  text$first_row <- text$rows + 1
  count_lines(text, count, table$heights)
  text$used <- c(table$bytes, count)
  if (text$direct) {
    text$read <- text$read + table$bytes
  } else {
    text$fed <- text$fed - table$bytes
  }
  watch_files(job, text$entry$file)
  if (count < most) stop_reader(text)
  table$columns <- with_time_classes(table$columns, text$kinds)
  names(table$columns) <- known$columns
  table
}

#' Note the `line` on which each row of a batch starts
#' @param text Text.
#' @param count Number of rows.
#' @param heights Integer vector, the lines of each; `NULL` if all have one.
#' @noRd
count_lines <- function(text, count, heights) {
  before <- text$lines
  text$lines <- before + sum(heights %||% count)
  text$line <- if (is.null(heights)) {
    (before + 1):text$lines
  } else {
    before + 1 + cumsum(heights) - heights
  }
}

#' Columns from the reader, with the classes of dates and times
#' @param columns List.
#' @param kinds Character vector, of `regular_kinds`.
#' @noRd
with_time_classes <- function(columns, kinds) {
  dates <- kinds == "IDate"
  times <- kinds == "POSIXct"
  columns[dates] <- lapply(columns[dates], .Date, c("IDate", "Date"))
  columns[times] <- lapply(columns[times], .POSIXct, "UTC")
  columns
}

#' Ask the reader for some rows, and give it what it needs
#' @inheritParams peek_table
#' @returns List from `adiht_reader_take` in src/glue_reader.c.
#' @noRd
ask_reader <- function(text, most) {
  # Two batches, so that it can parse the second while the first is fitted.
  wanted <- min(2 * most * text$used[1] / text$used[2], 2^25) - text$fed
  repeat {
    if (!text$direct) feed_reader(text, wanted)
    table <- .Call(C_reader_take, list(
      handle = text$reader, rows = most,
      margin = if (isTRUE(text$footless)) 0 else footer_bytes
    ))
    if (table$progress == "hungry") {
      wanted <- max(least_chunk_bytes, text$fed / 4)
    } else if (table$progress == "near end" &&
      is_plain_row(record_cells(text, table$last, text$separator))) {
      text$footless <- TRUE
    } else {
      return(table)
    }
  }
}

#' Hand the reader the unused bytes, and some more
#' @inheritParams read_bytes
#' @noRd
feed_reader <- function(text, count) {
  if (count > 0 && !text$complete) {
    read_bytes(text, 2 * ceiling(max(count, least_chunk_bytes) / 2))
  }
  for (k in seq_along(text$pieces)) {
    .Call(C_reader_feed, list(
      handle = text$reader, bytes = text$pieces[[k]],
      complete = text$complete && k == length(text$pieces)
    ))
  }
  text$fed <- text$fed + unused_bytes(text)
  text$pieces <- list()
}

#' Which of `regular_kinds` each column has; `NULL` unless all suit the reader
#' @inheritParams read_rows
#' @noRd
kinds_for_reader <- function(text, known) {
  forms <- known$forms[known$columns]
  kinds <- unlist(lapply(forms, `[[`, "kind"), use.names = FALSE)
  units <- unlist(lapply(forms, `[[`, "unit"), use.names = FALSE)
  suits <- all(
    length(kinds) == length(forms), kinds %in% regular_kinds, units == "",
    sum(text$names %in% known$columns) == length(forms),
    text$separator %in% setdiff(separators, c(" ", text$dec))
  )
  if (suits) kinds
}

#' Give a Text a reader, if its columns are settled and suit one
#' @inheritParams read_rows
#' @noRd
start_reader <- function(text, job, known) {
  spent <- text$complete && unused_bytes(text) == 0
  text$kinds <- if (!spent && is.null(text$end_line)) {
    kinds_for_reader(text, known)
  }
  if (is.null(text$kinds) || is.na(fread_divides())) {
    return(invisible())
  }
  text$direct <- is_seekable(text)
  offset <- text$read - unused_bytes(text)
  text$reader <- open_reader(list(
    path = if (text$direct) path.expand(text$entry$file), offset = offset,
    width = text$width, fields = match(known$columns, text$names),
    kinds = match(text$kinds, regular_kinds), header = text$header,
    separator = charToRaw(text$separator),
    dec = charToRaw(text$dec %||% "."), whole_only = is.null(text$dec),
    ascii_only = !startsWith(text$encoding %||% "UTF", "UTF"),
    na = job$dialect$na, has_missing = all(c("", "NA") %in% job$dialect$na),
    divides = fread_divides(), threads = job$settings$control$threads %||% 0,
    chunk_bytes = min(
      max(least_chunk_bytes, 16 * text$used[1] / text$used[2]), 2^24
    )
  ))
  if (text$direct && !is.null(text$reader)) {
    text$read <- offset
    text$pieces <- list()
  }
}

#' A handle from `open_reader` in src/glue_reader.c, or `NULL`
#' @param args List of its arguments.
#' @noRd
open_reader <- \(args) .Call(C_reader_open, c(args, list(engine = no_engine)))

#' Whether the rest of a Text is the rest of its file, byte for byte
#' @param text Text.
#' @noRd
is_seekable <- function(text) {
  entry <- text$entry
  isTRUE(all(
    !text$complete, !entry$packed, entry$path == entry$file,
    entry$size >= text$read, summary(text$connection)$class != "xzfile",
    !startsWith(text$encoding %||% "", "UTF-16")
  ))
}

#' Take back the unused bytes from any reader
#' @param text Text.
#' @returns `NULL`.
#' @noRd
stop_reader <- function(text) {
  if (is.null(text$reader)) {
    return(NULL)
  }
  rest <- .Call(C_reader_close, list(handle = text$reader, rest = !text$direct))
  text$reader <- NULL
  text$fed <- 0
  text$pieces <- c(list(rest %||% raw()), text$pieces)
  if (text$direct) {
    watch_files(text$job, text$entry$file)
    connection <- file(normalizePath(text$entry$file), "rb", raw = TRUE)
    close(text$connection)
    text$connection <- connection
    seek(connection, text$read)
  }
  NULL
}

#' Close a Text, and stop its reader
#' @param text Text.
#' @noRd
close_text <- function(text) {
  if (!is.null(text$reader)) {
    .Call(C_reader_close, list(handle = text$reader, rest = FALSE))
  }
  close(text$connection)
}

#' Whether `fread()` divides by powers of ten; `NA` if we cannot match its bits
#'
#' That depends on its version: see src/decimal.h.
#' @noRd
fread_divides <- function() {
  process$divides <- process$divides %||% {
    telling <- c("1.573851", "-0.032622781", "1.69107426964134", "0.335142466")
    cells <- c(telling, sprintf("%.18e", sin(1:80) * 10^(-40:39)))
    lines <- paste0(cells, "\n", collapse = "")
    expected <- data.table::fread(
      text = lines, sep = ",", dec = ".", header = FALSE, nThread = 1,
      colClasses = "double", data.table = FALSE, verbose = FALSE
    )[[1]]
    agrees <- \(divides) identical(reader_numbers(lines, divides), expected)
    Find(agrees, c(TRUE, FALSE)) %||% NA
  }
  process$divides
}

# How to read lines that have one number each.
one_number <- list(
  offset = 0, width = 1, fields = 1L, kinds = 1L, header = raw(),
  separator = charToRaw(","), dec = charToRaw("."), whole_only = FALSE,
  ascii_only = TRUE, na = character(), has_missing = FALSE,
  chunk_bytes = least_chunk_bytes
)

#' The numbers that the reader finds in some lines
#' @param lines String, with a number in each line.
#' @param divides Flag, as in src/decimal.h.
#' @noRd
reader_numbers <- function(lines, divides) {
  handle <- open_reader(c(one_number, divides = divides, threads = 1))
  args <- list(
    handle = handle, bytes = charToRaw(lines), complete = TRUE, rows = Inf,
    margin = 0, rest = FALSE
  )
  on.exit(.Call(C_reader_close, args))
  .Call(C_reader_feed, args)
  .Call(C_reader_take, args)$columns[[1]]
}
