#' The first argument, unless it is `NULL`
#' @param x,otherwise Any objects.
#' @noRd
`%||%` <- function(x, otherwise) if (is.null(x)) otherwise else x

#' The value of some code, or `NULL` if it fails
#' @param code Expression.
#' @noRd
or_null <- function(code) tryCatch(code, error = function(e) NULL)

#' A list without its `NULL`s
#' @param x List.
#' @noRd
without_nulls <- function(x) Filter(Negate(is.null), x)

#' Test for a single number that is not missing
#' @param x Any object.
#' @noRd
is_number <- function(x) is.numeric(x) && length(x) == 1 && !is.na(x)

#' Test for numbers that need no interpretation
#' @param x Any object.
#' @noRd
is_numbers <- function(x) {
  (is.numeric(x) || is.logical(x)) && !inherits(x, "integer64")
}

#' Numbers for what they are, whatever class stores them
#'
#' A labelled column's codes for missing values become `NA`.
#' @param x Any object.
#' @param labels Flag: whether a labelled column keeps its class.
#' @noRd
unwrapped <- function(x, labels = FALSE) {
  if (!is.object(x)) {
    return(x)
  }
  if (inherits(x, "integer64")) {
    loadNamespace("bit64")
    values <- suppressWarnings(as.double(x))
    return(structure(values, dim = dim(x), dimnames = dimnames(x)))
  }
  if (!inherits(x, c("haven_labelled", "labelled")) || is.factor(x)) {
    return(if (inherits(x, "POSIXlt")) as.POSIXct(x) else x)
  }
  values <- unclass(x)
  ends <- attr(x, "na_range") %||% c(NA, NA)
  coded <- values %in% attr(x, "na_values")
  values[which(coded | values >= ends[1] & values <= ends[2])] <- NA
  if (labels || inherits(x, c("Date", "POSIXct", "difftime"))) {
    return(structure(values, class = class(x)))
  }
  c(values)
}

# What holds for the life of the process.
process <- new.env(parent = emptyenv())

#' A data frame of some columns, which are not checked or copied
#' @param columns Named list.
#' @param rows Number of rows.
#' @noRd
new_frame <- function(columns, rows) {
  structure(columns, class = "data.frame", row.names = .set_row_names(rows))
}

#' Replace some columns, without the slow checks of `[<-.data.frame`
#' @param data Data frame.
#' @param which Integer or character vector.
#' @param values List of columns.
#' @noRd
replace_columns <- function(data, which, values) {
  # structure() would write out the rows' numbers.
  `oldClass<-`(replace(unclass(data), which, values), "data.frame")
}

#' Some elements of a vector, or rows of a matrix
#' @param x Any column of a data frame.
#' @param rows Integer vector.
#' @noRd
column_rows <- function(x, rows) {
  if (length(dim(x)) == 2) x[rows, , drop = FALSE] else x[rows]
}

#' Some rows of a data frame, without their names
#' @param data Data frame.
#' @param rows Integer vector.
#' @noRd
frame_rows <- function(data, rows) {
  new_frame(lapply(data, column_rows, rows), length(rows))
}

#' What the groups of a pattern capture
#' @param pattern String, a Perl expression with named groups.
#' @param x Character vector.
#' @returns List of character vectors, with `NA` where it does not match.
#' @noRd
captures <- function(pattern, x) {
  found <- regexpr(pattern, x, perl = TRUE)
  first <- attr(found, "capture.start")
  last <- first + attr(found, "capture.length") - 1
  x[which(found < 0)] <- NA
  lapply(stats::setNames(nm = colnames(first)), function(name) {
    substring(x, first[, name], last[, name])
  })
}

#' Remove spaces of any kind from both ends, and compose accented letters
#' @param x Character vector.
#' @noRd
trim <- function(x) {
  x <- as.character(x)
  odd <- .Call(C_odd_strings, x)
  x[odd] <- utf8::utf8_normalize(trimws(x[odd], whitespace = "[\\h\\v]"))
  x
}

#' The largest element in each row of a matrix; a vector as it is
#' @param x Numeric matrix or vector.
#' @noRd
row_max <- function(x) {
  if (is.matrix(x)) x[cbind(seq_len(nrow(x)), max.col(x, "first"))] else x
}

#' Values as the labels of categories; a missing one stays missing
#' @param x Atomic vector.
#' @noRd
as_labels <- function(x) replace(as.character(x), is.na(x), NA)
