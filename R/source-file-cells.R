# What the cells of a file's column mean. Its Form is settled by the first
# values that show it, and never changes: a `kind`, and the `unit` of a number
# or the `order` of a date's fields.

missing_spellings <- c(
  "", "NA", "N/A", "n/a", "#N/A", "NaN", "nan", "NULL", "null", "\\N", ".", "?",
  "-"
)

# Outside text, these cannot be values, whatever `na` says.
never_values <- c(
  "", "NA", "NaN", "#N/A", "#DIV/0!", "#VALUE!", "#NUM!", "#REF!", "#NAME?"
)

# As many distinct values as this may well be categories, however they look.
few_values <- 24

#' The kind of a parsed column
#' @param x Vector.
#' @noRd
kind_of <- function(x) {
  if (is.character(x)) "text" else if (is.numeric(x)) "number" else class(x)[1]
}

#' Trim cells, and undo doubled quotes and no-break spaces
#' @param cells Character vector.
#' @noRd
clean_cells <- function(cells) {
  odd <- .Call(C_odd_strings, cells)
  clean <- trim(gsub("\r\n?", "\n", gsub('""', '"', cells[odd], fixed = TRUE)))
  replace(cells, odd, chartr("\u00a0\u202f", "  ", clean))
}

#' The Form of a column, from its first values; `NULL` if it has none
#' @param x Vector, as parsed.
#' @param dialect List from `check_dialect()`.
#' @param kind String, if the model has fixed it; or `NA`.
#' @noRd
first_form <- function(x, dialect, kind) {
  if (!is.character(x)) {
    return(if (!all(is.na(x))) list(kind = kind_of(x), unit = ""))
  }
  cells <- clean_cells(utils::head(x[!is.na(x)], 1e5))
  cells <- cells[!cells %in% c(dialect$na, never_values)]
  if (length(cells) == 0) {
    blank <- all(clean_cells(x) %in% c(NA, dialect$na, never_values))
    return(if (!blank) list(kind = "text"))
  }
  if (all(tolower(cells) %in% c("true", "false"))) {
    return(list(kind = "logical"))
  }
  digits <- mean(grepl("[0-9]", cells)) >= 0.25
  form <- if (digits) time_form(cells, dialect) %||% number_form(cells, kind)
  form %||% list(kind = "text")
}

#' The Form of dates or times, or `NULL`
#' @param cells Character vector, none missing.
#' @inheritParams first_form
#' @noRd
time_form <- function(cells, dialect) {
  times <- split_times(cells)
  few <- length(unique(cells)) <= few_values
  if (mean(times$timed & !times$dated) >= 0.5) {
    return(if (!few || any(nchar(cells) > 5)) list(kind = "hms"))
  }
  order <- if (is.null(dialect$dates)) {
    fitting_orders(times)
  } else {
    c(given = dialect$dates)
  }
  read <- !is.na(seconds_of(times, order[1]))
  years <- grepl("^(1[5-9]|20)\\d\\d$", times$dates$a) |
    grepl("^(1[5-9]|20)\\d\\d$", times$dates$c)
  shaped <- (years & grepl("^\\d", times$dates$b))[times$date] | read |
    (years & grepl("^\\d\\d?$", times$dates$a))[times$date]
  # Without the century, bands and versions can pass for dates.
  if (if (any(years) || !few) mean(shaped) >= 0.25 else all(read)) {
    list(kind = if (any(times$timed)) "POSIXct" else "IDate")
  }
}

band_pattern <- paste0(
  "^[<>=\u2264\u2265]|\\+|\\d ?(-|\u2013|/|to) ?\\D?\\d|\\d (or|and) |",
  "^(under|over) "
)

#' The Form of numbers, or `NULL`
#'
#' Text that is a quarter numbers is a numeric column with faults in it, unless
#' its few values are bands, or it has codes.
#' @param cells Character vector, none missing.
#' @inheritParams first_form
#' @noRd
number_form <- function(cells, kind) {
  numbers <- split_numbers(cells)
  read <- !is.na(values_of(numbers, ".")) | !is.na(values_of(numbers, ","))
  units <- sort(table(numbers$unit[read]), decreasing = TRUE)
  form <- list(kind = "number", unit = c(names(units), "")[1])
  few <- length(unique(cells)) <= few_values
  bands <- all(few, !all(read), grepl(band_pattern, cells[!read], TRUE))
  codes <- are_codes(cells, numbers, form$unit)
  measured <- read | !few & grepl("^\\W{0,2} ?\\d+[.,]\\d+ ?\\W?$", cells)
  if (kind %in% "number" || (mean(measured) >= 0.25 && !bands && !codes)) form
}

#' Whether cells are labels that start with digits, and not measurements
#'
#' So they are if whole numbers count something, as in "36 months"; if many
#' words follow the digits; or if a few values recur, and share no unit, as
#' "1Story", "1.5Fin" and "SLvl", or "2", "4" and "5more".
#' @param cells Character vector, none missing.
#' @param numbers Numbers, of the cells.
#' @param unit String, their commonest.
#' @noRd
are_codes <- function(cells, numbers, unit) {
  is_word <- function(x) grepl("^\\pL", x, perl = TRUE)
  few <- length(unique(cells)) <= few_values
  spaced <- " " %in% numbers$space
  whole <- !any(grepl("[.,]", numbers$digits))
  units <- length(unique(stats::na.omit(numbers$unit)))
  most <- if (whole && !spaced) 1 else 3
  # A slip in typing is rare, where a level recurs.
  odd <- !numbers$unit %in% c(unit, "") &
    (is_word(unit) | is_word(numbers$unit))
  coded <- any(whole & few, units > most & (whole | !spaced))
  is_word(unit) && coded || few && anyDuplicated(cells[odd]) > 0
}

#' Read cells in a Form; `NA` for those that are not in it
#' @param cells Character vector.
#' @param form Form.
#' @param dec String, the decimal mark.
#' @noRd
read_cells <- function(cells, form, dec) {
  if (form$kind == "logical") {
    return(c(FALSE, TRUE)[match(tolower(cells), c("false", "true"))])
  }
  if (form$kind == "number") {
    numbers <- split_numbers(cells)
    values <- values_of(numbers, dec)
    # A bare number may lack its unit, but 0.5 among percentages is in doubt.
    bare <- numbers$unit == "" & (form$unit != "%" | values == 0)
    values[which(numbers$unit != form$unit & !bare)] <- NA
    infinite <- grep("^[-+]?inf(inity)?$", cells, TRUE)
    return(replace(values, infinite, as.double(cells[infinite])))
  }
  times <- split_times(cells)
  if (form$kind == "hms") {
    seconds <- ifelse(times$timed & !times$dated, times$seconds, NA_real_)
    return(.difftime(seconds, "secs"))
  }
  order <- form$order %||% fitting_orders(times)
  seconds <- seconds_of(times, order[1])
  seconds[which(seconds != seconds_of(times, order[length(order)]))] <- NA
  if (form$kind == "POSIXct") {
    return(.POSIXct(seconds, "UTC"))
  }
  days <- .Date(seconds / 86400)
  if (any(times$timed)) days else data.table::as.IDate(days)
}

#' Give a column its Form, and mark its missing values
#' @param text Text.
#' @param x Vector, as parsed.
#' @param name String.
#' @param form Form, or `NULL` if it has had no values.
#' @param codes List from `missing_codes()`.
#' @returns List of the `values`, and the `spellings` of the missing ones.
#' @noRd
settle_column <- function(text, x, name, form, codes) {
  kind <- form$kind %||% kind_of(x)
  read <- list(values = x)
  if (kind == "text" || kind != kind_of(x) || identical(form$unit, "%")) {
    read <- read_column(text, x, name, form, kind, codes$text)
  }
  values <- read$values
  spellings <- union(if (anyNA(x)) c("", "NA"), read$spellings)
  if (kind != "text" && any(coded <- is_coded(values, codes))) {
    written <- if (kind == "number") plain else as.character
    spellings <- union(spellings, written(unique(values[coded])))
    values[coded] <- NA
  }
  if (length(spellings) && all(is.na(values))) {
    values <- rep(NA, length(values))
  }
  list(values = values, spellings = spellings)
}

#' The same, for a column that the parser has not given its kind
#' @inheritParams settle_column
#' @param kind String.
#' @param na Character vector, the spellings of missing.
#' @noRd
read_column <- function(text, x, name, form, kind, na) {
  if (inherits(x, "POSIXct")) {
    x <- format(x, "%Y-%m-%d %H:%M:%OS6")
  }
  clean <- is.character(x) && length(.Call(C_odd_strings, x)) == 0
  if (all(clean, kind == "text")) {
    absent <- which(data.table::`%chin%`(x, na))
    return(list(
      values = if (length(absent)) replace(x, absent, NA) else x,
      spellings = unique(x[absent])
    ))
  }
  distinct <- unique(x)
  cells <- clean_cells(as.character(distinct))
  absent <- cells %in% c(na, if (kind != "text") never_values)
  spellings <- cells[absent]
  cells[absent] <- NA
  dec <- if (is.character(x)) text$dec
  read <- if (kind == "text") cells else read_cells(cells, form, dec %||% ".")
  for (cell in distinct[which(is.na(read) & !is.na(cells))]) {
    abort_cell(text, match(cell, x), cells[match(cell, distinct)], name, form)
  }
  values <- if (identical(read, distinct)) x else read[match(x, distinct)]
  list(values = values, spellings = spellings)
}

#' Report a cell that is not in its column's Form
#' @param row Number, counted in the batch.
#' @param cell String.
#' @inheritParams settle_column
#' @noRd
abort_cell <- function(text, row, cell, name, form) {
  unit <- if (isTRUE(nzchar(form$unit))) paste(" in", ticked(form$unit))
  wanted <- switch(form$kind,
    number = paste0("numbers", unit),
    logical = "TRUE or FALSE",
    hms = "times of day",
    "dates or times, such as 2024-01-31"
  )
  mark <- form$kind == "number" && grepl("\\d[.,]\\d", cell)
  abort_file(
    text, "has ", ticked(cell), " in ", row_place(text, row), " of column ",
    ticked(name), ", which should have ", wanted, ".",
    hint = c(
      paste(
        "If it means a missing value, add it to `na`. If the column is",
        "categorical, name it in `factors`."
      ),
      if (mark) "`dec` sets the decimal mark.",
      if (form$kind %in% c("IDate", "POSIXct")) {
        "`dates` sets the order of day, month and year."
      }
    )
  )
}
