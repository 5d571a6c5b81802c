# Exponential forgetting. With `forget`, each batch multiplies the weights of
# all earlier rows by it. With a `half_life` h, a row that has had k rows after
# it is discounted by 2^(-k / h), however they were batched.

# No row is discounted further by its own batch, lest its squares underflow.
least_discount <- 1e-100

#' Whether older rows count for less
#' @param control List of settings.
#' @noRd
forgets <- function(control) control$forget < 1 || !is.null(control$half_life)

#' The factor by which a block lowers the weights of all rows before it
#' @param record Record.
#' @param block Block.
#' @noRd
discount_by <- function(record, block) {
  half_life <- record$control$half_life
  if (is.null(half_life)) {
    return(record$control$forget)
  }
  max(2^(-cases_in(block) / half_life), least_discount)
}

#' The discounts that the rows of a block have at its end
#'
#' A row that stands for several cases has the mean of theirs, which is a
#' geometric series.
#' @param block Block.
#' @param half_life Number.
#' @noRd
row_discounts <- function(block, half_life) {
  rate <- log(2) / half_life
  copies <- block$copies %||% rep(1, length(block$y))
  later <- sum(copies) - cumsum(copies)
  own <- expm1(-rate * copies) / expm1(-rate) / copies
  pmax(exp(-rate * later) * own, least_discount)
}

#' A Batch whose weights have the discounts of a half-life
#'
#' It keeps the block as it came as `fresh`, and has the `exposure` that it adds
#' to the record's.
#' @param batch Batch with at least one row.
#' @param half_life Number.
#' @param reference Function of a block, from its Loss.
#' @noRd
aged <- function(batch, half_life, reference) {
  block <- batch$fresh <- batch$block
  copies <- block$copies %||% 1
  discounts <- row_discounts(block, half_life)
  squares <- row_discounts(block, half_life / 2)
  batch$block$weights <- block$weights * discounts
  batch$exposure <- c(sum(copies * discounts), sum(copies * squares))
  batch$reference <- reference(batch$block)
  batch$offsets <- batch$offsets * mean(discounts)
  batch
}

#' How a fit forgets, in words
#' @param control List of settings.
#' @noRd
describe_forgetting <- function(control) {
  if (is.null(control$half_life)) {
    return(paste("at", control$forget, "a batch"))
  }
  paste("with a half-life of", counted(control$half_life, "row"))
}
