# A released row that was a great surprise has a large gradient and almost no
# curvature. For a rare column, the expansion of a few such rows promises a vast
# gain from a vast coefficient, which the rows themselves would not give. So
# each column keeps its `surprise`: by how much the squares of its rows' scores
# exceed twice what their curvature leads one to expect. It is negative for
# most.

#' Each row's surprise, or `NULL` if the fit keeps none
#' @param record Record.
#' @param rows List of blocks.
#' @param point Double vector, where they are expanded.
#' @noRd
row_surprises <- function(record, rows, point) {
  if (!loss_of(record)$separable || length(rows) == 0) {
    return(NULL)
  }
  at <- score_rows(record, rows, point)
  w <- stacked(rows, "weights")
  c((w * at$residual)^2 - 2 * record_unit(record) * w * at$curvature)
}

#' What some rows add to each column's surprise
#' @param record Record.
#' @param sums Matrix from `expand()`, weighted `also` by `row_surprises()`.
#' @noRd
column_surprises <- function(record, sums) {
  if (is.null(sums)) {
    return(0)
  }
  mean <- record$moments$mean[seq_along(record$centre)] - record$centre
  added <- sums[, 2] - mean * (2 * sums[, 1] - mean * sums[1])
  replace(added, !is.finite(added), 0)
}

#' A surrogate in which a column cannot enter on the word of a few surprises
#' @param record Record that has admitted a batch.
#' @param state External pointer.
#' @param in_use Integer vector: more columns of Z that must stay free to move.
#' @noRd
wary_surrogate <- function(record, state, in_use) {
  f <- surrogate(record, state)
  j <- which(record$past$surprise > 0)
  if (length(j) == 0) {
    return(f)
  }
  surprise <- record$past$surprise[j]
  mean <- record$moments$mean[j] - record$centre[j]
  score <- record$past$inter[j] - mean * record$past$inter[1]
  expected <- record$information * f$scale[j]^2
  doubtful <- surprise > expected / 10 &
    score^2 < threshold_of(record) / 2 * surprise
  f$role[setdiff(j[doubtful], c(pinned_columns(record), in_use))] <- 0L
  f
}
