# Moments: the total `weight`, and the weighted `mean` and sum of `squares`
# about it of each column of Z (the constant first), then of the response, then
# of the offset. From them come each column's `scale` and `role` (see
# src/surrogate.h), and the number of `free` columns.

#' The moments of no rows
#' @param p Number of columns.
#' @noRd
no_moments <- function(p) {
  list(
    weight = 0, mean = numeric(p + 3), squares = numeric(p + 3),
    scale = numeric(p + 1), role = integer(p + 1), free = 0
  )
}

#' The record's moments with a block added; this pass also checks its values
#' @param block Block with at least one row.
#' @param record Record.
#' @param rows Integer vector, the rows' numbers in the user's batch.
#' @param where Number, the batch.
#' @noRd
checked_moments <- function(block, record, rows, where) {
  moments <- .Call(C_moments, list(
    engine = engine(record), block = block, past = record$moments,
    discount = record$control$forget, keep = record$keep,
    intercept = record$intercept
  ))
  for (problem in c("large", "small")) {
    if (moments[[problem]] > 0) {
      check_cells(block$x, record, rows, where)
      abort_magnitude(block, moments[[problem]], problem, record, rows, where)
    }
  }
  moments[names(record$moments)]
}

#' Report values whose squares overflow or underflow
#' @param block Block.
#' @param j Number, a position in the moments.
#' @param problem String, `"large"` or `"small"`.
#' @param record Record.
#' @param rows Integer vector, the rows' numbers in the user's batch.
#' @param where Number, the batch.
#' @noRd
abort_magnitude <- function(block, j, problem, record, rows, where) {
  others <- c(1, length(record$columns) + 2:3)
  if (j %in% others) {
    part <- match(j, others)
    values <- block[[c("weights", "y", "offset")[part]]]
    what <- paste("the", c("weights", "response", "offset")[part])
  } else {
    values <- block$x[, j - 1]
    what <- paste("column", ticked(record$columns[j - 1]))
  }
  worst <- which.max(abs(values))
  abort_data(
    where, "value", "has ", format(values[[worst]]), " in row ", rows[worst],
    " of ", what, ", which is too ", problem, ": the sum of squares would ",
    if (problem == "large") "overflow." else "underflow.",
    hint = "Rescale it."
  )
}

#' The mean and variance of the response, and of the offset
#' @param moments Moments.
#' @noRd
response_moments <- function(moments) {
  last <- length(moments$mean) - 1:0
  list(
    mean = moments$mean[last],
    variance = moments$squares[last] / moments$weight
  )
}

#' Where to centre the columns of Z
#'
#' Hess loses precision when a column's mean lies many spreads from its centre.
#' A centre stays at zero wherever that is harmless, so that sparse columns stay
#' sparse.
#' @param record Record.
#' @noRd
column_centres <- function(record) {
  centre <- record$centre
  literal <- !is.null(record$control$schedule) || has_loss(record, "batch")
  if (!record$intercept || literal) {
    return(centre)
  }
  own <- seq_along(centre)
  mean <- record$moments$mean[own]
  spread <- sqrt(record$moments$squares[own] / record$moments$weight)
  far <- abs(mean - centre) > 4 * spread
  centre[far] <- mean[far]
  centre[abs(mean) <= 2 * spread] <- 0
  centre[1] <- 0
  centre
}
