# Nodewise regression: hard thresholding of one column on the others, under the
# weights of Hess. See src/neighbours.h.

#' The criterion of those regressions
#'
#' A neighbour that is missed biases the estimate, and a false one only costs a
#' little width. So the threshold is lower than the fit's own.
#' @param record Record.
#' @noRd
nodewise_criterion <- function(record) {
  criterion <- record_criterion(record)
  criterion$threshold <- 2 * log(max(record$moments$free, 2))
  replace(criterion, c("estimated", "inflation"), list(TRUE, 1))
}

#' For each target, the columns beyond the support that predict it
#' @param record Record that stores all of its Hess.
#' @param state External pointer.
#' @param targets Integer vector, columns of Z.
#' @param criterion List from `nodewise_criterion()`.
#' @returns List of integer vectors.
#' @noRd
nodewise_neighbours <- function(record, state, targets,
                                criterion = nodewise_criterion(record)) {
  f <- replace(ungrouped(surrogate(record, state)), "lower", list(NULL))
  # Each call keeps the columns of Hess that it reads, so it gets only a few.
  groups <- split(targets, ceiling(seq_along(targets) / 128))
  do.call(c, lapply(unname(groups), function(own) {
    solve_with(
      C_neighbours, f, record$beta,
      targets = own, criterion = criterion
    )
  }))
}
