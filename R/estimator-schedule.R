#' Run the paper's Algorithm 1
#'
#' Pass a schedule to [adiht_control()] to replace the default fit by the
#' paper's Algorithm 1: gradient descent with a falling hard threshold, which
#' keeps no raw rows. Values that you omit are chosen from the data at each
#' batch. With all five given, there is no scaling, safeguard or early stop.
#'
#' For batch \eqn{b}, with \eqn{N} rows so far, it repeats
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
#' Here \eqn{f_b} is the batch's total negative log-likelihood (half the sum of
#' squares, if gaussian), and Inter and Hess summarise earlier batches: see
#' [adiht_summaries()]. The last iterate is the estimate, at which the batch is
#' then summarised.
#'
#' The paper has no intercept: pass `intercept = FALSE` to [adiht()] to follow
#' it. Otherwise the intercept takes the same steps and, like the columns in
#' `keep`, is never thresholded. An empty batch does not count towards `b`.
#'
#' @section Values from the data:
#' If any value is omitted, all values refer to standardised columns, which are
#' not centred if there is no intercept. Coefficients are still reported in the
#' data's units. Rows are weighted by the second derivative of their loss, whose
#' total is \eqn{W} (\eqn{N}, if gaussian and unweighted).
#'
#' Let \eqn{m} and \eqn{M} be the least and greatest eigenvalue of the Hessian
#' on the last support and as many columns again, those with the largest first
#' gradient. \eqn{m} is taken to be at least \eqn{M / 30}. Let \eqn{\phi}{phi}
#' be the dispersion, measured from the residuals.
#'
#' * `eta` is \eqn{2 / (m + M)}.
#' * `kappa` is \eqn{r^{0.9}}{r^0.9}, where \eqn{r = M / (m + M)} is the least
#'   that the theorems allow.
#' * `lambda0` is the largest entry of the first gradient, over \eqn{m}. Even if
#'   given, it is raised to at least `lambda_inf`.
#' * `lambda_inf` is \eqn{\eta z \sqrt{\phi W}}{eta z sqrt(phi W)}, where
#'   \eqn{z} is the upper \eqn{1 / (4 p b)} quantile of the standard normal. It
#'   grows as \eqn{\sqrt{2 \log(p b)}}{sqrt(2 log(p b))}. Noise alone lifts
#'   about \eqn{1 / (2 b)} columns over this floor, so a first batch often has
#'   a false one.
#' * `refine` is \eqn{-1 / \log r}{-1 / log(r)}, so that the last steps divide
#'   the error of the iterates by \eqn{N}.
#'
#' [adiht_history()] has the values of each batch. A cold start is the fit of
#' the intercept and the columns in `keep`. A step is halved until it lowers the
#' loss plus \eqn{\lambda^2 / (2 \eta)}{lambda^2 / (2 eta)} for each selected
#' column, so the iterates cannot diverge. The loss must be a sum over rows.
#'
#' The default fit is more accurate with nearly collinear columns or sorted
#' rows. A self-tuned schedule warns of sorted rows only if it has an intercept.
#'
#' @section All five given:
#' If the iterates overflow, or end with over four times the deviance of both
#' zero and the start, the step is too large: that is an
#' `adiht_error_divergence`.
#'
#' @param eta `NULL`, a positive number, or `function(b, N, p)` that returns
#'   one: the learning rate \eqn{\eta_b}. The loss is a sum, so it should fall
#'   as `1 / N`. `p` does not count the intercept.
#' @param kappa `NULL`, or a number between 0 and 1: the threshold's rate of
#'   decay.
#' @param lambda0,lambda_inf `NULL`, positive numbers, or functions as for
#'   `eta`: the first threshold and its floor. A function is saved with the fit,
#'   environment included.
#' @param refine `NULL`, or a non-negative number: \eqn{C_1}.
#' @param start String: `"cold"` starts each batch from zero, and `"warm"` from
#'   the last estimate.
#' @returns A list of class `adiht_schedule`.
#' @seealso [adiht_trace()] for the iterates.
#' @examples
#' control <- adiht_control(adiht_schedule())
#' fit <- adiht(mag ~ ., quakes[1:500, ], control = control)
#' partial_fit(fit, quakes[501:1000, ])
#' coef(fit)
#' adiht_history(fit)[c("eta", "kappa", "lambda0", "lambda", "refine")]
#'
#' # All five given. These suit only columns and noise of variance one.
#' set.seed(1)
#' x <- matrix(rnorm(400 * 50), 400)
#' y <- x[, 1] - x[, 2] + rnorm(400)
#' schedule <- adiht_schedule(
#'   eta = function(b, N, p) 0.5 / N, kappa = 0.8, lambda0 = 2,
#'   lambda_inf = function(b, N, p) sqrt(log(b * p) / N), refine = 2
#' )
#' adiht(x, y, intercept = FALSE, control = adiht_control(schedule))
#' @export
adiht_schedule <- function(eta = NULL, kappa = NULL, lambda0 = NULL,
                           lambda_inf = NULL, refine = NULL,
                           start = c("cold", "warm")) {
  rule <- function(x, name) {
    if (is.null(x) || is.function(x)) x else check_positive(x, name)
  }
  schedule <- list(
    eta = rule(eta, "eta"),
    kappa = if (!is.null(kappa)) check_fraction(kappa, "kappa"),
    lambda0 = rule(lambda0, "lambda0"),
    lambda_inf = rule(lambda_inf, "lambda_inf"),
    refine = if (!is.null(refine)) {
      check_number(
        refine, "refine", "a non-negative number", \(x) x >= 0 && x < Inf
      )
    },
    start = check_choice(start, "start", c("cold", "warm"))
  )
  structure(schedule, class = "adiht_schedule")
}

#' Whether a record has a schedule that leaves some values to the data
#' @param record Record, or Settings.
#' @noRd
tunes_itself <- function(record) any(lengths(record$control$schedule) == 0)

# What the history of a self-tuned schedule has, beside `lambda_inf`.
chosen_values <- c("eta", "kappa", "lambda0", "refine", "shortened")

literal_estimator <- list(
  gather = function(record) tuning$gather,
  label = function(record) "Algorithm 1", start = identity,
  observe = function(record, block) record,
  fit = function(record, state) fit_schedule(record, state, solve_literally),
  unshrunk = function(record) FALSE, is_due = function(record) TRUE,
  watches = function(record) FALSE,
  lacks = c(
    "holding", "merging", "working sets", "centring", "coded rows", "clusters"
  )
)

self_tuned_estimator <- utils::modifyList(literal_estimator, list(
  label = function(record) "Algorithm 1, self-tuned",
  start = function(record) with_beta(record, null_model(record)),
  fit = function(record, state) fit_schedule(record, state, solve_self_tuned),
  # Without an intercept, the mean residual moves as the first columns are
  # found, which would raise a false alarm.
  watches = function(record) record$intercept,
  history = chosen_values,
  lacks = c("holding", "merging", "working sets", "coded rows", "clusters")
))

#' The record with its new estimate, by either of them
#' @param record Record that has admitted a batch.
#' @param state External pointer.
#' @param run Function: `solve_literally()` or `solve_self_tuned()`.
#' @noRd
fit_schedule <- function(record, state, run) {
  solve <- function(record) {
    result <- run(record, surrogate(record, state), schedule_now(record))
    if (record$control$trace) {
      result$iterates <- shift_beta(result$iterates, -record$centre, 1)
      record <- note_trace(record, result)
    }
    record <- with_noise(record, result$noise)
    if (tunes_itself(record)) {
      chosen <- unlist(c(result$schedule, result)[chosen_values])
      record <- with_choice(record, values = unname(chosen))
    }
    adopt(record, result, lambda = result$schedule$lambda_inf)
  }
  if (!is_calibrated(record)) {
    return(solve(record))
  }
  estimate_with_noise(record, state, solve, FALSE, 0)
}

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
  schedule
}

#' Run Algorithm 1 on the latest batch
#' @param record Record.
#' @param f Surrogate.
#' @param start Double vector.
#' @param schedule List of all five numbers, and any `centre`: see
#'   src/algorithm1.h.
#' @returns Estimate, with that `schedule` and any iterates.
#' @noRd
iterate <- function(record, f, start, schedule) {
  decay <- log(schedule$lambda_inf / schedule$lambda0) / log(schedule$kappa)
  iterations <- max(0, ceiling(decay + schedule$refine * log(record$nobs)))
  if (iterations > 1e6) {
    abort_data(
      record$batches, "argument",
      "would need ", counted(iterations, "iteration"), ".",
      hint = "The limit is a million. Lower `kappa` or `refine`."
    )
  }
  result <- solve_with(
    C_algorithm1, f, start,
    schedule = c(schedule, iterations = iterations),
    trace = record$control$trace
  )
  if (!result$stable) {
    abort_data(
      record$batches, "divergence", "made Algorithm 1 diverge: the learning ",
      "rate `eta` = ", format(schedule$eta, digits = 3), " is too large.",
      hint = "Lower `eta`, or leave it out of `adiht_schedule()`."
    )
  }
  c(result, list(schedule = schedule))
}

#' The same, to the letter
#' @inheritParams iterate
#' @noRd
solve_literally <- function(record, f, schedule) {
  start <- if (schedule$start == "warm") record$beta else 0 * record$beta
  # No scaling, and no column is passed over for being constant.
  f$scale <- c(record$intercept, rep(1, length(record$columns)))
  f$role <- (f$scale > 0) * (penalised + c(TRUE, kept(record)))
  iterate(record, f, start, schedule)
}

#' The same, with the values that are left out taken from the data
#'
#' They are measured at the last estimate, and the batch is run again while its
#' solution has another deviance or dispersion. Effects not yet found look like
#' overdispersion, so a family that fixes its dispersion starts with the last
#' solution's, or else with its own.
#' @inheritParams iterate
#' @param given List from `schedule_now()`.
#' @noRd
solve_self_tuned <- function(record, f, given) {
  last <- safe_start(record, f)
  start <- if (given$start == "warm") last$beta else cold_start(record, f)
  record <- adopt(record, last, NULL)
  for (run in seq_len(tuning$schedule_runs)) {
    assumed <- c(record$deviance, score_dispersion(record))
    standard <- standardised(record, f)
    schedule <- completed(given, record, standard, start)
    result <- iterate(record, standard, start, schedule)
    record <- adopt(record, result, NULL)
    # `fit_schedule()` measures a calibrated loss, whose shape may then change.
    if (!is_calibrated(record)) {
      record <- with_noise(record, measure_noise(record, f$state))
    }
    change <- c(record$deviance, score_dispersion(record)) - assumed
    if (all(abs(change) <= tuning$schedule_slack * abs(assumed))) {
      break
    }
  }
  c(result, record["noise"])
}
