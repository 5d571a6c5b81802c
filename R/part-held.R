# The raw rows in hand: a list of blocks, and how many rows `stayed` when they
# were last judged.

held_part <- new_part(
  new = function(start) list(held = list(), stayed = 0),
  admit = function(record, batch) {
    list(held = hold_block(record$held, batch$block, batch$joinable))
  },
  discount = function(record, factor) {
    list(held = lapply(record$held, function(block) {
      block$weights <- factor * block$weights
      block
    }))
  },
  widen = function(record, map) {
    base <- base_map(record, map)
    list(held = lapply(record$held, function(block) {
      block$y <- map$codes[block$y + 1] %||% block$y
      if (is.null(base)) block else map_block(block, base)
    }))
  },
  merge = function(record, other) list(held = c(record$held, other$held)),
  flip = function(record, mirror) {
    list(held = lapply(record$held, \(x) replace(x, "y", list(1 - x$y))))
  },
  migrate = function(record, from) if (from == 1) list(stayed = 0),
  ignores = c("recentre", "absorb"),
  loose = "held"
)

default_hold <- 5000

# Fewer rows than this do not repay a pass over Hess, or a scan of all columns.
gather_rows <- 64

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
    small <- length(last$y) <= length(block$y) && length(block$y) < gather_rows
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

#' Whether any rows have been released
#' @param record Record.
#' @noRd
has_past <- function(record) record$nobs > held_rows(record$held)

#' Whether all the rows in hand are sparse
#' @param record Record.
#' @noRd
holds_sparse <- \(record) all(vapply(record$held, \(block) isS4(block$x), NA))
