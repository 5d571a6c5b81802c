# Files of text, read one after another or sampled. An Entry is a file or a
# member of an archive (source-file-entries.R), and a Text is one that is open
# (source-file-text.R).

#' The rows of some files, one after another
#' @param entries List of Entries.
#' @param job Job.
#' @noRd
open_files <- function(entries, job) {
  watch_files(job, vapply(entries, `[[`, "", "file"))
  known <- known_of(job)
  total <- sum(vapply(entries, `[[`, 0, "size"))
  done <- 0
  text <- NULL
  close <- function() {
    if (!is.null(text)) {
      close_text(text)
      done <<- done + text$read
    }
    text <<- NULL
  }
  read <- function() {
    while (!is.null(text) || length(entries)) {
      if (is.null(text)) {
        text <<- open_text(entries[[1]], job)
        entries <<- entries[-1]
        begin_text(text, job, known)
        alone <- is.null(known$columns) && !length(entries)
        if (is.null(text$format)) note_empty(text, alone)
      }
      batch <- if (!is.null(text$format)) text$format$rows(text, job, known)
      if (!is.null(batch)) {
        return(with_partition(batch, job, text$entry$file))
      }
      close()
    }
  }
  list(
    read = function() {
      withCallingHandlers(read(), adiht_error = \(e) check_undamaged(text))
    },
    place = function() {
      paste("row", plain(text$first_row), "of", ticked(text$path))
    },
    share = function() (done + used_bytes(text)) / total, close = close
  )
}

#' About how many bytes of a file have been used
#' @param text Text or `NULL`.
#' @noRd
used_bytes <- function(text) {
  each <- if (startsWith(text$encoding %||% "", "UTF-16")) 2 else 1
  max(sum(text$read) - each * sum(unused_bytes(text), text$fed), 0)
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

#' Rows from all over some files; `NULL` if any is compressed
#' @inheritParams open_files
#' @param wanted Function from rows and columns to the rows wanted.
#' @noRd
sample_files <- function(entries, job, wanted) {
  watch_files(job, vapply(entries, `[[`, "", "file"))
  if (any(vapply(entries, `[[`, NA, "packed"))) {
    return(NULL)
  }
  known <- known_of(job)
  sizes <- vapply(entries, `[[`, 0, "size")
  pool_samples(Map(function(entry, share) {
    text <- open_text(entry, job)
    on.exit(close_text(text))
    begin_text(text, job, known)
    if (!is.null(text$format)) {
      rows <- sample_text(text, job, known, function(rows, columns) {
        ceiling(share * wanted(rows / share, columns))
      })
      with_partition(rows, job, entry$file)
    }
  }, entries, sizes / max(sum(sizes), 1)), wanted)
}

#' Rows from all over one file
#'
#' A small one is read whole. Of a large one, lines are picked by their place.
#' @param text Text, past its header.
#' @inheritParams read_rows
#' @inheritParams sample_files
#' @noRd
sample_text <- function(text, job, known, wanted) {
  head <- text$format$head(text, job, known, settle = FALSE)
  if (length(head$line) == 0) {
    return(NULL)
  }
  size <- text$entry$size - (text$read - unused_bytes(text))
  total <- size / mean(head$bytes + 1)
  count <- wanted(total, text$cells)
  job$batch_size <- .Machine$integer.max
  if (total <= 3 * count) {
    rows <- text$format$rows(text, job, known)
    return(if (!is.null(rows)) sample_rows(rows, count, max(total, nrow(rows))))
  }
  if (startsWith(text$encoding %||% "", "UTF-16")) {
    abort_file(text, "cannot be sampled.")
  }
  text$format$head(text, job, known, settle = TRUE)
  scattered_rows(text, job, known, head$bytes, count)
}

#' About so many rows of a large file, picked by their place
#' @param bytes Double vector, those of its first lines.
#' @param count Number.
#' @inheritParams sample_text
#' @noRd
scattered_rows <- function(text, job, known, bytes, count) {
  start <- text$read - unused_bytes(text)
  size <- text$entry$size - start
  room <- 3 * max(bytes) + 16
  offsets <- floor(start + spread_over(size - 1, min(count / 0.75, 2e8 / room)))
  # Text takes many times its size on the way, so a little is parsed at a time.
  rounds <- split(offsets, as.integer(seq_along(offsets) * room / 1.5e7))
  lengths <- parts <- list()
  for (k in seq_along(rounds)) {
    last <- k == length(rounds)
    lengths[[k]] <- pick_lines(text, rounds[[k]], room, mean(bytes + 1), last)
    parts <- c(parts, Filter(NROW, list(text$format$rows(text, job, known))))
  }
  if (length(parts) == 0) {
    return(NULL)
  }
  found <- sum(vapply(parts, nrow, 0L))
  rows <- spread_rows(found, count)
  spellings <- attr(parts[[1]], "spellings")
  # Each column takes the place of its parts, so that there is only one copy.
  parts <- do.call(Map, c(list, parts))
  for (j in seq_along(parts)) {
    parts[[j]] <- column_rows(stack_columns(parts[[j]], names(parts)[j]), rows)
  }
  structure(
    new_frame(parts, length(rows)),
    spellings = spellings, added = 0L,
    total = max(size / mean(unlist(lengths)), found)
  )
}

#' Leave a file with only the whole rows that start near some places
#' @param text Text.
#' @param offsets Double vector, ascending.
#' @param room,usual Numbers of bytes: the most to look at, and a usual line's.
#' @param last Flag: whether these reach the end, which may be a row of totals.
#' @returns Double vector, the bytes of each line that was found.
#' @noRd
pick_lines <- function(text, offsets, room, usual, last) {
  lines <- .Call(C_sample_lines, list(
    engine = no_engine, path = path.expand(text$path), room = room,
    within = ceiling(0.75 * usual), offsets = offsets, last = last,
    width = text$width, separator = charToRaw(text$separator)
  ))
  text$pieces <- list(lines$bytes)
  text$complete <- text$footless <- TRUE
  lines$lengths
}
