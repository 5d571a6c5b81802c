# A Map says how a fit's columns change.
#
# from    for each new column of Z, the old one, or NA for one that has been
#         zero so far. The first is 1. NULL if spare columns only take names
# design  the new Design, with the names of its `columns`, flags for those to
#         `keep`, and its `width` without spare ones; or NULL to keep the old
# mix     NULL, or a sparse matrix M with Z_new = Z_old M. Then `centred` flags
#         the old columns that may keep their centres
# smaller flag: the new columns span less. Only old columns that stay as they
#         are may then have a coefficient
# shear   NULL, or a Shear (base-shear.R) of columns that keep their places
#
# With a `kronecker` (see part-kronecker.R), the design has a Map of its own,
# the `base`.
#
# like    for each new column of Z, an old one with the same values
# codes   NULL, or the new code of each class
# turned  flag: whether `mix` changes the class that the others are set against

#' Some elements of a vector, or rows of a matrix, with zeros for `NA`
#' @param x Vector or matrix.
#' @param from Integer vector.
#' @param gaps Integer vector, where it is `NA`.
#' @noRd
pick <- function(x, from, gaps = which(is.na(from))) {
  if (is.matrix(x)) {
    x <- x[from, , drop = FALSE]
    x[gaps, ] <- FALSE
  } else {
    x <- x[from]
    x[gaps] <- FALSE
  }
  x
}

#' Sums over rows, for the new columns
#' @param sums Double vector or matrix, with a row for each old column of Z.
#' @param map Map.
#' @noRd
map_sums <- function(sums, map) {
  if (!is.null(map$shear)) {
    return(sheared_sums(sums, map$shear))
  }
  if (is.null(map$mix)) {
    return(pick(sums, map$from))
  }
  drop(unname(as.matrix(Matrix::crossprod(map$mix, sums))))
}

#' The same for sums of their powers, which another baseline class does not have
#' @inheritParams map_sums
#' @noRd
map_powers <- function(sums, map) {
  if (!is.null(map$shear)) {
    return(sheared_powers(sums, map$shear))
  }
  if (isTRUE(map$turned)) pick(sums, map$from) else map_sums(sums, map)
}

#' Coefficients of the new columns, with the same predictions
#' @param beta Double vector.
#' @param map Map.
#' @noRd
map_beta <- function(beta, map) {
  if (!is.null(map$shear)) {
    return(sheared_beta(beta, map$shear))
  }
  if (isTRUE((map$base %||% map)$smaller)) {
    return(pick(beta, map$from))
  }
  if (!is.null(map$mix)) {
    beta <- Matrix::solve(Matrix::tcrossprod(map$mix), beta)
  }
  map_sums(beta, map)
}

#' A block with the new columns
#' @param block Block.
#' @param map Map.
#' @noRd
map_block <- function(block, map) {
  from <- map$from[-1] - 1L
  block$x <- if (!is.null(map$shear)) {
    sheared_rows(built(block$x), map$shear)
  } else if (is.null(map$mix) && isS4(block$x)) {
    before <- pick(block$x@p, from)
    sizes <- pick(block$x@p, from + 1L) - before
    slots <- list(i = block$x@i, x = block$x@x)
    if (sum(sizes) != length(slots$i) || is.unsorted(from, TRUE, TRUE)) {
      slots <- lapply(slots, `[`, sequence(sizes, before + 1L))
    }
    as_sparse(c(slots, list(
      p = c(0L, cumsum(sizes)), Dim = c(length(block$y), length(from))
    )))
  } else if (is.null(map$mix)) {
    x <- if (anyNA(from)) cbind(block$x, 0) else block$x
    x[, ifelse(is.na(from), ncol(x), from), drop = FALSE]
  } else {
    as.matrix(cbind(1, block$x) %*% map$mix[, -1, drop = FALSE])
  }
  block
}

#' Coefficients with the same predictions, after the centres have moved
#' @param beta Double vector, or matrix with a column for each model.
#' @param shift Double vector.
#' @param anchor Integer vector, the constant of each column or of all.
#' @noRd
shift_beta <- function(beta, shift, anchor) {
  for (own in unique(anchor)) {
    at <- seq(own, length(beta), by = length(shift))
    beta[at] <- beta[at] + colSums(shift * (anchor == own) * as.matrix(beta))
  }
  beta
}
