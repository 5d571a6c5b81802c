# A working set's columns: see src/glue_vector.c. Each is NULL, dense, or a list
# of the positions `i` (from 0) and the values `x` of its non-zeros.

#' A column as a double vector
#' @param column Column.
#' @param d Number, its length.
#' @noRd
unpacked <- function(column, d) {
  if (is.double(column)) {
    return(column)
  }
  replace(numeric(d), column$i + 1L, as.double(column$x))
}

#' A double vector as a column; a list, if it is nearly all zeros
#' @param x Double vector.
#' @noRd
packed <- function(x) {
  used <- which(x != 0)
  if (length(used) > length(x) / 8) x else list(i = used - 1L, x = x[used])
}

#' One entry of a column
#' @param column Column.
#' @param j Number, from 1.
#' @noRd
entry_of <- function(column, j) {
  if (is.double(column)) column[j] else sum(column$x[column$i == j - 1], 0)
}

#' Copies of some sums' columns, with their entries moved
#' @param sums List of lists of columns.
#' @param from Integer vector, as in a Map.
#' @param d Number, the old length.
#' @noRd
moved_columns <- function(sums, from, d) {
  gaps <- which(is.na(from))
  to <- rep(NA_integer_, d)
  to[from[!is.na(from)]] <- which(!is.na(from)) - 1L
  lapply(sums, lapply, function(column) {
    if (is.double(column)) {
      packed(pick(column, from, gaps))
    } else if (!is.null(column)) {
      i <- to[column$i + 1L]
      order <- order(i, na.last = NA, method = "radix")
      list(i = i[order], x = column$x[order])
    }
  })
}

#' The bytes of a working set, as a share of what dense columns would take
#'
#' Dense rows in hand will make them all dense.
#' @param draft Draft.
#' @noRd
fill_of <- function(draft) {
  record <- draft$record
  if (!has_past(record) || !holds_sparse(record)) {
    return(1)
  }
  sums <- .Call(C_state_columns, draft$state)
  dense <- 8 * length(record$beta) * sum(lengths(sums))
  min(as.double(utils::object.size(sums)) / dense, 1)
}
