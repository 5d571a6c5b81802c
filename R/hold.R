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
#' @noRd
hold_block <- function(held, block) {
  while (length(held)) {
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
  bound <- record$control$hold %||% default_hold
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

#' Whether the estimate is close enough to the truth to expand rows at it
#'
#' The variance of a row's linear predictor is about the model's size over the
#' information. A column that is still hidden just below the threshold adds the
#' threshold to that size.
#' @param record Record, with its estimate.
#' @noRd
good_to_expand <- function(record) {
  if (family_of(record)$quadratic) {
    return(TRUE)
  }
  if (record$nobs <= (record$control$hold %||% 0)) {
    return(FALSE)
  }
  criterion <- record_criterion(record)
  doubt <- model_size(record$beta) + criterion$threshold
  doubt * chi_square_unit(criterion, record$deviance) <
    0.04 * record$information
}

#' Where to expand the rows that are released
#'
#' Rows that must go before the estimate is good are expanded at a fit with half
#' the threshold and a ridge. A true column that is left out there costs far
#' more than a false one that is let in.
#' @param record Record, with its estimate.
#' @param state External pointer.
#' @noRd
expansion_point <- function(record, state) {
  own_is_best <- if (record$choice$penalty == "lasso") {
    record$tune == "prediction" || family_of(record)$quadratic
  } else {
    !is.null(record$control$schedule) || good_to_expand(record)
  }
  if (own_is_best || record$moments$free == 0 || one_class(record)) {
    return(record$beta)
  }
  f <- surrogate(record, state)
  f$criterion <- record_criterion(record)
  f$criterion$threshold <- f$criterion$threshold / 2
  start <- resume(f, record$past$origin, null_model(record))
  routine <- if (record$unsearched == 0) C_search else C_refine
  solve_with(routine, f, start$beta, ridge = 1)$beta
}
