# Minimising the surrogate under a penalty: L0 (hard thresholding, by the search
# of src/search.c), the lasso, lambda |beta|, or the elastic net, which adds a
# ridge. A Rule names the penalty and its level.

#' Solve from a safe start
#' @param record Record that has admitted a batch.
#' @param f Surrogate.
#' @param solve Function of the record, `f` with its `criterion`, and the
#'   starting Estimate. It returns the record.
#' @noRd
solve_safely <- function(record, f, solve) {
  start <- safe_start(record, f)
  if (one_class(record)) {
    # There is nothing to explain, and the best intercept is infinite.
    return(adopt(record, start, NA))
  }
  f$criterion <- record_criterion(record)
  solve(record, f, start)
}

#' Solve under one rule
#' @param f Surrogate, with its `criterion`.
#' @param start Estimate.
#' @param rule Rule: list of the `penalty`; its `level`, which multiplies the
#'   criterion's threshold or is the lasso's z score; and the `ridge`, as a
#'   share of the curvature or, in an elastic net, as a multiple of the lasso.
#'   It may also say how many iterates of a search are `traced`, or give a
#'   lasso some `slack`: see src/lasso.h.
#' @param scan Flag: whether columns may enter.
#' @returns Estimate, with its `lambda`.
#' @noRd
solve_rule <- function(f, start, rule, scan = TRUE) {
  if (rule$penalty != "hard") {
    return(solve_lasso(f, start, rule, scan))
  }
  f$criterion$threshold <- rule$level * f$criterion$threshold
  ridge <- rule$ridge * start$information
  result <- start
  if (scan) {
    scales <- robust_scales(f)
    tried <- heavy_columns(convex(f), start, scales)
    result <- solve_with(
      C_search, convex(f), replace(start$beta, tried, 1e-9 / f$scale[tried]),
      ridge = ridge, ridges = weak_ridges(f, scales), traced = rule$traced
    )
  }
  path <- result[c("lambdas", "iterates", "count")]
  result <- refine(f, result$beta, ridge)
  result$lambda <- sqrt(f$criterion$threshold) * noise(f, result) /
    result$information
  c(result, if (!is.null(rule$traced)) traced_path(f, path, result))
}

#' A search's iterates, with their thresholds on the scale of its estimate's
#' @inheritParams solve_rule
#' @param path List of the `lambdas` and `iterates`, of which `count` are used.
#' @param estimate Estimate, which takes the last one's place.
#' @noRd
traced_path <- function(f, path, estimate) {
  used <- seq_len(max(path$count - 1, 0))
  shares <- c(path$lambdas[used] / f$criterion$threshold, 1)
  list(
    lambdas = estimate$lambda * sqrt(shares),
    iterates = cbind(path$iterates[, used, drop = FALSE], estimate$beta)
  )
}

#' The standard deviation of the score of a standardised column
#' @param f Surrogate, with its `criterion`.
#' @param estimate Estimate.
#' @noRd
noise <- function(f, estimate) {
  sqrt(dispersion_at(f$criterion, estimate$deviance)) *
    sqrt(estimate$information)
}

#' The heavy-tailed columns outside the support that could matter
#'
#' While such a column is left out, a few rows have nearly all its curvature,
#' and its score statistic says little. With the curvature of its other rows
#' alone, the statistic says how much it could gain. Only a fit can tell if it
#' does.
#' @inheritParams solve_rule
#' @param scales Double vector from `robust_scales()`.
#' @returns Integer vector, the likeliest first.
#' @param among Integer vector, the columns to look at, which `scales` is for.
#' @noRd
heavy_columns <- function(f, start, scales = robust_scales(f, among),
                          among = seq_along(f$role)) {
  ratio <- f$loss$heavy %||% tuning$heavy
  own <- which(
    f$role[among] == penalised & start$beta[among] == 0 &
      f$scale[among] > ratio * scales
  )
  heavy <- among[own]
  if (length(heavy) == 0) {
    return(integer())
  }
  gradient <- expand(f, start$beta, heavy)$gradient
  most <- (gradient / scales[own] / noise(f, start))^2
  count <- sum(most > f$criterion$threshold, na.rm = TRUE)
  heavy[order(-most)[seq_len(min(count, tuning$heavy_columns, sqrt(f$n)))]]
}

#' Refine on the support of `beta`
#'
#' A loss that is capped in the tails (see src/loss.h) may have several minima.
#' The one taken is next to that of the convex loss without the cap.
#' @param f Surrogate.
#' @param beta Double vector.
#' @param ridge Number.
#' @noRd
refine <- function(f, beta, ridge = 0) {
  if (isTRUE(f$loss$capped)) {
    beta <- refine(convex(f), beta, ridge)$beta
  }
  result <- solve_with(C_refine, f, beta, ridge = ridge, stop = TRUE)
  if (any(result$separated > 0)) finite_fit(f, beta, ridge, result) else result
}

#' A fit with finite coefficients, where the minimum lies at infinity
#'
#' If all rows are separated, all columns get the weak ridge. Otherwise only the
#' separated ones do, and it is lowered until it has not shrunk the others.
#' @inheritParams refine
#' @param limit Estimate on the way to infinity, which flags the `separated`.
#' @noRd
finite_fit <- function(f, beta, ridge, limit) {
  tolerable <- tuning$ridge_cost * f$pseudocount
  complete <- limit$deviance < tolerable
  ridges <- weak_ridges(f) * (limit$separated | complete)
  for (share in 10^-(0:10)) {
    result <- solve_with(
      C_refine, f, beta, ridge = ridge, ridges = share * ridges
    )
    if (complete || result$deviance < limit$deviance + tolerable) {
      break
    }
    beta <- result$beta
  }
  result
}

#' The ridge of an elastic net, as a share of the curvature
#'
#' For a gaussian response, a rule's `ridge` is glmnet's (1 - alpha) / alpha.
#' @param rule Rule, or a list of several.
#' @inheritParams noise
#' @noRd
elastic_ridge <- \(rule, f) rule$ridge * rule$level / sqrt(f$criterion$n)

#' The lasso, with lambda at a multiple of the noise in the score
#'
#' This is the scaled lasso: the noise is estimated from the fit, and the two
#' are iterated. A column with an excess of noise must pass a higher lambda to
#' enter, but is then shrunk like the rest.
#' @inheritParams solve_rule
#' @noRd
solve_lasso <- function(f, start, rule, scan) {
  level <- rule$level
  result <- start
  solve <- function() {
    solve_with(
      C_lasso, convex(f), result$beta,
      lambda = lambda, ridge = elastic_ridge(rule, f) * result$information,
      scan = scan, slack = rule$slack
    )
  }
  for (attempt in 1:30) {
    lambda <- level * noise(f, result)
    result <- solve()
    if (level * noise(f, result) > 0.9 * lambda) {
      break
    }
  }
  if (any(f$excess[result$beta != 0] > 0)) {
    f$excess[result$beta != 0] <- 0
    result <- solve()
  }
  c(result, lambda = lambda, ridge = elastic_ridge(rule, f))
}
