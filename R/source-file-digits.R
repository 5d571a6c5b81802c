# Identifiers that a file writes as numbers. If they have more digits than a
# number holds, two that differ would be one in the model.

#' The columns of a job that must be exact, for each kind of `digit_functions`
#' @param job Job.
#' @noRd
exact_columns <- function(job) {
  lapply(digit_functions, function(functions) {
    unlist(lapply(c(job$formula, job$extras), handed_to, functions))
  })
}

long_number_hint <- "If it is an identifier, name the column in `factors`."

#' Refuse a number that the model needs to more digits than it has kept
#' @param columns Named list, a batch.
#' @param exact List from `exact_columns()`.
#' @param subject String, the source.
#' @param text Text or `NULL`, to place the row.
#' @noRd
check_digits <- function(columns, exact, subject, text = NULL) {
  for (name in intersect(unlist(exact), names(columns))) {
    x <- columns[[name]]
    size <- if (is.double(x) && is.numeric(x)) abs(x) else 0
    lost <- is.finite(size) & size >= exact_below[["value"]] |
      name %in% exact$label & size >= exact_below[["label"]] &
        size != signif(size, 15)
    for (row in which(lost)) {
      abort(
        "file", subject, " has a number in ",
        if (!is.null(text)) paste(row_place(text, row), "of "), "column ",
        ticked(name), " with too many digits to tell it from others.",
        hint = long_number_hint
      )
    }
  }
}

#' Warn of columns whose first rows have different cells for the same number
#' @param text Text.
#' @param columns Named list, a batch.
#' @param written Function that gives some columns as text, by their names.
#' @noRd
doubt_digits <- function(text, columns, written) {
  long <- names(Filter(function(x) {
    is.double(x) && any(abs(unclass(x)) >= exact_below[["value"]], na.rm = TRUE)
  }, columns))
  merged <- Map(function(cells, x) {
    whole <- grepl("^[-+]?\\d{16,}$", cells)
    length(unique(cells[whole])) > length(unique(x[whole]))
  }, if (length(long)) written(long), columns[long])
  if (any(unlist(merged))) {
    warn(
      "file", ticked(text$path), " has numbers in ",
      ticked(long[unlist(merged)]), " with too many digits to tell them apart.",
      hint = long_number_hint
    )
  }
}

#' Point out whole numbers that are padded like postcodes, in the first rows
#' @inheritParams doubt_digits
#' @param records List with their `text`.
#' @noRd
doubt_zeros <- function(text, columns, written, records) {
  if (!grepl("[^0-9.:/-]0[0-9]{3}", records$text, useBytes = TRUE)) {
    return()
  }
  whole <- names(Filter(\(x) is.integer(x) && !is.object(x), columns))
  whole <- setdiff(whole, unlist(exact_columns(text$job)))
  padded <- lapply(if (length(whole)) written(whole), function(cells) {
    grep("^0[0-9]{3,}$", cells, value = TRUE)
  })
  for (name in utils::head(names(Filter(length, padded)), 1)) {
    inform(
      "file", ticked(name), " is read as a number, though it has values such ",
      "as ", ticked(padded[[name]][1]), ".",
      hint = "If they are codes, name the column in `factors`."
    )
  }
}
