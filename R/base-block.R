# A Block is the `x`, `y`, `weights` and `offset` of some rows. Its `x` is a
# double matrix or a dgCMatrix. Under frequency weights, it also has the
# `copies` that each row stands for.

#' Some rows of a block
#' @param block Block.
#' @param rows Logical or integer vector.
#' @noRd
block_rows <- function(block, rows) {
  c(list(x = block$x[rows, , drop = FALSE]), lapply(block[-1], `[`, rows))
}

#' The number of rows that a block stands for
#' @param block Block.
#' @noRd
cases_in <- function(block) sum(block$copies %||% length(block$y)) + 0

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

#' The reverse: a list with each block's part of a vector
#' @param x Vector, with an element for each row.
#' @inheritParams stacked
#' @noRd
by_block <- function(x, blocks) {
  sizes <- block_sizes(blocks)
  Map(\(end, size) x[(end - size + 1):end], cumsum(sizes), sizes)
}

#' Some rows of blocks that are stored alike, as one block
#' @param blocks List of blocks.
#' @param flags List of logical vectors, a flag for each row of each.
#' @noRd
join_blocks <- function(blocks,
                        flags = lapply(block_sizes(blocks), rep, x = TRUE)) {
  x <- lapply(blocks, .subset2, "x")
  sparse <- isS4(x[[1]])
  taken <- unlist(flags, use.names = FALSE)
  x <- .Call(C_gather, list(
    engine = no_engine, x = x, taken = flags, n = sum(taken), p = ncol(x[[1]]),
    sparse = sparse
  ))
  c(
    list(x = if (sparse) as_sparse(x) else x),
    lapply(stats::setNames(nm = names(blocks[[1]])[-1]), function(name) {
      stacked(blocks, name)[taken]
    })
  )
}

#' Some rows of some blocks
#'
#' A block that is taken whole is not copied. The pieces of the others are
#' joined, so that the blocks stay few.
#' @param blocks List of blocks.
#' @param taken Logical vector, a flag for each of their rows.
#' @param slack Number: the share of a block's rows that may come along with no
#'   weight, to spare a copy.
#' @returns List of the `blocks`, and the positions that their `rows` had.
#' @noRd
take_rows <- function(blocks, taken, slack = 0) {
  if (all(taken) || !any(taken)) {
    blocks <- blocks[any(taken)]
    return(list(blocks = blocks, rows = which(taken)))
  }
  owner <- rep(seq_along(blocks), block_sizes(blocks))
  counts <- tabulate(owner[taken], length(blocks))
  cut <- counts < (1 - slack) * block_sizes(blocks)
  flags <- by_block(taken, blocks)
  blocks[!cut] <- Map(function(block, flags) {
    replace(block, "weights", list(block$weights * flags))
  }, blocks[!cut], flags[!cut])
  # Whole blocks stand alone; then come the dense pieces, and the sparse.
  group <- seq_along(blocks)
  group[cut] <- length(blocks) + 1 + vapply(blocks[cut], \(x) isS4(x$x), NA)
  rows <- which(taken | !cut[owner])
  rows <- rows[order(group[owner[rows]], method = "radix")]
  list(
    blocks = lapply(which(tabulate(group[counts > 0]) > 0), function(one) {
      own <- which(group == one & counts > 0)
      if (cut[own[1]]) join_blocks(blocks[own], flags[own]) else blocks[[own]]
    }),
    rows = rows
  )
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

#' Blocks with each row's weight multiplied
#' @param blocks List of blocks.
#' @param factors Double vector, or `NULL` for ones.
#' @noRd
reweighted <- function(blocks, factors) {
  if (all(factors == 1)) {
    return(blocks)
  }
  Map(function(block, factors) {
    replace(block, "weights", list(block$weights * factors))
  }, blocks, by_block(factors, blocks))
}
