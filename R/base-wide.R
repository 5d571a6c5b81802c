# Vectors with an element for each of very many columns.

#' `which(x != 0)`, with no vector of flags on the way
#' @param x Double vector, without `NA`.
#' @noRd
nonzeros <- function(x) .Call(C_nonzeros, list(engine = no_engine, x = x))

#' `which(x != y)`, for vectors that are mostly zero
#' @param x,y Double vectors of one length, without `NA`.
#' @noRd
differing <- function(x, y) {
  own <- sort(union(nonzeros(x), nonzeros(y)))
  own[x[own] != y[own]]
}

#' A character vector whose elements are made when needed: see src/glue_names.c
#' @param count Number, its length.
#' @param at Function of an integer vector of positions, giving their names.
#' @noRd
lazy_names <- function(count, at) {
  if (count <= tuning$eager_names) {
    return(at(seq_len(count)))
  }
  .Call(C_lazy_names, list(count, at))
}

#' The `rows` where each value first comes, its `counts`, and perhaps `codes`
#'
#' Values are told apart by their storage, so equal ones may come twice.
#' @param x Double or character vector.
#' @param most Number: with more values than this, the result is `NULL`.
#' @param coded Flag.
#' @noRd
distinct_values <- function(x, most = min(length(x), 4096), coded = FALSE) {
  .Call(C_distinct, list(engine = no_engine, x = x, most = most, coded = coded))
}

#' The entries in each column; `diff()` would copy the offsets ten times over
#' @param x dgCMatrix.
#' @noRd
column_counts <- function(x) {
  x@p[seq.int(2L, length.out = ncol(x))] - x@p[seq_len(ncol(x))]
}
