# Debiased estimates. With theta_j a row of the inverse of Hess and g the
# gradient at the estimate, one Newton step gives
#
#   beta_j - theta_j'g,  with the variance  phi theta_j' Hess theta_j.
#
# The row is sparse: it is taken on the support, column j, and the columns that
# predict j, which are found by nodewise regression.

#' For each target, its row of the precision matrix and its corrected estimate
#' @param view View.
#' @param type String.
#' @returns List of lists, each with the row's `columns` and values `theta`, and
#'   the `estimate`, which is `NA` if the data do not determine it.
#' @noRd
plain_rows <- function(view, type) {
  record <- view$record
  selected <- type == "selected"
  held <- if (selected) at_bounds(record)
  support <- setdiff(support_of(record), held)
  on_support <- invert_block(view, support)
  neighbours <- if (!selected) find_neighbours(view)
  unshrunk <- estimator_of(record)$unshrunk(record) &&
    !any(at_bounds(record) %in% support)
  constants <- rep_len(anchors(record), length(record$beta))
  lapply(seq_along(view$targets), function(k) {
    target <- view$targets[k]
    if (is.na(target) || all(selected, !target %in% support)) {
      return(list(columns = integer(), theta = numeric(), estimate = NA_real_))
    }
    group <- if (!selected) with_groups(record, target)
    columns <- unique(c(support, target, group, neighbours[[k]]))
    same <- length(columns) == length(support)
    inverse <- if (same) on_support else invert_block(view, columns)
    # The intercept is reported for uncentred columns.
    anchor <- constants[columns]
    contrast <- (columns == target) - (anchor == target) * view$centre[columns]
    theta <- drop(inverse %*% contrast)
    step <- if (same && unshrunk) 0 else sum(theta * view$gradient[columns])
    estimate <- sum(contrast * record$beta[columns]) - step
    determined <- diag(inverse)[columns == target] > 0
    list(
      columns = columns, theta = theta,
      estimate = if (determined) estimate else NA_real_
    )
  })
}

#' The same for a fit with a focus: see fit-focus.R
#'
#' The rest of the model is fitted with the focus held at its estimate. So each
#' of its rows takes in those of the focus, as far as it depends on them.
#' @inheritParams plain_rows
#' @noRd
precision_rows <- function(view, type) {
  own <- view$adjustment
  if (is.null(own)) {
    return(plain_rows(view, type))
  }
  record <- view$record
  rest <- setdiff(own$model, own$focus)
  columns <- union(own$columns, rest)
  theta <- matrix(0, length(columns), length(own$focus))
  theta[seq_along(own$columns), ] <- own$theta
  constants <- rep_len(anchors(record), length(record$beta))
  inverse <- invert_block(view, rest)
  cross <- stored_block(record, view$state, c(own$focus, rest))
  cross <- cross[seq_along(own$focus), -seq_along(own$focus), drop = FALSE]
  moved <- own$estimate - record$beta[own$focus]
  places <- match(rest, columns)
  pivots <- theta[cbind(match(own$focus, columns), seq_along(own$focus))]
  determined <- c(rest, own$focus)[c(diag(inverse), pivots) > 0]
  adjusted <- view$targets %in% c(own$focus, if (type == "selected") rest)
  rows <- vector("list", length(adjusted))
  rows[!adjusted] <-
    plain_rows(replace(view, "targets", list(view$targets[!adjusted])), type)
  rows[adjusted] <- lapply(view$targets[adjusted], function(target) {
    contrast <- \(j) (j == target) - (constants[j] == target) * view$centre[j]
    direct <- drop(inverse %*% contrast(rest))
    through <- contrast(own$focus) - drop(cross %*% direct)
    row <- drop(theta %*% through)
    row[places] <- row[places] + direct
    estimate <- sum(contrast(own$model) * record$beta[own$model]) -
      sum(direct * view$gradient[rest]) + sum(through * moved)
    list(
      columns = columns, theta = row,
      estimate = if (target %in% determined) estimate else NA_real_
    )
  })
  rows
}

#' The columns, beyond the support, that predict each target
#' @param view View.
#' @noRd
find_neighbours <- function(view) {
  if (!is.null(view$neighbours)) {
    return(view$neighbours)
  }
  intercept <- view$targets %in% seq_len(1 + level_count(view$record))
  found <- vector("list", length(intercept))
  found[!intercept] <-
    nodewise_neighbours(view$record, view$state, view$targets[!intercept])
  single <- level_count(view$record) == 0
  shifted <- if (single && any(intercept)) shifted_columns(view)
  replace(found, intercept, list(shifted))
}

#' The intercept's neighbours: the columns that predict the constant
#'
#' Their means are not zero, given the support, so an effect of theirs that was
#' missed would pass to the intercept. Where none is centred they would all
#' enter, one by one, so only the first twenty do.
#' @param view View.
#' @noRd
shifted_columns <- function(view) {
  criterion <- nodewise_criterion(view$record)
  zero <- zeros(view$record)
  # With no gradient at zero, the gradient at a point is Hess times that point.
  flat <- with_summary(view$record, list(gradient = zero, value = 0), zero)
  contrast <- replace(-view$centre, 1, 1)
  columns <- support <- support_of(flat)
  for (round in 1:20) {
    row <- invert_block(view, columns) %*% contrast[columns]
    at <- expand_past(flat, view$state, replace(zero, columns, row))
    spread <- at$diagonal - at$first^2 / at$diagonal[1]
    z2 <- criterion$n * (at$gradient - contrast)^2 /
      (spread * sum(row * contrast[columns]))
    z2[c(columns, which(flat$moments$scale == 0 | !is.finite(z2)))] <- 0
    if (max(z2) <= criterion$threshold) {
      break
    }
    columns <- c(columns, which.max(z2))
  }
  setdiff(columns, support)
}

#' The inverse of a block of Hess, with zeros for dependent columns
#' @param view View.
#' @param columns Integer vector. Of dependent columns, the first is used.
#' @noRd
invert_block <- function(view, columns) {
  hess <- stored_block(view$record, view$state, columns)
  varies <- view$record$moments$scale[columns] > 0
  semidefinite_inverse(hess, ifelse(varies, diag(hess), 0))
}
