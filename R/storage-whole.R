# All of Hess, as a square matrix.

whole_storage <- list(
  complete = TRUE,
  kept = function(record, p) p + 1,
  zero = function(record) if (has_past(record)) NA, # as in a later pass
  stored = function(record) seq_along(record$beta),
  subset = function(record) NULL, inferable = reported,
  exact = has_exact_expansion, view = identity,
  solve = function(draft, ...) solve_whole(draft, ...),
  estimate = function(draft) solve_whole(draft),
  rearrange = function(draft, map) {
    old <- seq_along(draft$record$beta)
    sums <- lapply(stored_matrices(draft$record), function(meat) {
      if (!is.null(map$mix)) {
        sum <- stored_block(draft$record, draft$state, old, meat)
        as.matrix(Matrix::crossprod(map$mix, sum %*% map$mix))
      } else if (is_nearly_empty(draft)) {
        NA
      }
    })
    new <- new_draft(revise(draft$record, "widen", map), sums)
    if (is.null(map$mix)) add_whole(new, draft, match(old, map$from)) else new
  },
  sheared = function(draft, map) {
    record <- draft$record
    shear <- map$shear
    sums <- lapply(stored_matrices(record), function(meat) {
      sum <- stored_block(record, draft$state, map$from, meat, discount = 1)
      # One column at a time, so that there is no further copy.
      for (k in seq_along(shear$to)) {
        to <- shear$to[k]
        sum[, to] <- sum[, to] + shear$step[k] * sum[, shear$by[k]]
      }
      for (j in map$from) {
        sum[shear$to, j] <- sum[shear$to, j] + shear$step * sum[shear$by, j]
      }
      sum
    })
    new_draft(revise(record, "widen", map), sums)
  },
  at_most = \(draft, size) if (size > 0) as_working_set(draft, size) else draft,
  agree = list,
  add = function(record, first, second) {
    first$record <- record
    add_whole(first, second, seq_along(record$beta))
  },
  hold = function(record) tuning$hold,
  describe = function(record) NULL,
  warn = function(before, after) NULL
)

#' A Draft with its new estimate
#' @param draft Draft that has admitted a batch; its state is not changed.
#' @param how Function of a record and a state, which gives the new record.
#' @noRd
solve_whole <- function(draft, how = estimate) {
  replace(draft, "record", list(how(draft$record, draft$state)))
}

#' Whether a large Hess has next to nothing off its diagonal, by a sample
#'
#' So it is with one long factor, whose levels never share a row.
#' @param draft Draft.
#' @noRd
is_nearly_empty <- function(draft) {
  d <- length(draft$record$beta)
  if (d < 2000 || !holds_sparse(draft$record)) {
    return(FALSE)
  }
  sample <- stored_block(draft$record, draft$state, seq(d / 200, d, d / 200))
  mean(sample[lower.tri(sample)] != 0) < 0.01
}

#' Add one draft's sums into another's, in place, and return that one
#' @param to,from Drafts.
#' @param places Integer vector: for each column of `from`, that of `to` or
#'   `NA`.
#' @noRd
add_whole <- function(to, from, places) {
  d <- length(to$record$beta)
  if (has_past(from$record)) {
    allocating(8 * d^2, .Call(C_state_add, list(
      engine = no_engine, state = to$state, d = d, other = from$state,
      width = length(places), from = which(!is.na(places)),
      places = as.integer(places[!is.na(places)])
    )))
  }
  to
}
