# The raw rows in hand: a list of blocks, with so many rows `in_hand`. The first
# rows are those that `stayed` when they were judged, and the others are
# waiting. The risk of a row must pass the `bar` for it to stay.

held_part <- new_part(
  new = function(start) list(held = list(), in_hand = 0, stayed = 0, bar = 0),
  admit = function(record, batch) {
    list(
      held = hold_block(record$held, batch$block, batch$joinable),
      in_hand = record$in_hand + batch$n
    )
  },
  discount = function(record, factor) {
    list(held = lapply(record$held, function(block) {
      block$weights <- factor * block$weights
      block
    }))
  },
  widen = \(record, map) list(held = map_blocks(record$held, record, map)),
  merge = function(record, other) {
    list(
      held = c(record$held, other$held),
      in_hand = record$in_hand + other$in_hand
    )
  },
  flip = \(record, mirror) list(held = lapply(record$held, flipped_block)),
  migrate = function(record, from) {
    list(
      in_hand = held_rows(record$held) + 0, stayed = record$stayed %||% 0,
      bar = 0
    )
  },
  ignores = c("recentre", "absorb"),
  loose = "held"
)

#' Blocks with the columns and the classes of a Map
#' @param blocks List of blocks.
#' @param record Record.
#' @param map Map.
#' @noRd
map_blocks <- function(blocks, record, map) {
  base <- base_map(record, map)
  lapply(blocks, function(block) {
    block$y <- map$codes[block$y + 1] %||% block$y
    if (is.null(base)) block else map_block(block, base)
  })
}

#' A block with failure and success swapped
#' @param block Block.
#' @noRd
flipped_block <- function(block) replace(block, "y", list(1 - block$y))

#' Add a block to those held
#'
#' A large block is held by reference, never copied. A run of small ones is
#' joined, so that the blocks stay few.
#' @param held List of blocks.
#' @param block Block.
#' @param join Flag: whether blocks may be joined.
#' @noRd
hold_block <- function(held, block, join) {
  held[[length(held) + 1]] <- block
  first <- length(held) - tuning$joined + 1
  if (!join || first < 1 || !is_small(held[[first]])) {
    return(held)
  }
  run <- held[first:length(held)]
  small <- vapply(run, is_small, NA)
  if (!all(small & are_sparse(run) == isS4(block$x))) {
    return(held)
  }
  c(held[seq_len(first - 1)], list(join_blocks(run)))
}

#' Whether a block has few rows, or is mostly the offsets of its empty columns
#' @param block Block.
#' @noRd
is_small <- function(block) {
  length(block$y) < tuning$gather ||
    (isS4(block$x) && 3 * length(block$x@x) < ncol(block$x))
}

#' Make one block of those with the last rows in hand, which are stored alike
#' @param record Record.
#' @param rows Number of rows.
#' @noRd
with_last_joined <- function(record, rows) {
  last <- cumsum(block_sizes(record$held)) > record$in_hand - rows
  if (sum(last) > 1) {
    joined <- join_blocks(record$held[last], engine = engine_of(record))
    record$held <- c(record$held[!last], list(joined))
  }
  record
}

#' Replace the rows in hand by those that are to stay
#' @param record Record.
#' @param blocks List of blocks.
#' @noRd
keep_blocks <- function(record, blocks) {
  record$held <- blocks
  record$stayed <- record$in_hand <- held_rows(blocks) + 0
  record
}

#' A record whose rows in hand are all matrices
#' @param record Record.
#' @noRd
with_matrices <- function(record) {
  for (k in seq_along(record$held)) {
    record$held[[k]]$x <- built(record$held[[k]]$x)
  }
  record
}

#' Set the bar
#' @param record Record.
#' @param bar Number.
#' @noRd
with_bar <- function(record, bar) replace(record, "bar", bar)

#' Whether any rows have been released
#' @param record Record.
#' @noRd
has_past <- function(record) record$nobs > record$in_hand

#' Whether all the rows in hand are sparse
#' @param record Record.
#' @noRd
holds_sparse <- \(record) all(are_sparse(record$held))

#' Whether the rows in hand are to wait for more non-zeros, even with no room
#'
#' A refresh and a release each pass over every column, which few sparse rows
#' would not repay. A `hold` that the user has set is kept to.
#' @param record Record.
#' @noRd
awaits_nonzeros <- function(record) {
  is.null(record$control$hold) && !is.null(members(record)) &&
    holds_sparse(record) && !repays_pass(record$held, record)
}

#' Whether some sparse rows have enough non-zeros for that
#' @param blocks List of blocks.
#' @param record Record.
#' @noRd
repays_pass <- function(blocks, record) {
  bytes <- 12 * tuning$bulk * length(record$columns)
  bytes_in(blocks) >= min(bytes, tuning$held_bytes)
}
