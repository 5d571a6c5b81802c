# The matrix interface: columns in, in the fit's order, as a double matrix or a
# dgCMatrix.

#' Test for numbers that need no interpretation
#' @param x Any object.
#' @noRd
is_numbers <- function(x) {
  (is.numeric(x) || is.logical(x)) && !inherits(x, "integer64")
}

#' Convert to a double matrix or a dgCMatrix
#' @param x Any object.
#' @param p Number of columns expected, or `NULL` if not yet known.
#' @param where Number, the batch; or string, the argument.
#' @noRd
as_design <- function(x, p, where) {
  if (isS4(x) && methods::is(x, "Matrix")) {
    return(from_matrix_package(x, where))
  }
  if (is.data.frame(x)) {
    x <- from_data_frame(x, where)
  }
  if (!is_numbers(x) || length(dim(x)) > 2) {
    abort_data(
      where, "argument", "must have a numeric matrix of predictors, not ",
      describe(x), "."
    )
  }
  if (!is.matrix(x)) {
    # A vector is one column, or one row if the fit has several columns.
    x <- if (isTRUE(p > 1)) t(c(x)) else as.matrix(c(x))
  }
  if (!is.double(x)) {
    storage.mode(x) <- "double"
  }
  if (is.object(x)) unclass(x) else x
}

#' Convert any class of the Matrix package
#' @param x A `Matrix`.
#' @param where Number, the batch; or string, the argument.
#' @noRd
from_matrix_package <- function(x, where) {
  valid <- methods::validObject(x, test = TRUE)
  if (!isTRUE(valid)) {
    abort_data(where, "argument", "has a damaged sparse matrix: ", valid[1])
  }
  if (inherits(x, "dgCMatrix")) {
    return(x)
  }
  if (!methods::is(x, "sparseMatrix")) {
    return(as_design(as.matrix(x), NULL, where))
  }
  Reduce(methods::as, c("CsparseMatrix", "generalMatrix", "dMatrix"), x)
}

#' Convert a data frame of numbers
#' @param x Data frame.
#' @param where Number, the batch; or string, the argument.
#' @noRd
from_data_frame <- function(x, where) {
  other <- !vapply(x, is_numbers, NA)
  if (any(other)) {
    abort_data(
      where, "column", "has the column ", ticked(names(x)[other][1]),
      ", which is not numeric.",
      hint = "For factors, start the fit from a formula."
    )
  }
  if (nrow(x) == 0) data.matrix(x) else as.matrix(x)
}

#' Names for the coefficients: none blank, and no two alike
#' @param names Character vector or `NULL`.
#' @param p Number of columns.
#' @noRd
complete_names <- function(names, p) {
  names <- names %||% character(p)
  blank <- is.na(names) | !nzchar(names)
  names[blank] <- sprintf("V%d", which(blank))
  make.unique(c("(Intercept)", names))[-1]
}

#' Put the columns in the fit's order: by name if both sides have names
#' @param x Double matrix or dgCMatrix.
#' @param record Record.
#' @param where Number, the batch; or string, the argument.
#' @noRd
align_columns <- function(x, record, where) {
  known <- record$design$names
  given <- dimnames(x)[[2]]
  if (!is.null(known) && !is.null(given) && !identical(known, given)) {
    return(x[, match_columns(given, known, where), drop = FALSE])
  }
  if (ncol(x) != length(record$columns)) {
    abort_data(
      where, "shape", "has ", counted(ncol(x), "column"), ", but the model ",
      "was started with ", length(record$columns), "."
    )
  }
  x
}

#' Find the fit's columns among those given
#' @param given,known Character vectors.
#' @param where Number, the batch; or string, the argument.
#' @noRd
match_columns <- function(given, known, where) {
  started <- paste0(
    "The model was started with ", counted(length(known), "column"), "."
  )
  if (!all(known %in% given)) {
    abort_data(
      where, "column", "has no column ", ticked(setdiff(known, given)), ".",
      hint = started
    )
  }
  twice <- c(known[duplicated(known)], given[duplicated(given)])
  if (any(twice %in% known)) {
    abort_data(
      where, "column", "cannot be matched by name: more than one column is ",
      "called ", ticked(twice[twice %in% known][1]), "."
    )
  }
  # To learn without a column, such as a new dummy, would bias the others.
  if (is.numeric(where) && length(given) > length(known)) {
    abort_data(
      where, "column", "has the unknown column ",
      ticked(setdiff(given, known)), ".",
      hint = started
    )
  }
  match(known, given)
}

#' Read a batch given as a matrix
#' @param x Any object, the predictors.
#' @param record Record.
#' @param where Number, the batch; or string, the argument.
#' @param ... The batch's `y`, `weights` and `offset`, as given.
#' @returns Input, for `as_batch()`.
#' @noRd
matrix_input <- function(x, record, where, ...) {
  x <- as_design(x, length(record$columns), where)
  list(x = align_columns(x, record, where), ...)
}
