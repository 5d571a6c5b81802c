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
  family <- family_of(record)
  if (family$quadratic && !record$meat) {
    return(TRUE)
  }
  if (record$nobs <= (record$control$hold %||% 0)) {
    return(FALSE)
  }
  criterion <- record_criterion(record)
  doubt <- model_size(record$beta) + criterion$threshold
  # Other losses bend on a scale of their own: judge them as a logistic one.
  if (!is.character(record$family) || family$quadratic) {
    if (criterion$n < 150 * doubt) {
      return(FALSE)
    }
  }
  unit <- chi_square_unit(criterion, record$deviance)
  !family$separable || doubt * unit < 0.04 * record$information
}

#' Where to expand the rows that are released
#'
#' Rows that must go before the estimate is good, or that are most of the stream
#' so far, are expanded at a fit with half the threshold and a ridge. A true
#' column that is left out there costs far more than a false one that is let in.
#' @param record Record, with its estimate.
#' @param state External pointer.
#' @noRd
expansion_point <- function(record, state) {
  own_is_best <- if (record$choice$penalty == "lasso") {
    record$tune == "prediction" || family_of(record)$quadratic
  } else {
    backlog <- record$updates > 1 && 2 * held_rows(record$held) > record$nobs
    !is.null(record$control$schedule) || family_of(record)$quadratic ||
      (good_to_expand(record) && !backlog)
  }
  if (own_is_best || record$moments$free == 0 || one_class(record)) {
    return(record$beta)
  }
  f <- surrogate(record, state)
  f$criterion <- record_criterion(record)
  f$criterion$threshold <- f$criterion$threshold / 2
  # The last expansion point has the extra columns of the last such search.
  start <- ifelse(record$beta == 0, record$past$origin, record$beta)
  start <- resume(f, start, record$beta)$beta
  search <- record$unsearched == 0 || held_rows(record$held) >= gather_rows
  routine <- if (search) C_search else C_refine
  solve_with(routine, f, start, ridge = 10 * f$weak_ridge)$beta
}
