# Files that change while a job reads them. A Stamp has a file's `size`, its
# `times` of change, and a checksum of some `windows` of its bytes.

# A file that is written anew, and longer, all but surely differs in one of so
# many windows, which include its first and last bytes.
stamp_windows <- 16
window_bytes <- 1024

#' Stamp the files that a job has not seen, and check those that it has
#'
#' One that has only grown, as a log does, is still read.
#' @param job Job.
#' @param paths Character vector.
#' @noRd
watch_files <- function(job, paths) {
  for (path in if (!is.null(job$stamps)) unique(paths)) {
    # A worker on another machine may have its own copy.
    key <- paste(Sys.info()[["nodename"]], path)
    before <- job$stamps[[key]]
    info <- file.info(path, extra_cols = FALSE)
    now <- list(size = info$size, times = as.double(c(info$mtime, info$ctime)))
    if (identical(now, before[names(now)])) {
      next
    }
    if (!is.null(before)) {
      check_only_grown(path, before, now)
    }
    if (isFALSE(info$isdir) && file.access(path, 4) == 0) {
      job$stamps[[key]] <- c(now, windows = windows_sum(path, now$size))
    }
  }
}

#' Refuse a file whose bytes are no longer there, and warn of one that has more
#' @param path String.
#' @param before,now Stamps, which differ.
#' @noRd
check_only_grown <- function(path, before, now) {
  grown <- isTRUE(now$size > before$size)
  # A new owner or link changes only the second of the times.
  unwritten <- isTRUE(now$size == before$size & now$times[1] == before$times[1])
  kept <- (grown || unwritten) && file.access(path, 4) == 0 &&
    windows_sum(path, before$size) == before$windows
  if (!kept) {
    abort(
      c("source", "file"), ticked(path), " has changed since this call began ",
      "to read it.",
      hint = "Run the call again when nothing writes to the file, or on a copy."
    )
  }
  if (grown) {
    warn(
      "file", ticked(path), " has changed while it was read: it has grown.",
      hint = "It is read to the end that it has then, which may cut a row."
    )
  }
}

#' The checksum of windows spread over the first bytes of a file
#' @param path String.
#' @param size Number of those bytes.
#' @noRd
windows_sum <- function(path, size) {
  starts <- seq(0, max(size - window_bytes, 0), length.out = stamp_windows)
  with_file(path, "rb", function(connection) {
    windows <- lapply(unique(floor(starts)), function(start) {
      seek(connection, start)
      readBin(connection, raw(), min(size, window_bytes))
    })
    digest::digest(unlist(windows), "xxhash64", serialize = FALSE)
  })
}

#' Stamp the files of some sources here, for workers to check
#' @param job Job.
#' @param sources List.
#' @noRd
stamp_sources <- function(job, sources) {
  for (path in unlist(Filter(is.character, sources))) {
    within <- list.files(path, recursive = TRUE, full.names = TRUE)
    watch_files(job, c(archive_of(path) %||% path, within))
  }
}
