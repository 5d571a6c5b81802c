#' Bring the estimate up to date with the rows in hand
#' @param record Record that has admitted a batch.
#' @param state External pointer.
#' @param safe Flag: whether the last estimate is known to be a good start.
#' @noRd
estimate <- function(record, state, safe) {
  if (record$updates == 1 && is.null(record$control$schedule)) {
    record$beta <- null_model(record)
  }
  if (is_calibrated(record)) {
    return(estimate_calibrated(record, \(own) solve_record(own, state, FALSE)))
  }
  solve_record(record, state, safe)
}

#' Solve once, with the loss as it stands
#' @inheritParams estimate
#' @noRd
solve_record <- function(record, state, safe) {
  f <- wary_surrogate(record, state)
  if (!is.null(record$control$schedule)) {
    return(estimate_by_schedule(record, f))
  }
  start <- if (safe && !one_class(record)) {
    record[c("beta", "deviance", "information")]
  } else {
    safe_start(record, f)
  }
  if (one_class(record)) {
    # There is nothing to explain, and the best intercept is infinite.
    return(adopt(record, start, NA))
  }

  scan <- scan_is_due(record)
  if (scan) {
    record$unsearched <- 0
  }
  f$criterion <- record_criterion(record)
  if (record$tune == "prediction") {
    return(estimate_tuned(record, f, start, scan))
  }
  rule <- if (record$penalties == "hard") {
    list(penalty = "hard", level = 1, ridge = 0)
  } else {
    list(penalty = "lasso", level = sqrt(f$criterion$threshold), ridge = 0)
  }
  result <- solve_rule(f, start, rule, scan)
  adopt(record, result, result$lambda, rule)
}

#' Whether enough rows are new to repay a scan of all columns
#' @param record Record that has admitted a batch.
#' @noRd
scan_is_due <- function(record) {
  record$unsearched >= effective_rows(record) / 10 ||
    record$unsearched >= max(gather_rows, held_rows(record$held) / 32)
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

#' Take a solver's result as the estimate
#' @param record Record.
#' @param result Estimate: list of `beta`, `deviance` and `information`.
#' @param lambda Number, the threshold to report.
#' @param rule Rule, or `NULL` to report the last one again.
#' @noRd
adopt <- function(record, result, lambda, rule = NULL) {
  record$beta <- result$beta
  record$deviance <- result$deviance
  record$information <- result$information
  record$choice$lambda <- lambda
  if (!is.null(rule)) {
    record$choice[c("penalty", "ridge")] <- rule[c("penalty", "ridge")]
    if (rule$penalty == "lasso") {
      record$choice$lambda <- lambda / record$moments$weight
    }
  }
  record
}

#' Whether every response so far lies at one end of the family's range
#' @param record Record that has seen some rows.
#' @noRd
one_class <- function(record) {
  mean <- response_moments(record$moments)$mean[1]
  record$intercept && any(mean == family_of(record)$range)
}

#' A safe start: the intercept alone, near its best value
#' @param record Record that has seen some rows.
#' @noRd
null_model <- function(record) {
  beta <- numeric(length(record$beta))
  if (record$intercept && !has_loss(record, c("row", "batch"))) {
    family <- family_of(record)
    means <- response_moments(record$moments)$mean
    half_a_case <- min(0.5 / record$moments$weight, 0.25)
    mu <- means[1] + sum(c(1, -1) * half_a_case * (means[1] == family$range))
    beta[1] <- suppressWarnings(family$linkfun(mu)) - means[2]
    if (has_loss(record, "hinge")) {
      beta[1] <- 2 * mu - 1 - means[2]
    }
  }
  beta
}

#' Solve under one rule
#' @param f Surrogate, with its `criterion`.
#' @param start Estimate.
#' @param rule Rule: list of the `penalty`; its `level`, which multiplies the
#'   criterion's threshold or is the lasso's z score; and the `ridge`.
#' @param scan Flag: whether columns may enter.
#' @returns Estimate, with its `lambda`.
#' @noRd
solve_rule <- function(f, start, rule, scan) {
  if (rule$penalty == "lasso") {
    return(solve_lasso(f, start, rule$level, scan))
  }
  f$criterion$threshold <- rule$level * f$criterion$threshold
  ridge <- rule$ridge * start$information
  result <- start
  if (scan) {
    result <- solve_with(C_search, f, start$beta, ridge = ridge + f$weak_ridge)
  }
  result <- refine(f, result$beta, ridge)
  result$lambda <- sqrt(f$criterion$threshold) * noise(f, result) /
    result$information
  result
}

#' The standard deviation of the score of a standardised column
#' @param f Surrogate, with its `criterion`.
#' @param estimate Estimate.
#' @noRd
noise <- function(f, estimate) {
  sqrt(chi_square_unit(f$criterion, estimate$deviance)) *
    sqrt(estimate$information)
}

#' Refine on the support of `beta`, with the weak ridge only if it is needed
#' @param f Surrogate.
#' @param beta Double vector.
#' @param ridge Number.
#' @noRd
refine <- function(f, beta, ridge = 0) {
  result <- solve_with(C_refine, f, beta, ridge = ridge)
  if (result$finite) {
    return(result)
  }
  solve_with(C_refine, f, beta, ridge = ridge + f$weak_ridge)
}

#' The lasso, with lambda at a multiple of the noise in the score
#'
#' The noise is estimated from the fit, so the two are iterated to agreement.
#' @param f Surrogate, with its `criterion`.
#' @param start Estimate.
#' @param level Number, the multiple.
#' @param scan Flag: whether columns may enter.
#' @noRd
solve_lasso <- function(f, start, level, scan) {
  result <- resume(f, start$beta, start$beta)
  for (attempt in 1:30) {
    lambda <- level * noise(f, result)
    result <- solve_with(C_lasso, f, result$beta, lambda = lambda, scan = scan)
    if (level * noise(f, result) > 0.9 * lambda) {
      break
    }
  }
  result$lambda <- lambda
  result
}
