# What each study prints and plots. A report is a list of
#   checks       the matrix of ratios, unless the study has made it
#   unmeasured   why a check may be NA
#   table        any figures to print above the verdicts
#   figure       curves() or dots()

# A line for each method, in a band. `...` is for plot().
curves <- function(method, x, y, se = NA, xlab = "Rows so far", ...) {
  data <- data.frame(method = as.character(method), x, y, se)
  list(data = data, axes = list(xlab = xlab, ...))
}

# A dot for each method, and a line to compare them with.
dots <- function(method, y, se, line, xlab) {
  list(data = data.frame(method, y, se), line = line, axes = list(xlab = xlab))
}

error_curves <- function(means, ylab = "Mean l2 error") {
  curves(
    means$method, means$N, means$error, means$error_se,
    ylab = ylab, log = "xy"
  )
}

with_curve <- function(figure, label, x, y) {
  if (length(x)) figure$data <- rbind(figure$data, curves(label, x, y)$data)
  figure
}

one_check <- function(name, methods, ratios) {
  matrix(ratios, dimnames = list(as.character(methods), name))
}

report_bounds <- function(run, settings) {
  ends <- do.call(rbind, Map(cbind, method = names(run$ends), run$ends))
  own <- run$ends[[1]]
  figure <- curves(
    ends$method, ends$batch, ends$error,
    xlab = "Batch", ylab = "l2 error", log = "xy"
  )
  figure <- with_curve(figure, "Theorem 1's bound", own$batch, own$l2_bound)
  late <- own[which(own$batch >= max(run$constants$b1, run$constants$b2)), ]
  figure <- with_curve(
    figure, "Theorem 2's bound", late$batch, late$sharp_bound
  )
  assumed <- c("iterates in the ball", "remainder", "carried error")
  list(
    figure = figure,
    table = if (length(run$assumptions)) {
      data.frame(
        assumption = paste0(1:3, ": ", assumed), ratio = run$assumptions,
        holds = run$assumptions <= 1
      )
    },
    unmeasured = paste(
      "the stream ends before b*, or a bound admits the zero vector or all",
      "the columns. Raise `n`, to a million or more; or else `batches` or `p`."
    )
  )
}

report_rate <- function(run, settings) {
  rows <- unique(run$scaled$N)
  floor <- theorem_schedule("binomial")$schedule$lambda_inf(exp(1), 1, 1)
  list(
    figure = with_curve(
      error_curves(run$scaled, "Error over sqrt(s log(bp) / N)"),
      "Theorem 3's bound", rows, 4 * floor
    ),
    unmeasured = paste(
      "a bound admits the zero vector or all the columns, or 1 - 11 / p^2 is",
      "no probability. Raise `batches` or `p`."
    )
  )
}

report_oracle <- function(run, settings) {
  rows <- unique(run$means$N)
  late <- which(rows >= run$strong)
  list(
    figure = with_curve(
      error_curves(run$means), "Theorem 4's bound", rows[late], run$bound[late]
    ),
    unmeasured = paste(
      "the stream ends before the signals are strong, or `s` or `p` is too",
      "small for the claim to say anything. Raise `batches`, `signal`, `s` or",
      "`p`."
    )
  )
}

# The check that the last mean error is within 1.25 times the oracle's. `zero`
# is the error of the zero estimator.
report_last_errors <- function(means, zero) {
  last <- means[means$N == max(means$N), ]
  allowed <- 1.25 * last$error[match("oracle", last$method)]
  judged <- last[last$method != "oracle" | nrow(last) == 1, ]
  ratios <- unless_trivial(judged$error / allowed, zero / allowed)
  ratios[judged$method == "oracle"] <- NA
  list(
    checks = one_check("Near the oracle", judged$method, ratios),
    table = as.data.frame(last)[c(
      "method", "error", "error_se", "false_positives", "false_negatives"
    )],
    figure = error_curves(means),
    unmeasured = paste(
      "it needs the oracle and another method, and enough rows for the oracle",
      "to beat the zero vector."
    )
  )
}

report_inter <- function(run, settings) {
  zero <- sqrt(sum(rep_len(settings$signal, 5)^2))
  report <- report_last_errors(run$means, zero)
  report$figure <- with(run$means, dots(
    method, error, error_se, error[method == "oracle"], "Mean l2 error"
  ))
  report
}

report_stopping <- \(run, settings) report_last_errors(run$means, 0.7 * sqrt(6))

report_authors <- \(run, settings) report_last_errors(run$means, 0.5 * sqrt(10))

report_score <- function(run, settings) {
  methods <- rownames(run$slopes)
  error <- exp(unlist(run$means[methods], use.names = FALSE))
  list(
    checks = one_check(
      "Second order", methods, abs(run$slopes[, "slope"] - 2) / 0.25
    ),
    table = data.frame(score = methods, run$slopes),
    figure = curves(
      rep(methods, each = nrow(run$means)), exp(run$means$distance), error,
      error * unlist(run$errors[methods], use.names = FALSE),
      "Distance from the estimate to the truth",
      ylab = "Error in the score", log = "xy"
    ),
    unmeasured = "the errors are too small to have a slope."
  )
}

report_regret <- function(run, settings) {
  regret <- colMeans(run$last)
  own <- !grepl("lasso|oracle", names(regret))
  checks <- outer(regret[own], regret[c("greedy lasso", "lasso bandit")], `/`)
  colnames(checks) <- paste("Beats the", colnames(checks))
  list(
    checks = checks,
    table = data.frame(
      policy = names(regret), regret, se = apply(run$last, 2, standard_error)
    ),
    figure = with(run$curves, curves(
      method, N, regret, regret_se,
      ylab = "Regret so far", log = "x"
    )),
    unmeasured = "with equal arms, no policy has any regret."
  )
}

# The misses among n trials, over the most that a rate of 5% would give in 99
# studies of 100. Nothing is measured if a rate of 50% would often pass too.
over_five_percent <- function(missed, n) {
  allowed <- qbinom(0.99, n, 0.05)
  unless_trivial(round(missed * n) / allowed, qbinom(0.1, n, 0.5) / allowed)
}

too_few <- "too few streams to tell a rate of 5% from 50%. Raise `replicates`."

report_intervals <- function(run, settings) {
  table <- run$coverage
  fits <- paste0(table$policy, ifelse(table$set == "all rows", "", ", random"))
  groups <- list(
    factor(fits, unique(fits)),
    ifelse(table$coefficient == "intercept", "intercept", "slopes")
  )
  missed <- function(kind, label) {
    worst <- tapply(1 - table[[kind]], groups, max)
    colnames(worst) <- paste0(label, ": ", colnames(worst))
    worst
  }
  checks <- cbind(
    missed("last", "Ordinary"), missed("sequential", "Sequential")
  )
  list(
    checks = over_five_percent(checks, run$intervals), unmeasured = too_few,
    figure = with(table, dots(
      paste0(fits, ": ", coefficient), last,
      sqrt(last * (1 - last) / run$intervals), 0.95,
      "Ordinary coverage, last look"
    ))
  )
}

report_bias <- function(run, settings) {
  arms <- c(settings$arms, formals(bandit_setting)$arms)[1]
  missed <- over_five_percent(1 - run$covered, arms * settings$replicates)
  list(
    checks = one_check("Intercept covered", "lm()", missed),
    table = data.frame(run[c("z", "se", "covered")]),
    figure = dots("lm()", run$z, run$se, 0, "Mean z score of the intercept"),
    unmeasured = paste("an arm had too few rows, or there are", too_few)
  )
}

report_alarms <- function(run, settings) {
  warned <- run$alarms / run$runs
  shifted <- any(settings$shift != 0)
  list(
    checks = one_check(
      if (shifted) "Warns of the shift" else "Gives no false alarm",
      names(warned), over_five_percent(abs(shifted - warned), run$runs)
    ),
    table = data.frame(warned = run$alarms, runs = run$runs),
    figure = dots(
      names(warned), warned, sqrt(warned * (1 - warned) / run$runs),
      as.numeric(shifted), "Share of streams with a warning"
    ),
    unmeasured = too_few
  )
}

# The error allowed is 0.05 at 16,000 rows, and falls as their root.
report_index <- function(run, settings) {
  last <- run$last
  list(
    checks = one_check(
      "Finds the direction", last$method,
      last$error / (0.05 * sqrt(16000 / last$N))
    ),
    table = last[c("method", "error", "error_se", "exact", "slope")],
    figure = error_curves(run$means, "Error in direction")
  )
}
