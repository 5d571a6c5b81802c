# Which rows stay raw. A row's expansion is only as good as the estimate that
# it is expanded at, and it can never be redone. So early rows wait.

default_hold <- 5000

# Fewer rows than this do not repay a pass over Hess, or a scan of all columns.
gather_rows <- 64

#' The rows of each block
#' @param blocks List of blocks.
#' @noRd
block_sizes <- function(blocks) {
  lengths(lapply(blocks, .subset2, "y"))
}

#' The rows in a list of blocks
#' @param blocks List of blocks.
#' @noRd
held_rows <- function(blocks) sum(block_sizes(blocks))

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
    block <- list(
      x = rbind(last$x, block$x), y = c(last$y, block$y),
      weights = c(last$weights, block$weights),
      offset = c(last$offset, block$offset)
    )
    held[[length(held)]] <- NULL
  }
  c(held, list(block))
}

#' How many of the oldest blocks to release now
#' @param record Record, with its estimate.
#' @noRd
blocks_to_release <- function(record) {
  sizes <- block_sizes(record$held)
  bound <- record$control$hold %||% default_bound(record)
  if (good_to_expand(record)) {
    gathered <- sum(sizes) >= gather_rows || sum(sizes) > bound
    return(if (gathered) length(sizes) else 0)
  }
  if (sum(sizes) <= bound) {
    return(0)
  }
  # Release enough to be worth a product, and keep the latest rows waiting.
  due <- min(sum(sizes), max(sum(sizes) - bound, gather_rows))
  which(cumsum(sizes) >= due)[1]
}

#' The most rows to hold by default: with a working set, at most 400 MB of them
#' @param record Record with some held rows.
#' @noRd
default_bound <- function(record) {
  if (is.null(record$working)) {
    return(default_hold)
  }
  bytes <- vapply(record$held, function(block) {
    if (isS4(block$x)) 12 * length(block$x@x) else 8 * length(block$x)
  }, 0)
  min(default_hold, 4e8 * held_rows(record$held) / sum(bytes, 1))
}

#' Whether released rows lose nothing, wherever they are expanded
#' @param record Record.
#' @noRd
expansion_is_exact <- function(record) {
  family_of(record)$quadratic && !record$meat && is.null(record$working)
}

#' Whether a shard still relies on its pilot's estimate
#' @param record Record.
#' @noRd
is_guided <- function(record) isTRUE(record$nobs < record$guide$rows)

#' Whether the estimate is close enough to the truth to expand rows at it
#'
#' The variance of a row's linear predictor is about the model's size over the
#' information. A column that is still hidden just below the threshold adds the
#' threshold to that size.
#' @param record Record, with its estimate.
#' @noRd
good_to_expand <- function(record) {
  family <- family_of(record)
  if (expansion_is_exact(record) || !is.null(record$guide)) {
    return(TRUE)
  }
  if (record$nobs <= (record$control$hold %||% 0)) {
    return(FALSE)
  }
  criterion <- record_criterion(record)
  doubt <- model_size(record$beta) + criterion$threshold
  # Only logistic and Poisson rows show their own risk in their curvature. The
  # rest, and rows behind a working set, wait as long as logistic ones would.
  plain <- is.character(record$family) && !family$quadratic &&
    is.null(record$working)
  if (!plain && criterion$n < 150 * doubt) {
    return(FALSE)
  }
  unit <- chi_square_unit(criterion, record$deviance)
  !family$separable || doubt * unit < 0.04 * record$information
}
