# From records of text to a data frame. data.table::fread() parses those that
# source-file-regular.R does not.

table_format <- list(
  name = "table",
  begin = function(text, job, known) read_header(text, job, known),
  head = function(text, job, known, settle) {
    peek <- if (settle) peek_table else peek_rows
    peek(text, job, known, head_rows(text))
  },
  rows = function(text, job, known) read_rows(text, job, known)
)

#' Check the arguments that describe a file
#' @param sep,dec,encoding,dates Strings or `NULL`.
#' @param na,factors Character vectors.
#' @param header Flag, or character vector.
#' @noRd
check_dialect <- function(sep = NULL, dec = NULL, encoding = NULL,
                          na = missing_spellings, factors = NULL,
                          header = TRUE, dates = NULL) {
  convertible <- function(x) {
    length(x) == 1 && !inherits(try(iconv("", x, "UTF-8"), TRUE), "try-error")
  }
  one_byte <- function(x) {
    identical(nchar(x, "bytes"), 1L) && !x %in% c('"', "\n", "\r")
  }
  na <- trimws(check_strings(na, "na", "a character vector"))
  list(
    sep = check_strings(sep, "sep", "a single character", one_byte),
    dec = if (!is.null(dec)) check_choice(dec, "dec", c(".", ",")),
    encoding = if (!is.null(encoding)) {
      toupper(check_strings(encoding, "encoding", "an encoding", convertible))
    },
    na = na, codes = missing_codes(na)$numbers,
    factors = check_strings(factors, "factors", "the names of columns"),
    header = if (is.character(header)) {
      check_strings(header, "header", "TRUE, FALSE or the names of the columns")
    } else {
      check_flag(header, "header")
    },
    dates = if (!is.null(dates)) check_choice(dates, "dates", date_orders)
  )
}

#' The next batch of a file, or `NULL`
#' @param text Text, past its header.
#' @param job Job.
#' @param known Environment of what earlier batches have settled.
#' @returns Data frame, with the `spellings` of each column's missing values.
#' @noRd
read_rows <- function(text, job, known) {
  table <- next_table(text, job, known, batch_rows(job, text$width))
  if (is.null(table)) {
    return(NULL)
  }
  columns <- table$columns
  codes <- missing_codes(job$dialect$na)
  ready <- table$plain %||% are_ready(columns, known)
  if (sum(lengths(codes)) > length(codes$text)) { # any value may be a code
    ready <- ready & vapply(columns, is.character, NA)
  }
  names <- names(columns)[!ready]
  settled <- Map(
    function(x, name, form) settle_column(text, x, name, form, codes),
    columns[!ready], names, known$forms[names]
  )
  columns[!ready] <- lapply(settled, `[[`, "values")
  check_digits(columns, known$exact, ticked(text$path), text)
  if (text$rows == 0 && !is.null(table$records)) {
    written <- \(names) fread_columns(text, table$records, names, names, job)
    doubt_digits(text, columns, written)
    doubt_zeros(text, columns, written, table$records)
  }
  spellings <- stats::setNames(vector("list", length(columns)), names(columns))
  spellings[table$gaps] <- list(c("", "NA"))
  spellings[!ready] <- lapply(settled, `[[`, "spellings")
  text$rows <- text$rows + length(text$line)
  batch <- new_frame(columns, length(text$line))
  `attr<-`(batch, "spellings", spellings[lengths(spellings) > 0])
}

#' Whether each column that fread() has parsed can be used as it is
#' @param columns Named list.
#' @inheritParams read_rows
#' @noRd
are_ready <- function(columns, known) {
  kinds <- vapply(known$forms[names(columns)], \(form) form$kind %||% "", "")
  kinds == vapply(columns, kind_of, "") & kinds != "text" &
    !vapply(columns, anyNA, NA) &
    !names(columns) %in% names(which(known$shown$units == "%"))
}

#' The rows that settle what a file's columns are, however small its batches
#' @param text Text.
#' @noRd
head_rows <- function(text) min(1000, 2e6 %/% text$width)

#' Use up the next rows: by the reader if they are regular, or else by fread()
#' @inheritParams peek_table
#' @returns List from `regular_table()` or `peek_table()`, or `NULL`.
#' @noRd
next_table <- function(text, job, known, most) {
  first <- text$rows == 0
  settled <- names(known$forms)
  units <- known$shown$units
  if (first) {
    head <- peek_table(text, job, known, head_rows(text))
    if (is_whole_batch(head, text, most)) {
      advance(text, head$records)
      return(head)
    }
    text$used <- c(sum(head$records$bytes + 1), max(length(text$line), 1))
  }
  table <- regular_table(text, job, known, most)
  if (is.null(table)) {
    # What began as numbers may be labels, so the whole batch has a say.
    if (first && most > head_rows(text)) {
      texts <- vapply(known$forms, `[[`, "", "kind") == "text"
      known$forms <- known$forms[texts | names(known$forms) %in% settled]
      known$shown$units <- units
    }
    table <- peek_table(text, job, known, most)
    if (!is.null(table)) advance(text, table$records)
  }
  table
}

#' Whether a file's first rows are just its first batch
#' @param head List from `peek_table()`, or `NULL`.
#' @inheritParams peek_table
#' @noRd
is_whole_batch <- function(head, text, most) {
  count <- length(head$records$line)
  count == most || count > 0 && count < min(most, head_rows(text))
}

#' Parse the next rows without using them up, and settle what they show
#'
#' If they leave a doubt, many more are looked at.
#' @inheritParams read_rows
#' @param most Number of rows.
#' @returns List of the `records` and their `columns`; `NULL` if there are none.
#' @noRd
peek_table <- function(text, job, known, most) {
  look <- function(most, sure) {
    records <- peek_rows(text, job, known, most)
    if (length(records$line) == 0) {
      return(NULL)
    }
    columns <- parse_records(text, records, job, known, sure)
    settle_forms(text, columns, job, known)
    list(records = records, columns = columns)
  }
  tryCatch(look(most, FALSE), adiht_error_ambiguous = function(e) {
    look(max(most, 2e6 %/% text$width), TRUE)
    look(most, TRUE)
  })
}

#' The next records of the table, checked against its header
#' @inheritParams peek_table
#' @noRd
peek_rows <- function(text, job, known, most) {
  labels <- paste0("V", seq_len(text$width), collapse = text$separator)
  peek <- \() peek_records(text, text$separator, most, paste0(labels, "\n"))
  records <- peek()
  sums_above <- function(line) column_sums(text$entry, job, known, line)
  if (cut_footer(text, known$columns, sums_above)) {
    records <- peek()
  }
  text$first_row <- text$rows + 1
  text$line <- records$line
  if (records$open_quote) {
    abort_file(
      text, "has a quote that is never closed, in ",
      row_place(text, length(records$line)), "."
    )
  }
  for (row in which(records$fields != text$width)) {
    at_end <- text$complete && row > length(records$line) - 20 &&
      records$fields[row] < text$width
    abort_file(
      text, "has ", counted(records$fields[row], "field"), " in ",
      row_place(text, row), ", but ", text$width, " in its header.",
      hint = c(
        if (at_end) {
          "The file may be cut. Before a footer, leave an empty line."
        },
        paste0(
          "The separator was taken to be ", deparse(text$separator), ": `sep` ",
          "sets it. A field that has one must be quoted."
        )
      )
    )
  }
  records$text <- as_utf8(text, records$text)
  if (any(records$bytes == 0)) { # a lone empty cell, which fread() would skip
    records$text <- gsub("\n(?=\n)", '\n""', records$text, perl = TRUE)
  }
  records
}

#' Read a file again, and sum up its numeric columns
#' @param entry Entry.
#' @param line Number, that of a line near its end, before which to stop.
#' @inheritParams read_rows
#' @returns List of its `dec`, and a `table` of each column's `sum`, `count` and
#'   `largest` size. `NULL` for a fault, which the stream itself will report.
#' @noRd
column_sums <- function(entry, job, known, line) {
  text <- open_text(entry, job)
  on.exit(close_text(text))
  text$end_line <- line
  known <- list2env(as.list(known))
  known$shown <- list2env(as.list(known$shown))
  job$batch_size <- NULL
  add_up <- function() {
    table <- matrix(0, 3, length(known$columns), dimnames = list(
      c("sum", "count", "largest"), known$columns
    ))
    read_header(text, job, known)
    while (!is.null(rows <- read_rows(text, job, known))) {
      own <- vapply(rows, function(x) {
        x <- if (is.numeric(x)) as.double(x[!is.na(x)])
        c(sum(x), length(x), max(abs(c(0, x))))
      }, numeric(3))
      table[] <- rbind(
        table[1:2, , drop = FALSE] + own[1:2, ], pmax(table[3, ], own[3, ])
      )
    }
    list(dec = text$dec %||% ".", table = table[, table[2, ] > 0, drop = FALSE])
  }
  tryCatch(
    suppressMessages(suppressWarnings(add_up())),
    adiht_error = function(e) NULL
  )
}

#' Parse the needed columns, and tell the decimal mark if they show it
#' @param records List from `peek_rows()`.
#' @param sure Flag, as for `settle_decimal()`.
#' @inheritParams read_rows
#' @noRd
parse_records <- function(text, records, job, known, sure) {
  texts <- names(Filter(function(form) form$kind == "text", known$forms))
  parse <- \(as_text) fread_columns(text, records, known$columns, as_text, job)
  columns <- parse(texts)
  if (!is.null(text$dec)) {
    return(columns)
  }
  doubtful <- \() names(Filter(may_be_thousands, columns))
  fractions <- Filter(is.numeric, columns[vapply(columns, is.double, NA)])
  plainly <- Position(Negate(may_be_thousands), fractions)
  seen <- if (length(fractions) && is.na(plainly)) parse(c(texts, doubtful()))
  seen <- (seen %||% columns)[!names(columns) %in% texts]
  sure <- sure || text$complete && !length(records$rest)
  settle_decimal(text, seen, sure, known$shown, unused = function() {
    repeated <- text$names[duplicated(text$names)]
    others <- setdiff(text$names, c(known$columns, repeated, ""))
    if (length(others)) fread_columns(text, records, others, others, job)
  })
  if (identical(text$dec, ",")) {
    return(parse(c(texts, if (text$separator == ",") doubtful())))
  }
  columns
}

#' Call fread(), with nothing left to the user's options
#' @param names,as_text Character vectors: the columns, and those kept as text.
#' @inheritParams parse_records
#' @noRd
fread_columns <- function(text, records, names, as_text, job) {
  positions <- which(text$names %in% names)
  found <- text$names[positions]
  # fread() cannot take a comma for both; such numbers are converted later.
  both <- text$separator == "," && identical(text$dec, ",")
  old <- options(
    warn = 0, datatable.logicalYN = FALSE,
    datatable.old.fread.datetime.character = NULL
  )
  on.exit(options(old))
  # If fread() came without byte code, R would take 0.1 s to compile it.
  jit <- compiler::enableJIT(0)
  on.exit(compiler::enableJIT(jit), add = TRUE)
  trouble <- NULL
  table <- withCallingHandlers(
    data.table::fread(
      text = records$text, sep = text$separator, header = TRUE,
      dec = if (both) "." else text$dec %||% ".", select = positions,
      colClasses = list(character = positions[both | found %in% as_text]),
      na.strings = intersect(c("NA", ""), job$dialect$na), encoding = "UTF-8",
      integer64 = "double", logical01 = FALSE, keepLeadingZeros = FALSE,
      tz = "UTC", data.table = FALSE, verbose = FALSE, showProgress = FALSE,
      nThread = .Call(C_engine, 0L)$threads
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
  columns <- stats::setNames(lapply(table, unwrapped), found)
  check_repeated(text, columns)
  columns[names]
}

#' Refuse columns of the same name that differ; a join often repeats one
#' @param text Text.
#' @param columns Named list, as parsed.
#' @noRd
check_repeated <- function(text, columns) {
  first <- match(names(columns), names(columns))
  for (k in which(first != seq_along(first))) {
    a <- as.character(columns[[first[k]]])
    b <- as.character(columns[[k]])
    for (row in which(a != b | is.na(a) != is.na(b))) {
      abort(
        "column", ticked(text$path), " has more than one column ",
        ticked(names(columns)[k]), ", and they differ in ",
        row_place(text, row), ".",
        hint = "Give one of them another name, or leave it out of the formula."
      )
    }
  }
}
