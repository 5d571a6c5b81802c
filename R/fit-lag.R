# Taking a batch's moments is a pass over every column. In a working set, sparse
# batches share one pass, and until then are only predicted.

#' Whether the moments of a block can wait
#'
#' They cannot if they are needed to refuse it, or to see a second class.
#' @param record Record that has yet to admit it.
#' @param block Block.
#' @noRd
can_lag <- function(record, block) {
  is_thin(block, record) && all(record$nobs > 0, !forgets(record$control)) &&
    !one_class(record) && is_moderate(block$x@x) &&
    is_moderate(c(block$y, block$weights, block$offset))
}

#' Whether a block is sparse, and has too few non-zeros to repay that pass
#' @inheritParams can_lag
#' @noRd
is_thin <- function(block, record) {
  isS4(block$x) && !is.null(members(record)) &&
    is.null(plan_of(record)) && !repays_pass(list(block), record)
}

#' Whether no sum of products of some numbers can overflow or underflow
#' @param x Double vector.
#' @noRd
is_moderate <- function(x) {
  least <- min(x, 1)
  isTRUE(max(x, -least) < 1e50) &&
    (least >= 1e-50 || all(x[abs(x) < 1e-50] == 0))
}
