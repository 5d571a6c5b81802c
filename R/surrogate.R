#' What the solvers in C minimise: see src/surrogate.h
#' @param record Record.
#' @param state External pointer.
#' @param rows List of blocks.
#' @returns Surrogate: a list, read by `as_surrogate()` in C.
#' @noRd
surrogate <- function(record, state, rows = record$held) {
  loss <- loss_arguments(record, rows)
  list(
    engine = engine(record), state = state, loss = loss,
    n = record$exposure[1], rows = if (is.null(loss$whole)) rows else list(),
    past = record$past, centre = record$centre, scale = record$moments$scale,
    role = record$moments$role, members = record$working$members,
    # It keeps every coefficient finite under separation.
    weak_ridge = if (family_of(record)$separable) 0.1 else 0
  )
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
#' @param f Surrogate.
#' @param beta Double vector.
#' @param columns Integer vector, the columns of Z to differentiate in.
#' @param also `NULL`, or a double vector of weights for the rows. Then the same
#'   pass gives each column's `linear` sum with them, and that of its `squares`.
#' @noRd
expand <- function(f, beta, columns = seq_along(beta), also = NULL) {
  solve_with(C_expand, f, beta, columns = as.integer(columns), also = also)
}

#' The threshold on a squared z statistic
#'
#' The largest of p of them is about 2 log(p). Looking again as the rows grow
#' adds 2 log(log(n)), by the law of the iterated logarithm.
#' @param record Record that has seen some rows.
#' @noRd
threshold_of <- function(record) {
  2 * log(2 * max(record$moments$free, 1) * log(max(effective_rows(record), 3)))
}

#' The criterion of hard thresholding: see src/criterion.h
#' @param record Record that has seen some rows.
#' @noRd
record_criterion <- function(record) {
  dispersion <- family_of(record)$dispersion
  # Discounted rows vary less than their weight suggests.
  discounted <- record$exposure[2] / record$exposure[1]
  list(
    threshold = threshold_of(record), n = effective_rows(record),
    unit = switch(dispersion,
      free = discounted * rounding_variance(record),
      calibrated = record$noise$unit,
      discounted
    ),
    estimated = dispersion %in% c("free", "inflated")
  )
}

#' The residual variance that rounding alone could leave
#' @param record Record that has seen some rows.
#' @noRd
rounding_variance <- function(record) {
  weight <- record$moments$weight / record$exposure[1]
  response <- response_moments(record$moments)
  relative <- 1e-14 * sum(response$variance) + 1e-30 * sum(response$mean^2)
  max(relative * weight, 1e-305)
}

#' The deviance of one chi-square
#' @param criterion List from `record_criterion()`.
#' @param deviance Number, the deviance of the fit.
#' @noRd
chi_square_unit <- function(criterion, deviance) {
  max(criterion$unit, if (criterion$estimated) deviance / criterion$n)
}
