# Starting values for a solver: the null model, the last estimate, or as in
# glm() a least-squares fit to the link of the responses.

#' Whether every response so far lies at one end of the family's range
#' @param record Record that has seen some rows.
#' @noRd
one_class <- function(record) {
  any(mean_response(record$moments) == loss_of(record)$range) &&
    has_constant(record)
}

#' A safe start: the intercept alone, near its best value
#' @param record Record that has seen some rows.
#' @noRd
null_model <- function(record) {
  beta <- numeric(length(record$beta))
  family <- loss_of(record)
  if (record$intercept) {
    means <- response_moments(record$moments)$mean
    # If every response is 0, the fitted mean is about 0.5 / N.
    nudge <- min(0.5 * family$pseudocount(record) / record$moments$weight, 0.25)
    mu <- means[1] + sum(c(1, -1) * nudge * (means[1] == family$range))
    beta[1] <- suppressWarnings(family$linkfun(mu)) - means[2]
  }
  beta[1] <- if (is.finite(beta[1])) beta[1] else 0
  beta
}

#' The intercept alone and its deviance, or `NULL` if they are not known
#' @param record Record.
#' @noRd
exact_null <- function(record) {
  moments <- record$moments
  total <- moments$weight * mean_response(moments)
  null <- loss_of(record)$null(record$reference, total)
  if (record$intercept && all(is.finite(null))) null
}

#' That intercept alone, which for least squares is always known
#' @inheritParams exact_null
#' @noRd
null_intercept <- function(record) {
  exact_null(record)[1] %||%
    if (record$intercept && has_exact_expansion(record)) null_model(record)[1]
}

#' Starts from the responses alone, as in [glm()], the sparsest first
#'
#' They serve where zero is no start: without an intercept, or outside the
#' link's range. Each is a least-squares fit to the link of a guess at the mean.
#' @param record Record that has admitted a batch.
#' @param f Surrogate.
#' @returns List of functions that each give one.
#' @noRd
guessed_starts <- function(record, f) {
  loss <- loss_of(record)
  mean <- mean_response(record$moments)
  mean <- mean + sum(c(0.1, -0.1) * (mean == loss$range))
  centre <- suppressWarnings(loss$linkfun(mean))
  guess <- function(share, search) {
    f$rows <- lapply(f$rows, function(block) {
      eta <- suppressWarnings(loss$linkfun(mean + share * (block$y - mean)))
      block$y <- ifelse(
        is.finite(eta), eta, if (is.finite(centre)) centre else 1
      )
      block
    })
    f$loss <- list(name = "gaussian")
    f$past[c("inter", "constant")] <- list(0 * f$past$inter, 0)
    f$criterion <- list(
      threshold = 2, n = effective_rows(record), dispersion = 1e-300,
      estimated = TRUE, inflation = 1
    )
    if (search) {
      return(solve_with(C_search, f, record$beta, ridge = 0)$beta)
    }
    few <- sum(f$role != excluded) <= min(effective_rows(record), 2000)
    start <- record$beta + few * (f$role != excluded)
    solve_with(C_refine, f, start, ridge = 0)$beta
  }
  lapply(loss$guesses, function(how) function() do.call(guess, how))
}

#' The last estimate, drawn towards the null model while that lowers the loss
#' @param record Record that has admitted a batch.
#' @param f Surrogate.
#' @param doubt Flag: whether to try a guess too, if there is no intercept.
#' @noRd
safe_start <- function(record, f, doubt = FALSE) {
  null <- null_model(record)
  start <- resume(f, if (one_class(record)) null else record$beta, null)
  lost <- any(doubt & !record$intercept, !is.finite(start$deviance))
  for (guess in if (lost) guessed_starts(record, f)) {
    beta <- guess()
    guessed <- resume(f, beta, beta)
    if (is.finite(guessed$deviance)) {
      return(if (isTRUE(start$deviance < guessed$deviance)) start else guessed)
    }
  }
  if (!is.finite(start$deviance)) {
    abort_data(
      record$batches, "value",
      "makes the loss overflow, or leaves it undefined, from every start.",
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

#' A record whose coefficients are near enough to measure a family's noise at
#' @param record Record that has admitted a batch.
#' @param state External pointer.
#' @noRd
with_guess <- function(record, state) {
  with_beta(record, loss_of(record)$measured_at(
    record$beta, safe_start(record, surrogate(record, state), TRUE)$beta
  ))
}
