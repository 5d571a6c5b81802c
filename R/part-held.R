# The raw rows in hand: a list of blocks; how many rows `stayed` when they were
# last judged; and the `bar` that the risk of a new row must pass to join them.

held_part <- new_part(
  new = function(start) list(held = list(), stayed = 0, bar = 0),
  admit = function(record, batch) {
    list(held = hold_block(record$held, batch$block, batch$joinable))
  },
  discount = function(record, factor) {
    list(held = lapply(record$held, function(block) {
      block$weights <- factor * block$weights
      block
    }))
  },
  widen = \(record, map) list(held = map_blocks(record$held, record, map)),
  merge = function(record, other) list(held = c(record$held, other$held)),
  flip = \(record, mirror) list(held = lapply(record$held, flipped_block)),
  migrate = function(record, from) list(stayed = record$stayed %||% 0, bar = 0),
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
#' A large block is held by reference, never copied. Small ones are joined as
#' the digits of a binary counter carry, so that there are few blocks and each
#' row is copied only a few times.
#' @param held List of blocks.
#' @param block Block.
#' @param join Flag: whether blocks may be joined.
#' @noRd
hold_block <- function(held, block, join) {
  while (join && length(held)) {
    last <- held[[length(held)]]
    small <- length(last$y) <= length(block$y) &&
      length(block$y) < tuning$gather
    if (!small || isS4(last$x) != isS4(block$x)) {
      break
    }
    block <- join_blocks(list(last, block))
    held[[length(held)]] <- NULL
  }
  c(held, list(block))
}

#' Replace the rows in hand by those that are to stay
#' @param record Record.
#' @param blocks List of blocks.
#' @noRd
keep_blocks <- function(record, blocks) {
  record$held <- blocks
  record$stayed <- held_rows(blocks) + 0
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
has_past <- function(record) record$nobs > held_rows(record$held)

#' Whether all the rows in hand are sparse
#' @param record Record.
#' @noRd
holds_sparse <- \(record) all(vapply(record$held, \(block) isS4(block$x), NA))
