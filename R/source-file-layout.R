# Where a file's table is: below any title, above any footer, and with which
# separator and columns.

separators <- c(",", ";", "\t", "|", " ")

#' Read up to the first row of the table
#' @param text Text, which gains the `separator`, and the column `names` with
#'   their number, the `width`.
#' @param job Job.
#' @param known Environment of what earlier files have settled.
#' @noRd
read_header <- function(text, job, known) {
  header <- job$dialect$header
  best <- best_header(text, header, job, known)
  if (best$width == 0 && !is.null(job$reading$header)) { # the fit's had none
    header <- job$reading$header
    best <- best_header(text, header, job, known)
    best$width <- best$width * (isFALSE(header) || best$width == length(header))
  }
  if (best$width == 0) {
    abort_file(
      text, "has no header with the column ",
      ticked(anchors_of(job)), " in its first lines.",
      hint = "Check the name. If there is no header, give `header = FALSE`."
    )
  }
  text$separator <- best$separator
  if (isTRUE(header)) {
    advance(text, peek_records(text, best$separator, best$count))
  }
  lone <- length(best$names) == 1 && is.null(job$dialect$sep)
  if (lone && is_one_number(text)) {
    text$separator <- ";"
  }
  text$names <- if (isTRUE(header)) fitted_names(text, best) else best$names
  text$width <- length(text$names)
  text$dec <- job$dialect$dec
  text$cells <- text$width
  text$blanks <- isTRUE(job$every_row)
  check_header(text, job, known, once = FALSE)
  note_separator(text, job, known$shown)
}

#' The fullest header under any separator
#' @param header Flag or character vector, as in [adiht_stream()].
#' @inheritParams read_header
#' @noRd
best_header <- function(text, header, job, known) {
  fullest <- function(separators) {
    best <- list(width = 0)
    for (separator in separators) {
      if (separator != " " || best$width < 2) {
        found <- find_header(text, separator, header, job, known)
        best <- if (found$width > best$width) found else best
      }
    }
    best
  }
  all <- job$dialect$sep %||% union(separators, job$reading$sep)
  # Searching under one that is not in the bytes at hand is slow, and finds at
  # most a lone column.
  present <- Filter(function(separator) {
    found <- lapply(text$pieces, \(x) grepRaw(separator, x, fixed = TRUE))
    length(unlist(found)) > 0
  }, all)
  best <- fullest(present)
  if (best$width < 2 && !identical(present, all)) fullest(all) else best
}

#' Whether the rows under a lone name are numbers with commas, not two fields
#' @param text Text, past its header.
#' @noRd
is_one_number <- function(text) {
  lines <- peek_records(text, ";", 1000)$text
  lines <- strsplit(lines, "\n", fixed = TRUE, useBytes = TRUE)[[1]]
  commas <- grep(",", lines, value = TRUE, useBytes = TRUE)
  number <- "^[^\"[:alpha:],]*[0-9],[0-9][^\"]*$"
  length(commas) > 0 && all(grepl(number, commas, useBytes = TRUE))
}

#' Note a file's separator; the last decimal mark says nothing under another
#' @param shown Environment of a Reading.
#' @inheritParams read_header
#' @noRd
note_separator <- function(text, job, shown) {
  shown$delimited <- TRUE
  shown$na <- job$dialect$na
  if (text$width > 1) {
    if (text$separator != shown$sep %||% text$separator) {
      shown$dec <- job$dialect$dec
      shown$mark <- NULL
    }
    shown$sep <- text$separator
  }
}

#' The columns by any of which a header is known: the response, if it is read
#' @param job Job.
#' @noRd
anchors_of <- function(job) {
  setdiff(
    if (isTRUE(job$every_row)) job$columns else all.vars(job$formula[[2]]),
    names(job$partitions$values)
  )
}

#' What stands for the header of a file that has none
#' @param header `FALSE`, or a character vector of names.
#' @param width Number of fields.
#' @param separator String.
#' @noRd
given_header <- function(header, width, separator) {
  names <- if (is.character(header)) header else paste0("V", seq_len(width))
  list(width = width, names = names, separator = separator)
}

#' The best header under one separator: the fullest of the first lines that name
#' the response
#' @param separator String.
#' @inheritParams best_header
#' @returns List of its number of named columns `width`, its `names` and
#'   `bytes`, and the `count` of records up to its end.
#' @noRd
find_header <- function(text, separator, header, job, known) {
  best <- list(width = 0)
  text$width <- .Machine$integer.max
  for (count in 1:50) {
    records <- peek_records(text, separator, count)
    if (length(records$line) < count) {
      break
    }
    check_limit(
      records$fields[count], "fields", paste(ticked(text$path), "has"), "field",
      "Read it with another package, and give sparse batches.", "file"
    )
    if (!isTRUE(header)) {
      return(given_header(header, records$fields[1], separator))
    }
    bytes <- record_bytes(records)[[count]]
    names <- if (length(bytes) <= 1e4 * records$fields[count]) { # or no names
      as_wanted(record_cells(text, bytes, separator), job, known)
    }
    width <- sum(nzchar(names))
    anchors <- anchors_of(job)
    named <- any(anchors %in% names, !length(anchors))
    # A row is fuller than a header that has no name for the rows' own.
    row <- all(best$width > 1, width == best$width + 1) &&
      any(!is.na(suppressWarnings(as.double(names))))
    if (all(named, width > best$width, !row)) {
      best <- list(
        width = width, names = names, bytes = bytes, count = count,
        separator = separator
      )
    } else if (any(best$width > 1, sum(records$bytes) > 2^20)) {
      break
    }
  }
  best
}

#' A header's names, written as the model writes them if only the case differs
#' @param names Character vector.
#' @inheritParams read_header
#' @noRd
as_wanted <- function(names, job, known) {
  wanted <- setdiff(c(known$columns, job$wanted), names)
  key <- function(x) tolower(make.names(x))
  if (length(wanted) && !isTRUE(job$open)) {
    keys <- replace(key(names), names %in% c(known$columns, job$wanted, ""), NA)
    keys[keys %in% keys[duplicated(keys)]] <- NA
    found <- match(keys, key(wanted))
    names[!is.na(found)] <- wanted[found[!is.na(found)]]
  }
  names
}

#' A name for each field of the rows, which may have more or fewer
#'
#' Either may end in separators, and rows may start with their names.
#' @param text Text, past its header.
#' @param header List from `find_header()`.
#' @noRd
fitted_names <- function(text, header) {
  names <- header$names
  text$header <- header$bytes
  text$width <- 0
  rows <- peek_records(text, text$separator, max(2e4 %/% length(names), 2))
  extra <- rows$fields == length(names) + 1
  if (sum(extra) > length(extra) / 2) {
    lines <- utils::head(record_bytes(rows)[extra], 200)
    first <- vapply(lines, function(bytes) {
      record_cells(text, bytes, text$separator)[1]
    }, "")
    if (!anyDuplicated(first)) {
      return(c("", names))
    }
  }
  names[seq_len(max(which(nzchar(names)), pmin(rows$fields, length(names))))]
}

#' Check that a header has each needed column
#' @param once Flag: whether to refuse one that it has twice.
#' @inheritParams read_header
#' @noRd
check_header <- function(text, job, known, once = TRUE) {
  names <- text$names
  keys <- setdiff(names(job$partitions$values), names)
  known$columns <- known$columns %||% needed_columns(job, names, keys)
  twice <- if (once) intersect(names[duplicated(names)], known$columns)
  absent <- setdiff(c(known$columns, job$dialect$factors), c(names, keys))
  absent <- union(absent, intersect(known$columns, keys))
  if (length(twice) + length(absent)) {
    abort(
      "column", ticked(text$path), " has ",
      if (length(absent)) "no column " else "more than one column ",
      ticked(if (length(absent)) absent else twice), "."
    )
  }
}

#' The columns that a job reads, in the file's order
#' @param job Job.
#' @param names Character vector, the header.
#' @param keys Character vector, the columns that its path supplies.
#' @noRd
needed_columns <- function(job, names, keys = NULL) {
  needed <- setdiff(if (is.null(job$columns)) {
    columns_in_formula(job, names)
  } else {
    union(job$columns, intersect(names, job$wanted))
  }, keys)
  # With no column at all, the rows could not be counted.
  if (length(needed)) needed else names[nzchar(names)][1]
}

#' The columns that a job's formula and extras read
#' @inheritParams needed_columns
#' @noRd
columns_in_formula <- function(job, names) {
  parts <- summands(job$formula[[3]])
  used <- c(
    all.vars(job$formula[[2]]), unlist(lapply(job$extras, all.vars)),
    unlist(lapply(parts$terms[parts$added], all.vars))
  )
  removed <- setdiff(parts$names[!parts$added], used)
  needed <- names %in% used | ("." %in% used & !names %in% removed)
  # A column with no name holds row names, or follows a trailing separator.
  unique(names[needed & nzchar(names)])
}
