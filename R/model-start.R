# Where a solver starts.

#' Whether every response so far lies at one end of the family's range
#' @param record Record that has seen some rows.
#' @noRd
one_class <- function(record) {
  mean <- response_moments(record$moments)$mean[1]
  record$intercept && any(mean == loss_of(record)$range)
}

#' A safe start: the intercept alone, near its best value
#' @param record Record that has seen some rows.
#' @noRd
null_model <- function(record) {
  beta <- numeric(length(record$beta))
  family <- loss_of(record)
  if (record$intercept && !is.null(family$linkfun)) {
    means <- response_moments(record$moments)$mean
    half_a_case <- min(0.5 / record$moments$weight, 0.25)
    mu <- means[1] + sum(c(1, -1) * half_a_case * (means[1] == family$range))
    beta[1] <- suppressWarnings(family$linkfun(mu)) - means[2]
  }
  beta
}

#' The last estimate, drawn towards the null model while that lowers the loss
#' @param record Record that has admitted a batch.
#' @param f Surrogate.
#' @noRd
safe_start <- function(record, f) {
  null <- null_model(record)
  start <- resume(f, if (one_class(record)) null else record$beta, null)
  if (!is.finite(start$deviance)) {
    abort_data(
      record$batches, "value",
      "makes the loss overflow, or leaves it undefined, ",
      "even with the intercept alone.",
      hint = "Check that the response and the offset suit the link."
    )
  }
  start
}

#' An earlier solution, made safe as a start
#' @param f Surrogate.
#' @param beta,null Double vectors.
#' @noRd
resume <- function(f, beta, null) solve_with(C_retreat, f, beta, safe = null)
