# Cox's proportional hazards, h(t) = h0(t) exp(x'beta), as a piecewise-
# exponential model. A row's likelihood is then that of Poisson counts in the
# intervals, so the loss is a sum over rows: see src/time_scale.h. A block's `y`
# flags an event, at its `exit` and after its `entry`.
#
# Time is first transformed by a TimeScale: an estimate of the cumulative
# baseline hazard from the rows in hand, fixed once any row has been released.
# On that scale the baseline is nearly constant, so a few intervals are enough.

# The share of the events by the end of each interval. The last are short, since
# the rows at risk then change the most.
interval_ends <- c(1:11, 12 - 2^-(1:5), 12) / 12

#' The Cox Loss
#' @noRd
cox_loss <- function() {
  new_loss(
    "Cox", any_likelihood(exp), fixed_dispersion(), separable_loss(), no_link(),
    range = c(0, Inf), lacks = c("schedules", "coded rows"),
    response = survival_response,
    types = c(
      link = "link", response = "response", lp = "link", risk = "response",
      survival = "survival"
    ),
    need_rows = "survival", predictor = slopes_alone,
    outcome = function(code) quote(response), mean_label = "hazard",
    # The baseline hazard takes the place of the intercept.
    intercept = function(wanted) TRUE,
    baseline = function(record) seq_len(1 + level_count(record)),
    # The scores shrink where tied events are spread over the intervals.
    shows_low_variance = function(record) FALSE,
    residuals = cox_residuals,
    core = function(record, rows) list(name = "poisson"),
    object = function() named_family("cox", "log"),
    plan = cox_plan, pool = pooled_cox_plan, caveat = cox_caveat
  )
}

#' The Plan of a record: with a first TimeScale for a block, or a new one if the
#' rows that it has just solved have outgrown the old
#' @param record Record.
#' @param block Block that it has yet to admit, or `NULL`.
#' @noRd
cox_plan <- function(record, block) {
  plan <- plan_of(record)
  if (!is.null(block)) {
    first <- is.null(plan) && length(block$y) > 0
    return(
      if (first) time_scale_plan(new_time_scale(list(block), 1), 0) else plan
    )
  }
  rows <- record$held
  size <- max(sum(stacked(rows, "y")), held_rows(rows) / 100)
  settled <- has_past(record) || !is.null(record$pilot)
  if (settled || size < 1.25 * plan$time_scale$size) {
    return(plan)
  }
  time_scale_plan(new_time_scale(rows, relative_hazards(record, rows)), size)
}

#' Each row's hazard over that of a typical one
#' @param record Record.
#' @param rows List of blocks.
#' @noRd
relative_hazards <- function(record, rows) {
  eta <- slopes_alone(record, rows, record$beta)
  exp(pmin(pmax(eta - mean(eta), -10), 10))
}

#' The Plan for a TimeScale
#' @param time_scale TimeScale.
#' @param size Number of events behind it.
#' @noRd
time_scale_plan <- function(time_scale, size) {
  time_scale$size <- size
  name <- digest::digest(time_scale, "xxhash32", serializeVersion = 2)
  list(
    predictors = sprintf("(hazard %s.%d)", name, 0:length(time_scale$cut) + 1),
    softmax = FALSE, time_scale = time_scale, retired = character()
  )
}

#' The Plan of merged fits
#'
#' Rows that were released under another TimeScale keep a baseline of their own,
#' like a stratum.
#' @param records List of Records.
#' @param classes Ignored.
#' @noRd
pooled_cox_plan <- function(records, classes) {
  settled <- lapply(Filter(has_past, records), plan_of)
  plan <- c(settled, lapply(records, plan_of))[[1]]
  others <- lapply(settled, `[`, c("predictors", "retired"))
  plan$retired <- setdiff(as.character(unlist(others)), plan$predictors)
  plan
}

#' A TimeScale through Efron's estimate of the baseline hazard
#' @param rows List of blocks.
#' @param risk Double vector, the relative hazard of each row or of all.
#' @noRd
new_time_scale <- function(rows, risk) {
  exit <- stacked(rows, "exit")
  entry <- stacked(rows, "entry")
  w <- stacked(rows, "weights")
  # With too few events to go by, censored times count a little too.
  events <- stacked(rows, "y")
  events <- if (sum(events) < 8) events + 0.01 else events
  copies <- events *
    if (is.null(rows[[1]]$copies)) 1 else stacked(rows, "copies")
  ends <- events > 0
  times <- sort(unique(exit[ends]))
  at <- rowsum(
    cbind(w * events, copies, w * events * risk)[ends, , drop = FALSE],
    match(exit[ends], times)
  )
  from <- function(x) {
    c(rev(cumsum(rev((w * risk)[order(x)]))), 0)[
      findInterval(times, sort(x), left.open = TRUE) + 1
    ]
  }
  # The share of its time's jump that a tied event is not at risk for
  early <- pmax(1 - 1 / at[, 2], 0) / 2
  at_risk <- from(exit) - from(entry) - early * at[, 3]
  jump <- at[, 1] / pmax(at_risk, min(risk) * at[, 1] / 2)
  # Each linear piece has ten events or more, or else is a whole interval.
  pieces <- 12 * min(max(sum(copies) %/% 120, 1), 10)
  cuts <- quantile_places(at[, 2], interval_ends)
  knots <- sort(union(cuts, quantile_places(at[, 2], 1:pieces / pieces)))
  # Several cuts at one time divide its tied events equally. But the last
  # interval stays short, as it also takes the rows that outlive all events.
  cuts <- utils::head(cuts, -1)
  later <- stats::ave(cuts, cuts, FUN = \(k) 1 - seq_along(k) / length(k))
  later[cuts == length(times) & later == 0] <- min(diff(interval_ends))
  cut <- unname(cumsum(jump)[cuts] - 2 * (jump * early)[cuts] * later)
  reading <- unname(cumsum(jump)[knots])
  start <- min(ifelse(is.finite(entry), entry, 0))
  if (start >= times[knots[1]]) {
    start <- times[1] - max(c(diff(times), 1)[1], 1e-9 * abs(times[1]))
  }
  list(
    time = c(start, times[knots]), reading = c(0, reading),
    tie = c(0, unname(jump * early)[knots]),
    cut = unique(cut[cut < max(reading)]), jumps = TRUE
  )
}

#' Where the running total of some counts reaches each of some shares
#' @param counts Double vector.
#' @param shares Double vector.
#' @noRd
quantile_places <- function(counts, shares) {
  findInterval(shares - 1e-9, cumsum(counts) / sum(counts)) + 1
}

#' The `entry`, `exit` and event `y` of each row
#' @param y Any object: a `Surv`, or a matrix like one.
#' @inheritParams binary_classes
#' @noRd
survival_response <- function(y, record, where) {
  if (NROW(y) == 0) {
    return(list(y = numeric(), trials = 1, entry = numeric(), exit = numeric()))
  }
  usable <- is.numeric(y) && NCOL(y) %in% 2:3 && is.null(attr(y, "strata")) &&
    all(attr(y, "type") %in% c("right", "counting"))
  if (!usable) {
    abort_data(
      where, "response", "has a response that a Cox model cannot use: ",
      describe(y), ".",
      hint = paste(
        "Give `Surv(time, event)` or `Surv(entry, exit, event)`, and any",
        "`strata()` in a formula."
      )
    )
  }
  y <- matrix(as.double(unclass(y)), nrow(y))
  entry <- if (ncol(y) == 3) y[, 1] else rep(-Inf, nrow(y))
  exit <- y[, ncol(y) - 1]
  valid <- is.finite(rowSums(y)) & y[, ncol(y)] %in% 0:1 &
    if (ncol(y) == 3) entry < exit else exit >= 0
  for (row in which(!valid)) {
    abort_data(
      where, "response", "has the response (", toString(y[row, ]), ") in row ",
      row, ".",
      hint = "It needs a finite time, from 0 or past its entry, and 0 or 1."
    )
  }
  list(y = y[, ncol(y)], trials = 1, entry = entry, exit = exit)
}

#' The cumulative hazard of each row of a block, from its entry to its exit
#' @param record Record.
#' @param block Block.
#' @param beta Double vector.
#' @noRd
cumulative_hazard <- function(record, block, beta) {
  n <- nrow(block$x)
  times <- c("y", "entry", "exit")
  block[c(times, "weights")] <- lapply(c(block[times], 1), rep_len, n)
  at <- score_by_row(native_loss("poisson"), record, list(block)[n > 0], beta)
  rowSums(matrix(at$curvature, n))
}

#' The chance of no event up to each of some times
#' @inheritParams cumulative_hazard
#' @param eta Double vector, `NA` for the rows that the block leaves out.
#' @param times Numeric vector.
#' @noRd
survival_chances <- function(record, block, beta, eta, times) {
  chances <- vapply(as.double(times), function(time) {
    block[c("entry", "exit")] <- list(-Inf, time)
    replace(eta, !is.na(eta), exp(-cumulative_hazard(record, block, beta)))
  }, eta)
  matrix(
    chances, length(eta), length(times), dimnames = list(names(eta), times)
  )
}

#' Martingale residuals, the events less the cumulative hazard, or their
#' deviance residuals
#' @param type,eta,rows,seen,record,family See `no_likelihood()`.
#' @noRd
cox_residuals <- function(type, eta, rows, seen, record, family) {
  check_residual_type(type)
  y <- seen$y
  hazard <- cumulative_hazard(record, seen, record$beta)
  own <- y - hazard
  deviance <- pmax(-2 * seen$weights * (own + y * log(hazard + (y == 0))), 0)
  replace(
    eta, rows, if (type == "response") own else sign(own) * sqrt(deviance)
  )
}
