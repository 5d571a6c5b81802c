# A Shear is the change of columns when the number that fills a gap moves from c
# to c'. A column x u, where u is 1 or the rest of an interaction, has a partner
# b = m u, where m indicates that x is missing. The column gains (c' - c) b, and
# wherever b is not zero it was c b. So its sums of powers follow from b's.
#
# to, by     the columns of Z that change, each once, and their partners
# old, step  c and c' - c, for each
# centre     of every column of Z. That of `to` gains `step` times that of `by`
# anchor     the constant of each column, or of all

#' Sums that are linear in the columns, after a Shear
#' @param sums Double vector, or matrix with a row for each column of Z.
#' @param shear Shear.
#' @noRd
sheared_sums <- function(sums, shear) {
  if (!is.matrix(sums)) {
    return(c(sheared_sums(as.matrix(sums), shear)))
  }
  sums[shear$to, ] <- sums[shear$to, ] + shear$step * sums[shear$by, ]
  sums
}

#' Coefficients with the same predictions
#' @param beta Double vector.
#' @inheritParams sheared_sums
#' @noRd
sheared_beta <- function(beta, shear) {
  by <- unique(shear$by)
  change <- rowsum(shear$step * beta[shear$to], shear$by, reorder = FALSE)
  replace(beta, by, beta[by] - c(change))
}

#' Sums of the squares of the centred columns
#' @param first,second Sums of the columns and of their squares, as for `sums`.
#' @inheritParams sheared_sums
#' @returns Matrix.
#' @noRd
sheared_squares <- function(first, second, shear) {
  first <- as.matrix(first)
  second <- as.matrix(second)
  to <- shear$to
  by <- shear$by
  centre <- shear$centre
  constant <- rep_len(shear$anchor, nrow(first))[by]
  b1 <- first[by, ] + centre[by] * first[constant, ]
  b2 <- second[by, ] + centre[by] * (first[by, ] + b1)
  cross <- shear$old * b2 - centre[to] * b1 - centre[by] * first[to, ]
  second[to, ] <- pmax(
    second[to, ] + shear$step * (2 * cross + shear$step * second[by, ]), 0
  )
  second
}

#' Sums of the first three powers of each column, after it loses a number
#' @param powers Matrix with a row for each column of Z, from the first.
#' @param by Double vector.
#' @param anchor Integer vector, the constant of each column or of all.
#' @noRd
about <- function(powers, by, anchor = 1) {
  first <- powers[, 1] - by * powers[anchor]
  second <- powers[, 2] - by * (powers[, 1] + first)
  third <- powers[, 3] - by * (3 * powers[, 2] - by * (2 * powers[, 1] + first))
  cbind(first, second, third, deparse.level = 0)
}

#' The same sums, after a Shear
#' @inheritParams about
#' @inheritParams sheared_sums
#' @noRd
sheared_powers <- function(powers, shear) {
  b <- about(powers, -shear$centre, shear$anchor)[shear$by, , drop = FALSE]
  old <- shear$old
  new <- old + shear$step
  centre <- shear$centre[shear$to]
  powers[shear$to, ] <- powers[shear$to, ] + shear$step * cbind(
    b[, 1], (old + new) * b[, 2] - 2 * centre * b[, 1],
    (old^2 + old * new + new^2) * b[, 3] -
      3 * centre * ((old + new) * b[, 2] - centre * b[, 1])
  )
  about(powers, sheared_sums(shear$centre, shear) - shear$centre, shear$anchor)
}

#' The rows of a block
#' @param x Double matrix or dgCMatrix, without the constant.
#' @inheritParams sheared_sums
#' @noRd
sheared_rows <- function(x, shear) {
  to <- shear$to - 1
  by <- shear$by - 1
  if (isS4(x)) {
    p <- ncol(x)
    steps <- Matrix::sparseMatrix(by, to, x = shear$step, dims = c(p, p))
    return(x + x %*% steps)
  }
  x[, to] <- x[, to] + rep(shear$step, each = nrow(x)) * x[, by]
  x
}
