# The values of a schedule, from the data. Their forms are those of the paper's
# theorems, whose constants only suit proofs. See docs/schedule.md.

#' The fit of the intercept and the kept columns alone
#' @param record Record that has admitted a batch.
#' @param f Surrogate.
#' @noRd
cold_start <- function(record, f) {
  start <- safe_start(with_beta(record, null_model(record)), f)$beta
  if (one_class(record)) {
    return(start)
  }
  f$ridges <- weak_ridges(f)
  solve_with(C_refine, f, start, ridge = 0)$beta
}

#' The variance of a score over its information
#' @param record Record, with an estimate and its Noise.
#' @noRd
score_dispersion <- function(record) {
  dispersion_of(record) / loss_of(record)$df_share(residual_share(record))
}

#' Centre and scale the columns under the curvature at a record's estimate
#'
#' Each diagonal entry of the Hessian is then the total curvature.
#' @inheritParams cold_start
#' @returns Surrogate with a new `scale`, each column's `mean`, each row's
#'   `curvature`, and the total of all rows, the `information`.
#' @noRd
standardised <- function(record, f) {
  at <- expand(f, record$beta, also = list(curvature = NULL))
  first <- at$first + at$also$curvature[, 1]
  # A loss may be flat at every row.
  f$information <- if (first[1] > 0) first[1] else record$moments$weight
  f$mean <- record$intercept * c(0, first[-1]) / f$information
  variance <- at$diagonal / f$information - f$mean^2
  least <- tuning$least_variance * f$scale^2
  f$scale <- (f$role != excluded) * sqrt(pmax(variance, least))
  f$curvature <- at$curvature
  f
}

#' The paper's m N and M N: the extreme eigenvalues of the standardised Hessian
#' on the support and on the columns that are most likely to join it
#' @inheritParams completed
#' @param gradient Double vector: the size of each free column's first gradient.
#' @noRd
restricted_curvature <- function(record, f, gradient) {
  support <- support_of(record)
  outside <- setdiff(order(gradient, decreasing = TRUE), support)
  more <- max(sum(f$role[support] == penalised), tuning$least_candidates)
  columns <- sort(c(support, utils::head(outside, more)))
  # The intercept is orthogonal to centred columns.
  columns <- columns[columns > 1 & f$role[columns] != excluded]
  if (length(columns) == 0) {
    return(rep(f$information, 2))
  }
  hess <- gram(f, columns, f$curvature) + stored_block(record, f$state, columns)
  scale <- f$scale[columns]
  hess <- t(hess / scale) / scale -
    f$information * tcrossprod(f$mean[columns] / scale)
  diag(hess) <- f$information
  ends <- range(eigen(hess, symmetric = TRUE, only.values = TRUE)$values)
  pmax(ends, ends[2] / tuning$worst_condition)
}

#' The z score at which a column enters
#'
#' It is Bonferroni's bound for p columns and b batches, which grows as the
#' theorems' sqrt(2 (log p + log b)). That root itself is higher by about 0.4,
#' so effects are found later, and more rows are expanded without them.
#' @inheritParams cold_start
#' @noRd
floor_z <- function(record) {
  tests <- max(record$moments$free, 1) * record$updates
  stats::qnorm(tuning$schedule_level / (2 * tests), lower.tail = FALSE)
}

#' A schedule with all five values, and the `centre` of each column
#' @param given List from `schedule_now()`.
#' @param record Record, with an estimate and its Noise.
#' @param f Surrogate from `standardised()`.
#' @param start Double vector, the first iterate.
#' @noRd
completed <- function(given, record, f, start) {
  gradient <- expand(f, start)$gradient
  gradient <- abs(gradient - f$mean * gradient[1]) / f$scale
  gradient[f$role != penalised] <- 0
  ends <- restricted_curvature(record, f, gradient)
  longest <- 2 / sum(ends)
  rate <- ends[2] / sum(ends)
  eta <- given$eta %||% longest
  noise <- sqrt(f$information) * sqrt(score_dispersion(record)) *
    floor_z(record)
  # A longer step will be shortened, and its threshold by the root of as much.
  floor <- given$lambda_inf %||% (sqrt(eta) * sqrt(min(eta, longest)) * noise)
  list(
    eta = eta, kappa = given$kappa %||% rate^tuning$decay_power,
    lambda0 = max(given$lambda0 %||% (gradient / ends[1]), floor),
    lambda_inf = floor, refine = given$refine %||% (-1 / log(rate)),
    centre = f$mean
  )
}
