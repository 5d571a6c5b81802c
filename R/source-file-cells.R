# What the cells of a file's column mean. A column's kind is settled by its
# first values, and never changes.

missing_spellings <- c(
  "", "NA", "N/A", "n/a", "#N/A", "NaN", "nan", "NULL", "null", "\\N", ".", "?",
  "-"
)

#' The kind of a parsed column
#' @param x Vector.
#' @noRd
kind_of <- function(x) {
  if (is.character(x)) "text" else if (is.numeric(x)) "number" else class(x)[1]
}

#' Tell the decimal mark, as soon as a batch shows it
#' @param text Text, which gains its `dec`.
#' @param columns Named list of columns, parsed with a decimal point.
#' @param known Environment of what earlier batches have settled.
#' @returns `","` if the batch must be parsed again, and otherwise `NULL`.
#' @noRd
settle_decimal <- function(text, columns, known) {
  columns <- columns[!known$kinds[names(columns)] %in% "text"]
  cells <- trim(unlist(Filter(is.character, columns), use.names = FALSE))
  commas <- grep("^[-+]?[0-9]*,[0-9]+([eE][-+]?[0-9]+)?$", cells, value = TRUE)
  if (length(commas) == 0) {
    if (any(vapply(columns, function(x) is.double(x) && is.numeric(x), NA))) {
      text$dec <- "."
    }
    return(NULL)
  }
  if (all(grepl("^[-+]?[1-9][0-9]{0,2},[0-9]{3}$", commas))) {
    abort_file(
      text, "has numbers such as ", ticked(commas[1]), ", whose comma may ",
      "mark decimals or thousands.",
      hint = 'For decimals, give `dec = ","`. Thousands must not be marked.'
    )
  }
  text$dec <- ","
}

#' Give a column the kind that it had before, or settle its kind
#' @param text Text.
#' @param x Vector, as parsed.
#' @param name String.
#' @param job Job.
#' @param known Environment of what earlier batches have settled.
#' @noRd
settle_column <- function(text, x, name, job, known) {
  kind <- unname(known$kinds[name])
  if (is.character(x)) {
    x <- clean_cells(x, job$dialect$na)
  }
  if (all(is.na(x))) {
    return(rep(NA, length(x)))
  }
  if (is.na(kind)) {
    kind <- known$kinds[name] <- first_kind(x)
  }
  if (kind == kind_of(x)) {
    return(x)
  }
  cells <- as.character(x)
  values <- switch(kind,
    number = as_number(cells, text$dec %||% "."),
    logical = c(FALSE, TRUE)[match(tolower(cells), c("false", "true"))],
    IDate = data.table::as.IDate(
      replace(cells, !grepl("^\\d{4}-\\d+-\\d+$", cells), NA), "%Y-%m-%d"
    ),
    NA
  )
  for (row in which(is.na(values) & !is.na(cells))) {
    abort_file(
      text, "has ", ticked(cells[row]), " in ", row_place(text, row),
      " of column ", ticked(name), ", which should have ",
      switch(kind,
        number = "numbers.",
        logical = "TRUE or FALSE.",
        "dates or times in ISO form, such as 2024-01-31."
      ),
      hint = paste(
        "If it means a missing value, add it to `na`. If the column is",
        "categorical, name it in `factors`. `dec` sets the decimal mark."
      )
    )
  }
  values
}

#' Trim cells, undo doubled quotes and no-break spaces, and mark missing ones
#' @param cells Character vector.
#' @param na Character vector, the spellings of missing.
#' @noRd
clean_cells <- function(cells, na) {
  distinct <- unique(cells)
  clean <- trim(gsub("\r\n?", "\n", gsub('""', '"', distinct, fixed = TRUE)))
  clean <- chartr("\u00a0\u202f", "  ", clean)
  replace(clean, clean %in% na, NA)[match(cells, distinct)]
}

#' The kind of a column, from its first values
#'
#' Text that is a quarter numbers is a numeric column with faults in it, and so
#' are numbers with a currency, a unit or marks of thousands. Dates that are not
#' in ISO form are ambiguous, and are faults too.
#' @param x Vector, not all missing.
#' @noRd
first_kind <- function(x) {
  if (!is.character(x)) {
    return(kind_of(x))
  }
  cells <- x[!is.na(x)]
  if (all(tolower(cells) %in% c("true", "false"))) {
    return("logical")
  }
  date <- paste0(
    "^\\d{1,4}[ ./-]+(\\d{1,2}|\\pL{3,9})[ ./-]+\\d{2,4}|",
    "^\\pL+ \\d+, \\d{4}"
  )
  if (mean(grepl(date, cells, perl = TRUE)) >= 0.25) {
    return("IDate")
  }
  bare <- gsub("[\\h,.'%()\\p{Sc}\\p{Sm}-]", "", cells, perl = TRUE)
  numeric <- grepl("^[0-9]+([eE][0-9]+)?$", bare) &
    !grepl("[0-9][-+][0-9]|[0-9][+]$", cells) # a range, such as 18-24 or 65+
  if (mean(numeric) >= 0.25) "number" else "text"
}

#' Convert text to numbers, and to `NA` where it is none
#' @param cells Character vector.
#' @param dec String, the decimal mark.
#' @noRd
as_number <- function(cells, dec) {
  if (dec == ",") {
    cells <- chartr(",.", ".,", cells)
  }
  suppressWarnings(as.double(gsub("\u2212", "-", cells, fixed = TRUE)))
}

#' Remove spaces of any kind from both ends, and compose accented letters
#' @param x Character vector.
#' @noRd
trim <- function(x) {
  utf8::utf8_normalize(trimws(as.character(x), whitespace = "[\\h\\v]"))
}
