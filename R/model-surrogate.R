# The surrogate loss: the exact loss of the rows in hand, plus the summary of
# the released ones about its origin b,
#
#   constant + Inter'(beta - b) + (beta - b)' Hess (beta - b) / 2.

#' What the solvers in C minimise: see src/surrogate.h
#' @param record Record.
#' @param state External pointer.
#' @param rows List of blocks.
#' @returns Surrogate: a list, read by `as_surrogate()` in C.
#' @noRd
surrogate <- function(record, state, rows = record$held) {
  loss <- loss_of(record)
  list(
    engine = engine_of(record), state = state, loss = loss$core(record, rows),
    n = record$exposure[1], rows = loss$rows(rows),
    past = record$past, centre = record$centre, scale = record$moments$scale,
    role = record$moments$role, members = members(record),
    excess = record$noise$excess, empty = !has_past(record),
    kronecker = record$kronecker, group = record$group,
    share = threshold_shares(record),
    lower = record$lower, upper = record$upper, tuning = tuning,
    pseudocount = loss$ridge_unit(loss$pseudocount(record))
  )
}

#' The same Surrogate, with each column judged alone
#' @param f Surrogate.
#' @noRd
ungrouped <- function(f) replace(f, "share", list(NULL))

#' The same Surrogate, without any cap on its loss: see src/loss.h
#' @param f Surrogate.
#' @noRd
convex <- function(f) {
  f$loss$capped <- NULL
  f
}

#' Each column's robust scale in the rows in hand (see src/scale.h), or else its
#' standard deviation
#' @param f Surrogate.
#' @param columns Integer vector, those of Z that are wanted.
#' @noRd
robust_scales <- function(f, columns = seq_along(f$scale)) {
  solve_with(C_scales, f, NULL, columns = as.integer(columns))
}

#' The weak ridge of each column, in its own units
#' @param f Surrogate.
#' @param scales Double vector from `robust_scales()`.
#' @noRd
weak_ridges <- function(f, scales = robust_scales(f)) {
  tuning$weak_ridge * f$pseudocount * pmin(scales, f$scale)^2
}

#' Call a solver
#' @param routine Registered C routine.
#' @param f Surrogate.
#' @param beta Double vector, the start.
#' @param ... The solver's own arguments, named.
#' @noRd
solve_with <- function(routine, f, beta, ...) {
  call_routine(routine, c(f, list(beta = beta, ...)))
}

#' The surrogate's value, its derivatives, and each row's curvature
#'
#' The `first` column of its Hessian leaves out the rows in hand.
#' @param f Surrogate.
#' @param beta Double vector.
#' @param columns Integer vector, the columns of Z to differentiate in.
#' @param also Named list of weights for the rows; `NULL` for their curvatures.
#'   For each, the same pass gives a matrix of the columns' first three powers,
#'   summed with them.
#' @param scores Flag: whether to give the Variances of the rows.
#' @noRd
expand <- function(f, beta, columns = seq_along(beta), also = list(),
                   scores = FALSE) {
  solve_with(
    C_expand, f, beta,
    columns = as.integer(columns), also = also, scores = scores
  )
}

#' The released rows' summary, expanded about another origin
#' @inheritParams surrogate
#' @param ... As for `expand()`.
#' @noRd
expand_past <- function(record, state, ...) {
  expand(surrogate(record, state, list()), ...)
}

#' Z'WZ on some columns, for the rows of a surrogate
#' @inheritParams expand
#' @param weight,link Each row's curvatures and any links, as from `expand()`.
#' @noRd
gram <- function(f, columns, weight, link = NULL) {
  lower <- solve_with(
    C_gram, f, NULL,
    columns = as.integer(columns), weight = weight, link = link, sign = -1
  )
  replace(lower, upper.tri(lower), t(lower)[upper.tri(lower)])
}

#' The squared distance from the summary's origin to a point, as a deviance
#' @inheritParams surrogate
#' @param beta Double vector.
#' @noRd
distance_to <- function(record, state, beta) {
  origin <- record$past$origin
  own <- differing(beta, origin)
  if (length(own) == 0) {
    return(0)
  }
  own <- union(1, own)
  at <- expand_past(record, state, beta, own)
  sum((beta[own] - origin[own]) * (at$gradient - record$past$inter[own]))
}

#' A copy of Hess, or of the meat, on some columns of Z
#' @param record Record.
#' @param state External pointer.
#' @param columns Integer vector; with a working set, members.
#' @param meat Flag.
#' @param discount Number, by which Hess is multiplied.
#' @noRd
stored_block <- function(record, state, columns, meat = FALSE,
                         discount = record$past$discount) {
  .Call(C_state_block, list(
    engine = engine_of(record), state = state, d = length(record$beta),
    members = members(record), columns = as.integer(columns),
    meat = meat, discount = discount^(1 + meat)
  ))
}

#' The Hessian of the surrogate at the estimate, with zeros for constant columns
#' @param draft Draft.
#' @param columns Integer vector, stored columns of Z.
#' @param at List from `expand()`, at the estimate.
#' @noRd
hessian_on <- function(draft, columns, at) {
  f <- surrogate(draft$record, draft$state)
  hess <- stored_block(draft$record, draft$state, columns) +
    gram(f, columns, at$curvature, at$link)
  hess * tcrossprod(f$scale[columns] > 0)
}
