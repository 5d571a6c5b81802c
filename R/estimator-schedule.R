#' Algorithm 1, to the letter
#'
#' Passed to [adiht_control()], a schedule replaces the default fit by the
#' paper's Algorithm 1: no scaling, safeguard, held rows or early stop. For
#' batch \eqn{b}, with \eqn{N} rows so far, it repeats
#' \deqn{H = \beta - \eta_b (\nabla f_b(\beta) + \mathrm{Inter} +
#'   \mathrm{Hess}\, \beta), \quad
#'   \lambda = \max(\kappa \lambda, \lambda_\infty), \quad
#'   \beta_j = H_j 1(|H_j| \ge \lambda)}{
#'   H = beta - eta (grad f_b(beta) + Inter + Hess beta);
#'   lambda = max(kappa lambda, lambda_inf);
#'   beta[j] = H[j] if |H[j]| >= lambda, else 0}
#' from \eqn{t = 0} while
#' \eqn{t < \log_\kappa(\lambda_\infty / \lambda_0) + C_1 \log N}{
#' t < log(lambda_inf / lambda0) / log(kappa) + C_1 log(N)}.
#' The last iterate is the estimate, and the batch is expanded there.
#' \eqn{f_b} is the negative log-likelihood summed over the batch, which is
#' half the sum of squares for the gaussian family.
#'
#' The paper has no intercept: pass `intercept = FALSE` to [adiht()] to follow
#' it. Otherwise the intercept takes the same steps and, like the columns in
#' `keep`, is never thresholded. An empty batch does not count towards `b`.
#'
#' A step that is too large raises an `adiht_error_divergence`. Iterates count
#' as diverged if they overflow, or end with more than four times the deviance
#' of both zero and the start.
#'
#' @param eta Positive number, or `function(b, N, p)` that returns one: the
#'   learning rate \eqn{\eta_b}. The loss is a sum, so it should fall as
#'   `1 / N`. `p` does not count the intercept.
#' @param kappa Number between 0 and 1: the threshold's rate of decay.
#' @param lambda0,lambda_inf Positive numbers, or functions as for `eta`: the
#'   first threshold and its floor. A function is saved with the fit, and so is
#'   its environment.
#' @param refine Non-negative number: \eqn{C_1}.
#' @param start String: `"cold"` starts each batch from zero, and `"warm"` from
#'   the last estimate.
#' @returns A list of class `adiht_schedule`.
#' @seealso [adiht_trace()] for the iterates.
#' @examples
#' set.seed(1)
#' x <- matrix(rnorm(400 * 50), 400)
#' y <- x[, 1] - x[, 2] + rnorm(400)
#' schedule <- adiht_schedule(
#'   eta = function(b, N, p) 0.5 / N, kappa = 0.8, lambda0 = 2,
#'   lambda_inf = function(b, N, p) sqrt(log(b * p) / N), refine = 2
#' )
#' adiht(x, y, intercept = FALSE, control = adiht_control(schedule))
#' @export
adiht_schedule <- function(eta, kappa, lambda0, lambda_inf, refine,
                           start = c("cold", "warm")) {
  needed <- c("eta", "kappa", "lambda0", "lambda_inf", "refine")
  absent <- setdiff(needed, names(match.call()))
  if (length(absent)) {
    abort("argument", "A schedule needs ", ticked(absent), ".")
  }
  rule <- function(x, name) if (is.function(x)) x else check_positive(x, name)
  schedule <- list(
    eta = rule(eta, "eta"),
    kappa = check_fraction(kappa, "kappa"),
    lambda0 = rule(lambda0, "lambda0"),
    lambda_inf = rule(lambda_inf, "lambda_inf"),
    refine = check_number(
      refine, "refine", "a non-negative number", function(x) x >= 0 && x < Inf
    ),
    start = check_choice(start, "start", c("cold", "warm"))
  )
  structure(schedule, class = "adiht_schedule")
}

schedule_estimator <- list(
  label = function(record) "Algorithm 1",
  start = identity,
  prepare = function(record, select) record,
  observe = function(record, block) record,
  solve = function(record, f) estimate_by_schedule(record, f),
  unshrunk = function(record) FALSE,
  guarded = FALSE, portable = FALSE, eager = FALSE
)

#' The numbers that a schedule gives for the record's latest batch
#' @param record Record.
#' @noRd
schedule_now <- function(record) {
  schedule <- record$control$schedule
  where <- record$batches
  for (name in c("eta", "lambda0", "lambda_inf")) {
    rule <- schedule[[name]]
    if (is.function(rule)) {
      schedule[[name]] <- tryCatch(
        check_positive(
          rule(record$updates, record$nobs, length(record$columns)), name
        ),
        error = function(e) {
          abort_data(
            where, "argument", "got no value from the schedule's ",
            ticked(name), ": ", conditionMessage(e)
          )
        }
      )
    }
  }
  decay <- log(schedule$lambda_inf / schedule$lambda0) / log(schedule$kappa)
  iterations <- max(0, ceiling(decay + schedule$refine * log(record$nobs)))
  if (iterations > 1e6) {
    abort_data(
      where, "argument", "would need ", counted(iterations, "iteration"), ".",
      hint = "The limit is a million. Lower `kappa` or `refine`."
    )
  }
  c(schedule, iterations = iterations)
}

#' Run Algorithm 1 on the latest batch
#' @param record Record.
#' @param f Surrogate.
#' @noRd
estimate_by_schedule <- function(record, f) {
  schedule <- schedule_now(record)
  trace <- record$control$trace
  start <- if (schedule$start == "warm") record$beta else 0 * record$beta
  # No scaling, and no column is passed over for being constant.
  f$scale <- c(record$intercept, rep(1, length(record$columns)))
  f$role <- (f$scale > 0) * (1L + c(TRUE, record$keep))
  result <- solve_with(
    C_algorithm1, f, start,
    schedule = schedule, trace = trace
  )
  if (!result$stable) {
    abort_data(
      record$batches, "divergence", "made Algorithm 1 diverge: the learning ",
      "rate `eta` = ", format(schedule$eta, digits = 3), " is too large.",
      hint = "Lower `eta`, or scale the columns. The default fit needs neither."
    )
  }
  if (trace) {
    record <- note_trace(record, result)
  }
  adopt(record, result, lambda = schedule$lambda_inf)
}
