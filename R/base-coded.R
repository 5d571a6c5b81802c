# Coded rows: a design matrix that has not been built. A large batch is judged
# and added to the sums from its numbers and level codes (src/coded.h), and only
# the rows that stay are made into a matrix.
#
# n, p       its dimensions
# sparse     flag: whether the matrix is to be a dgCMatrix
# first, at, least, value   an element for each piece: see src/coder.h

#' Whether a design is coded rows
#' @param x Matrix, dgCMatrix, or coded rows.
#' @noRd
is_unbuilt <- function(x) is.list(x)

#' Whether coded rows have any level codes
#'
#' If not, C reads their columns as a dense block, which it can also search.
#' @param x Coded rows.
#' @noRd
has_factors <- function(x) length(without_nulls(x$at)) > 0

#' A design as a double matrix or a dgCMatrix
#' @inheritParams is_unbuilt
#' @param engine List from `engine()`.
#' @noRd
built <- function(x, engine = no_engine) {
  if (!is_unbuilt(x)) {
    return(x)
  }
  found <- allocating(
    coded_bytes(x), .Call(C_code, c(list(engine = engine), unclass(x)))
  )
  if (x$sparse) as_sparse(found) else found
}

#' The bytes that it would take as such
#' @param x Coded rows.
#' @noRd
coded_bytes <- \(x) x$n * if (x$sparse) 12 * length(x$first) else 8 * x$p

#' @export
dim.adiht_coded <- function(x) c(x$n, x$p)

#' @export
`[.adiht_coded` <- function(x, i, j, drop = TRUE) {
  if (!missing(i)) {
    i <- if (is.logical(i)) which(i) else i
    x$at <- lapply(x$at, `[`, i)
    x$value <- lapply(x$value, `[`, i)
    x$n <- length(i)
  }
  if (missing(j)) built(x) else built(x)[, j, drop = drop]
}

#' A dgCMatrix, without the checks of [methods::new()]
#' @param slots List of its `i`, `p`, `x` and `Dim`, from C.
#' @noRd
as_sparse <- function(slots) {
  x <- process$sparse <- process$sparse %||%
    methods::new(methods::getClass("dgCMatrix", where = asNamespace("Matrix")))
  for (name in names(slots)) {
    attr(x, name) <- slots[[name]]
  }
  x
}
