# Columns that come with types: from Parquet, Arrow or a database.

#' The columns that a job takes for categorical, whatever their type
#' @param job Job.
#' @noRd
label_columns <- function(job) names(job$kinds)[job$kinds == "text"]

#' Those of a table's columns that a job reads; all, if it seems to lack one
#' @param job Job.
#' @param names Character vector.
#' @noRd
columns_to_fetch <- function(job, names) {
  needed <- needed_columns(job, names)
  lacking <- !all(c(needed, job$wanted) %in% names)
  if (lacking) names else intersect(names, c(needed, job$dialect$factors))
}

#' Numbers as labels, if any has more digits than a double would be written with
#' @param x Any column.
#' @param exact Function that gives some of its elements exactly, by position.
#' @noRd
with_all_digits <- function(x, exact) {
  long <- if (is.numeric(x)) which(abs(x) >= exact_below[["label"]])
  if (length(long) == 0) {
    return(x)
  }
  replace(as_labels(x), long, as.character(exact(long)))
}

#' Instants in a zone that R knows
#'
#' Times with no zone are in UTC, so that they show the clock that was stored.
#' @param seconds Numeric vector.
#' @param zone `NULL` or a string: a name, or an offset such as `+05:30`.
#' @param name String, the column.
#' @noRd
in_zone <- function(seconds, zone, name) {
  if (is.null(zone) || zone %in% c(NA, "", "Z", "+00:00")) {
    zone <- "UTC"
  } else if (grepl("^[-+]\\d\\d(:?\\d\\d)?$", zone)) {
    # POSIX counts hours to the west.
    west <- chartr("+-", "-+", sub("(\\d\\d)(\\d\\d)", "\\1:\\2", zone))
    zone <- paste0("<", sub(":", "", zone), ">", west)
  } else if (!zone %in% (process$zones <- process$zones %||% OlsonNames())) {
    if (length(process$zones) && !grepl("^[A-Z]+[-+]?\\d", zone)) {
      abort(
        "column", "The column ", ticked(name), " has the time zone ",
        ticked(zone), ", which R does not know."
      )
    }
  }
  .POSIXct(as.double(seconds), zone)
}

#' Bytes as text, if they all are; Impala and Hive do not mark their strings
#' @param x List.
#' @noRd
binary_as_text <- function(x) {
  cells <- unclass(x)
  present <- !vapply(cells, is.null, NA)
  is_text <- function(bytes) is.raw(bytes) && !any(bytes == 0)
  if (is.data.frame(x) || !all(vapply(cells[present], is_text, NA))) {
    return(x)
  }
  text <- rep(NA_character_, length(cells))
  text[present] <- vapply(cells[present], rawToChar, "")
  if (all(validUTF8(text))) `Encoding<-`(text, "UTF-8") else x
}

#' A batch with `TRUE` and `FALSE` for 0 and 1, where the fit has had those
#'
#' SQLite and MySQL have no other way to store them.
#' @param batch Any object.
#' @param job Job.
#' @noRd
with_logicals <- function(batch, job) {
  logical <- if (is.data.frame(batch)) names(which(job$kinds == "logical"))
  for (name in intersect(logical, names(batch))) {
    x <- batch[[name]]
    if (is.numeric(x) && is.null(dim(x)) && all(x %in% c(0, 1, NA))) {
      batch[[name]] <- x == 1
    }
  }
  batch
}

#' A Source whose batches are put together from pieces of bounded size
#'
#' Some drivers allocate for all the rows that are asked for.
#' @param read Function of the most rows to give, which gives a data frame, or
#'   `NULL` at the end.
#' @param job Job.
#' @param width Number of columns.
#' @param total Number of rows, or `NA`.
#' @noRd
fetching_source <- function(read, job, width, total = NA) {
  exact <- exact_columns(job)
  counting_source(total = total, function() {
    left <- batch_rows(job, width)
    pieces <- list()
    while (left > 0 && NROW(piece <- read(min(left, ceiling(2e6 / width))))) {
      check_digits(piece, exact, "The source")
      pieces <- c(pieces, list(piece))
      left <- left - nrow(piece)
    }
    stack_frames(pieces)
  })
}
