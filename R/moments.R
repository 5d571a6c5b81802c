# Moments: the total `weight`, and the weighted `mean` and sum of `squares`
# about it of each column of Z (the constant first), then of the response, then
# of the offset. They give each column its scale and its centre.

#' The moments of no rows
#' @param p Number of columns.
#' @noRd
no_moments <- function(p) {
  list(weight = 0, mean = numeric(p + 3), squares = numeric(p + 3))
}

#' The moments of a block; the one pass that also checks its values
#' @param block Block with at least one row.
#' @param record Record.
#' @param rows Integer vector, the rows' numbers in the user's batch.
#' @param where Number, the batch.
#' @noRd
checked_moments <- function(block, record, rows, where) {
  args <- list(engine = engine(record$control), weights = block$weights)
  x <- .Call(C_moments, c(args, list(x = block$x)))
  y <- .Call(C_moments, c(args, list(x = cbind(block$y, block$offset))))
  moments <- list(
    weight = sum(block$weights), mean = c(1, x$mean, y$mean),
    squares = c(0, x$squares, y$squares)
  )
  past <- record$moments
  size <- moments$squares + moments$weight * moments$mean^2
  # Leave room for the sums that the solvers form.
  fits <- size + past$squares + past$weight * past$mean^2 < 1e305
  if (!isTRUE(all(fits))) {
    check_cells(block$x, record, rows, where)
    j <- which(!fits | is.na(fits))[1]
    abort_magnitude(block, j, "large", record, rows, where)
  }
  tiny <- size < 1e-300 * moments$weight & moments$mean != 0
  if (any(tiny) && any(tiny <- tiny & past$mean == 0 & past$squares == 0)) {
    abort_magnitude(block, which(tiny)[1], "small", record, rows, where)
  }
  moments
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

#' Pool two sets of moments
#' @param past,new Moments.
#' @param discount Number that multiplies the weight of `past`.
#' @noRd
pool_moments <- function(past, new, discount = 1) {
  before <- discount * past$weight
  weight <- before + new$weight
  share <- new$weight / weight
  gap <- new$mean - past$mean
  list(
    weight = weight,
    mean = past$mean + share * gap,
    squares = discount * past$squares + new$squares + before * share * gap^2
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

#' The scale of each column of Z; zero if it cannot explain anything
#' @param record Record.
#' @noRd
column_scales <- function(record) {
  own <- seq_along(record$beta)
  mean <- record$moments$mean[own]
  variance <- record$moments$squares[own] / record$moments$weight
  scale <- sqrt(if (record$intercept) variance else variance + mean^2)
  # What is left is rounding, or has been forgotten.
  scale[scale < 1e-150 + 4 * .Machine$double.eps * abs(mean)] <- 0
  scale[1] <- as.double(record$intercept)
  scale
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
  if (!record$intercept || !is.null(record$control$schedule)) {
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
