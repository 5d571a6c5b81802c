# A Block is the `x`, `y`, `weights` and `offset` of some rows. Its `x` is a
# double matrix or a dgCMatrix; or coded rows, within one update. Under
# frequency weights, it also has the `copies` that each row stands for. If the
# rows come in clusters, it has the key of each one's `cluster`.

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
  each <- lapply(blocks, .subset2, name)
  as.double(if (length(each) == 1) each[[1]] else unlist(each, FALSE, FALSE))
}

#' The reverse: a list with each block's part of a vector
#' @param x Vector, with an element for each row.
#' @inheritParams stacked
#' @noRd
by_block <- function(x, blocks) {
  if (length(blocks) == 1) {
    return(list(x))
  }
  sizes <- block_sizes(blocks)
  Map(\(end, size) x[(end - size + 1):end], cumsum(sizes), sizes)
}

#' Some rows of blocks that are stored alike, as one block
#' @param blocks List of blocks.
#' @param rows List of integer vectors, ascending positions in each.
#' @param engine List from `engine_of()`.
#' @noRd
join_blocks <- function(blocks, rows = lapply(block_sizes(blocks), seq_len),
                        engine = no_engine) {
  for (k in which(vapply(blocks, \(block) is_unbuilt(block$x), NA))) {
    blocks[[k]] <- block_rows(blocks[[k]], rows[[k]])
    rows[[k]] <- seq_along(rows[[k]])
  }
  flags <- Map(\(rows, n) tabulate(rows, n) > 0, rows, block_sizes(blocks))
  x <- lapply(blocks, .subset2, "x")
  sparse <- isS4(x[[1]])
  taken <- which(unlist(flags, use.names = FALSE))
  x <- .Call(C_gather, list(
    engine = engine, x = x, taken = flags, n = length(taken),
    p = ncol(x[[1]]), sparse = sparse
  ))
  c(
    list(x = if (sparse) as_sparse(x) else x),
    lapply(stats::setNames(nm = names(blocks[[1]])[-1]), function(name) {
      stacked(blocks, name)[taken]
    })
  )
}

#' Whether each of some blocks is sparse
#' @param blocks List of blocks.
#' @noRd
are_sparse <- function(blocks) {
  vapply(blocks, \(own) isS4(own$x) || is_unbuilt(own$x) && own$x$sparse, NA)
}

#' Some rows of some blocks
#'
#' A block that is taken whole is not copied. The pieces of the others are
#' joined, so that the blocks stay few; but not into very large ones, whose
#' memory would come fresh from the system each time.
#' @param blocks List of blocks.
#' @param rows Integer vector, ascending positions among their rows.
#' @param others Flag: whether to take all but those.
#' @param slack Number: the share of a block's rows that may then come along
#'   with no weight, to spare a copy.
#' @inheritParams join_blocks
#' @returns List of the `blocks`, and the positions that their `rows` had.
#' @noRd
take_rows <- function(blocks, rows, engine = no_engine, others = FALSE,
                      slack = 0) {
  sizes <- block_sizes(blocks)
  if (length(rows) %in% c(0, sum(sizes))) {
    blocks <- if (others == (length(rows) == 0)) blocks else list()
    return(list(blocks = blocks, rows = seq_len(held_rows(blocks))))
  }
  before <- cumsum(sizes) - sizes
  named <- diff(c(0L, findInterval(cumsum(sizes), rows)))
  own <- Map(\(end, n, skip) rows[end - n + seq_len(n)] - skip,
    cumsum(named), named, before
  )
  counts <- if (others) sizes - named else named
  whole <- which(counts >= (1 - slack) * sizes)
  for (k in whole[counts[whole] < sizes[whole]]) {
    blocks[[k]]$weights[own[[k]]] <- 0
  }
  cut <- which(counts > 0 & counts < (1 - slack) * sizes)
  if (others) {
    own[cut] <- Map(\(size, out) seq_len(size)[-out], sizes[cut], own[cut])
  }
  sparse <- are_sparse(blocks[cut])
  dense <- cut[!sparse]
  most <- max(tuning$batch_cells / ncol(blocks[[1]]$x), tuning$joined_rows)
  runs <- unname(split(dense, cumsum(counts[dense]) %/% most))
  kinds <- Filter(length, c(runs, list(cut[sparse])))
  pieces <- lapply(kinds, function(k) join_blocks(blocks[k], own[k], engine))
  list(
    blocks = c(blocks[whole], pieces),
    rows = c(
      sequence(sizes[whole], before[whole] + 1L),
      unlist(lapply(unlist(kinds), function(k) before[k] + own[[k]]))
    )
  )
}

#' The bytes in the matrices of some blocks
#' @param blocks List of blocks.
#' @noRd
bytes_in <- function(blocks) {
  sum(vapply(blocks, function(block) {
    x <- block$x
    if (isS4(x)) 12 * length(x@x) else if (is_unbuilt(x)) coded_bytes(x) else
      8 * length(x)
  }, 0))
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
