# A Block is the `x`, `y`, `weights` and `offset` of some rows. Its `x` is a
# double matrix or a dgCMatrix.

#' Some rows of a block
#' @param block Block.
#' @param rows Logical or integer vector.
#' @noRd
block_rows <- function(block, rows) {
  list(
    x = block$x[rows, , drop = FALSE], y = block$y[rows],
    weights = block$weights[rows], offset = block$offset[rows]
  )
}

#' The rows of each block
#' @param blocks List of blocks.
#' @noRd
block_sizes <- function(blocks) {
  lengths(lapply(blocks, .subset2, "y"))
}

#' The rows in a list of blocks
#' @param blocks List of blocks.
#' @noRd
held_rows <- function(blocks) {
  rows <- 0L
  for (block in blocks) {
    rows <- rows + length(block$y)
  }
  rows
}

#' One element of every block, end to end
#' @param blocks List of blocks.
#' @param name String.
#' @noRd
stacked <- function(blocks, name) {
  as.double(unlist(lapply(blocks, .subset2, name)))
}

#' One block after another; `NULL` if they are stored differently
#' @param first,second Blocks.
#' @noRd
join_blocks <- function(first, second) {
  if (isS4(first$x) == isS4(second$x)) {
    c(list(x = rbind(first$x, second$x)), Map(c, first[-1], second[-1]))
  }
}

#' The bytes in a block's matrix
#' @param block Block.
#' @noRd
block_bytes <- function(block) {
  if (isS4(block$x)) 12 * length(block$x@x) else 8 * length(block$x)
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
