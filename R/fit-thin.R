# Sparse batches with fewer non-zeros than the fit has columns. Taking moments
# and releasing rows both pass over every column. So such rows wait until they
# have enough non-zeros to repay a pass, and until then are only predicted.

#' Whether the rows in hand are too thin to release yet, though there is no room
#'
#' A `hold` that the user has set is kept to.
#' @param record Record.
#' @noRd
is_thin <- function(record) {
  is.null(record$control$hold) && !is.null(members(record)) &&
    holds_sparse(record) &&
    bytes_in(record$held) < 12 * tuning$bulk * length(record$columns)
}

#' Whether the moments of a block can wait
#'
#' They cannot if they are needed to refuse it, or to see a second class.
#' @param record Record that has yet to admit it.
#' @param block Block.
#' @noRd
can_lag <- function(record, block) {
  thin <- isS4(block$x) && length(block$x@x) < ncol(block$x) &&
    !is.null(members(record)) && is.null(plan_of(record))
  thin && all(record$nobs > 0, !forgets(record$control)) &&
    !one_class(record) &&
    is_moderate(c(block$x@x, block$y, block$weights, block$offset))
}

#' Whether no sum of products of some numbers can overflow or underflow
#' @param x Double vector.
#' @noRd
is_moderate <- function(x) {
  size <- abs(x)
  isTRUE(max(size) < 1e50 && all(size[size < 1e-50] == 0))
}
