# From records of text to a data frame. data.table::fread() does the parsing.

#' Check the arguments that describe a file
#' @param sep,dec,encoding Strings or `NULL`.
#' @param na,factors Character vectors.
#' @noRd
check_dialect <- function(sep, dec, encoding, na, factors) {
  convertible <- function(x) {
    length(x) == 1 && !inherits(try(iconv("", x, "UTF-8"), TRUE), "try-error")
  }
  one_byte <- function(x) {
    identical(nchar(x, "bytes"), 1L) && !x %in% c('"', "\n", "\r")
  }
  list(
    sep = check_strings(sep, "sep", "a single character", one_byte),
    dec = if (!is.null(dec)) check_choice(dec, "dec", c(".", ",")),
    encoding = if (!is.null(encoding)) {
      toupper(check_strings(encoding, "encoding", "an encoding", convertible))
    },
    na = trimws(check_strings(na, "na", "a character vector")),
    factors = check_strings(factors, "factors", "the names of columns")
  )
}

#' Find the header: the fullest of the first lines that name the response
#' @param text Text, which gains the `separator` and the column `names`.
#' @param job Job.
#' @param known Environment of what earlier files have settled.
#' @noRd
read_header <- function(text, job, known) {
  best <- list(width = 0)
  for (separator in job$dialect$sep %||% c(",", ";", "\t", "|")) {
    found <- find_header(text, separator, all.vars(job$formula[[2]]))
    if (found$width > best$width) {
      best <- c(found, separator = separator)
    }
  }
  if (best$width == 0) {
    abort_file(
      text, "has no header with the column ",
      ticked(all.vars(job$formula[[2]])), " in its first lines.",
      hint = "Check the name, or give `sep` or `encoding`."
    )
  }
  advance(text, peek_records(text, best$separator, best$count))
  list2env(best[c("names", "separator")], text)
  text$dec <- job$dialect$dec
  text$rows <- 0
  known$columns <- known$columns %||% needed_columns(job, best$names)
  twice <- intersect(best$names[duplicated(best$names)], known$columns)
  absent <- setdiff(c(known$columns, job$dialect$factors), best$names)
  if (length(twice) + length(absent)) {
    abort(
      "column", ticked(text$path), " has ",
      if (length(absent)) "no column " else "more than one column ",
      ticked(if (length(absent)) absent else twice), "."
    )
  }
}

#' The best header under one separator
#' @param text Text.
#' @param separator String.
#' @param response Character vector, the variables of the response.
#' @returns List of its number of named columns `width`, its `names`, and the
#'   `count` of records up to its end.
#' @noRd
find_header <- function(text, separator, response) {
  best <- list(width = 0)
  before <- 0
  for (count in 1:50) {
    records <- peek_records(text, separator, count)
    if (length(records$line) < count) {
      break
    }
    line <- substring(records$text, before + 1, nchar(records$text))
    names <- trim(suppressWarnings(scan(
      text = line, what = "", sep = separator, quote = '"',
      na.strings = character(), quiet = TRUE
    )))
    before <- nchar(records$text)
    width <- sum(nzchar(names))
    if (any(response %in% names) && width > best$width) {
      best <- list(width = width, names = names, count = count)
    } else if (best$width > 1) {
      break
    }
  }
  best
}

#' The columns that a job reads, in the file's order
#' @param job Job.
#' @param names Character vector, the header.
#' @noRd
needed_columns <- function(job, names) {
  if (!is.null(job$columns)) {
    return(job$columns)
  }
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

#' The next batch of a file, or `NULL`
#' @param text Text, past its header.
#' @param job Job.
#' @param known Environment of what earlier batches have settled.
#' @noRd
read_rows <- function(text, job, known) {
  labels <- paste0("V", seq_along(text$names))
  records <- peek_records(
    text, text$separator, batch_rows(job, length(labels)),
    prefix = paste0(paste(labels, collapse = text$separator), "\n")
  )
  if (length(records$line) == 0) {
    return(NULL)
  }
  advance(text, records)
  text$first_row <- text$rows + 1
  text$rows <- text$rows + length(records$line)
  text$line <- records$line
  check_fields(text, records)

  columns <- parse_records(text, records$text, job, known)
  if (is.null(text$dec) && !is.null(settle_decimal(text, columns, known))) {
    columns <- parse_records(text, records$text, job, known)
  }
  kinds <- vapply(columns, kind_of, "")
  settled <- known$kinds[names(columns)]
  for (j in which(kinds == "text" | kinds != settled | is.na(settled))) {
    columns[[j]] <- settle_column(
      text, columns[[j]], names(columns)[j], job, known
    )
  }
  list2DF(columns)
}

#' Refuse records that do not match the header
#' @param text Text.
#' @param records List from `peek_records()`.
#' @noRd
check_fields <- function(text, records) {
  if (records$open_quote) {
    abort_file(
      text, "has a quote that is never closed, in ",
      row_place(text, length(records$line)), "."
    )
  }
  for (row in which(records$fields != length(text$names))) {
    abort_file(
      text, "has ", counted(records$fields[row], "field"), " in ",
      row_place(text, row), ", but ", length(text$names), " in its header.",
      hint = paste0(
        "The separator was taken to be ", deparse(text$separator), ": `sep` ",
        "sets it. A field that has one must be quoted."
      )
    )
  }
}

#' Parse the needed columns
#' @param text Text.
#' @param string String: a header of `V1`, `V2`, ..., and the records.
#' @inheritParams read_rows
#' @returns Named list of columns.
#' @noRd
parse_records <- function(text, string, job, known) {
  positions <- match(known$columns, text$names)
  as_text <- positions[known$kinds[known$columns] %in% "text"]
  # fread() cannot take a comma for both; such numbers are converted later.
  dec <- if (text$separator != ",") text$dec
  trouble <- NULL
  table <- withCallingHandlers(
    data.table::fread(
      text = string, sep = text$separator, dec = dec %||% ".", header = TRUE,
      select = sort(positions), colClasses = list(character = as_text),
      na.strings = intersect(c("NA", ""), job$dialect$na), encoding = "UTF-8",
      integer64 = "double", logical01 = FALSE, data.table = FALSE,
      showProgress = FALSE, nThread = .Call(C_engine, 0L)$threads
    ),
    warning = function(w) {
      trouble <<- conditionMessage(w)
      invokeRestart("muffleWarning")
    }
  )
  if (!identical(dim(table), c(length(text$line), length(positions)))) {
    abort_file(
      text, "cannot be parsed after ", row_place(text, 1), ". ", trouble
    )
  }
  stats::setNames(as.list(table)[rank(positions)], known$columns)
}
