#' The first argument, unless it is `NULL`
#' @param x,otherwise Any objects.
#' @noRd
`%||%` <- function(x, otherwise) if (is.null(x)) otherwise else x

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

#' Test for a bare vector of numbers
#' @param x Any object.
#' @noRd
is_plain <- function(x) is_numbers(x) && is.null(dim(x))
