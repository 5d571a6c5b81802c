# The raw rows in hand: a list of blocks, the oldest first.

held_part <- new_part(
  new = function(start) list(held = list()),
  admit = function(record, batch) {
    list(held = hold_block(record$held, batch$block, batch$joinable))
  },
  discount = function(record, factor) {
    list(held = lapply(record$held, function(block) {
      block$weights <- factor * block$weights
      block
    }))
  },
  widen = \(record, map) list(held = lapply(record$held, map_block, map)),
  merge = function(record, other) list(held = c(record$held, other$held)),
  flip = function(record, mirror) {
    list(held = lapply(record$held, \(x) replace(x, "y", list(1 - x$y))))
  },
  ignores = c("recentre", "absorb", "migrate"),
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
    joined <- if (small) join_blocks(last, block)
    if (is.null(joined)) {
      break
    }
    block <- joined
    held[[length(held)]] <- NULL
  }
  c(held, list(block))
}

#' Keep only some of the held blocks
#' @param record Record.
#' @param staying Logical vector.
#' @noRd
keep_blocks <- function(record, staying) {
  record$held <- record$held[staying]
  record
}

#' Whether any rows have been released
#' @param record Record.
#' @noRd
has_past <- function(record) record$nobs > held_rows(record$held)
