# A check of a Cox fit against the partial likelihood, while all its rows are in
# hand.
#
# The fit uses the full likelihood of a piecewise-exponential model. The two
# agree if the rows at risk change little within an interval. They do not in a
# small stratum, where the full likelihood overstates every effect. Nor do they
# if a column moves with time: the time scale has then absorbed part of its
# effect, and the rest looks like information. The worst discrepancy is kept as
# the `caveat`, a list of
#
# column  its name
# gap     its distance from coxph()'s estimate, in coxph()'s standard errors
# error   its standard error, over coxph()'s
# rows    the number that were compared

# Only the leading columns are compared, as the cost grows with their square.
compared_columns <- 50

# With fewer events, or fewer than columns, neither likelihood says anything.
compared_events <- 10

# What is worth a warning: half a standard error, or errors a fifth too small.
largest_gap <- 0.5
least_error <- 0.8

#' Compare a record with the partial likelihood of its rows
#'
#' Each likelihood takes one Newton step from the estimate, so that a penalty
#' or a bound changes nothing.
#' @param record Record, with its estimate, that has released no rows.
#' @returns The discrepancy, or `NULL` if they agree or cannot be compared.
#' @noRd
cox_caveat <- function(record) {
  rows <- record$held
  columns <- shown_support(record)
  columns <- columns[seq_along(columns) <= compared_columns]
  strata <- setdiff(sources(record)[1 + seq_len(level_count(record))], 1)
  exposed <- length(strata) > 0 || any(is.finite(stacked(rows, "entry")))
  events <- sum(stacked(rows, "y"))
  if (!all(exposed, length(columns) > 0) ||
    events < max(compared_events, length(columns)) ||
    !requireNamespace("survival", quietly = TRUE)) {
    return(NULL)
  }
  design <- function(sources) {
    do.call(rbind, lapply(rows, function(block) {
      as.matrix(block$x[, sources - 1, drop = FALSE])
    }))
  }
  x <- scale(design(sources(record)[columns]), scale = FALSE)
  # The rows of a stratum have the same codes, and so the same mix of them.
  stratum <- rowSums(t(t(design(strata)) * sqrt(seq_along(strata) + pi)))
  stratum <- match(stratum, unique(stratum))
  w <- stacked(rows, "weights") / unit_weight(record)
  full <- full_step(record, x, stratum, w)
  known <- full$variance > 0
  partial <- if (any(known)) {
    partial_step(record, x[, known, drop = FALSE], stratum, w)
  }
  if (!is.null(partial)) {
    full <- lapply(full, `[`, known)
    worst_departure(record, all_names(record)[columns[known]], full, partial)
  }
}

#' The Newton `step` and the `variance` of each column, by the full likelihood
#' with its baseline profiled out
#' @param record Record.
#' @param x Matrix, some columns of the rows in hand.
#' @param stratum Integer vector, from 1.
#' @param w Double vector, the weights.
#' @noRd
full_step <- function(record, x, stratum, w) {
  poisson <- native_loss("poisson")
  found <- score_by_row(poisson, record, record$held, record$beta)
  expected <- w * matrix(found$curvature, length(w))
  counts <- rowsum(expected + w * matrix(found$residual, length(w)), stratum)
  counts <- pmax(counts, 0)
  shares <- expected / pmax(rowsum(expected, stratum), 1e-300)[stratum, ]
  hazard <- rowSums(shares * counts[stratum, ])
  information <- crossprod(x, hazard * x)
  squares <- diag(information)
  for (k in seq_len(ncol(shares))) {
    means <- rowsum(shares[, k] * x, stratum)
    information <- information - crossprod(means, counts[, k] * means)
  }
  inverse <- semidefinite_inverse(information, squares)
  score <- crossprod(x, w * stacked(record$held, "y") - hazard)
  list(step = c(inverse %*% score), variance = diag(inverse))
}

#' The same by the partial likelihood; `NULL` if it overflows there
#' @inheritParams full_step
#' @noRd
partial_step <- function(record, x, stratum, w) {
  rows <- record$held
  exit <- stacked(rows, "exit")
  entry <- stacked(rows, "entry")
  entry[!is.finite(entry)] <- min(exit, entry[is.finite(entry)]) - 1
  eta <- slopes_alone(record, rows, record$beta)
  peer <- tryCatch(suppressWarnings(survival::agreg.fit(
    x, survival::Surv(entry, exit, stacked(rows, "y")), stratum,
    offset = eta - mean(eta), init = NULL, weights = w, method = "efron",
    control = survival::coxph.control(iter.max = 0), rownames = NULL
  )), error = function(e) NULL)
  if (!is.null(peer)) {
    score <- crossprod(x, w * peer$residuals)
    list(step = c(peer$var %*% score), variance = diag(peer$var))
  }
}

#' The discrepancy between two Newton steps, or `NULL`
#' @param record Record.
#' @param names Character vector, of the columns.
#' @param full,partial Lists from `full_step()` and `partial_step()`. A variance
#'   of 0 stands for no information.
#' @noRd
worst_departure <- function(record, names, full, partial) {
  variance <- ifelse(partial$variance > 0, partial$variance, Inf)
  error <- sqrt(full$variance / variance)
  gap <- abs(full$step - partial$step) / sqrt(variance)
  # To coxph() a row of frequency 3 is one event with no ties, and not three.
  gap <- gap * (record$cases == record$nobs)
  timely <- any(error < least_error, na.rm = TRUE)
  if (timely || any(gap > largest_gap, na.rm = TRUE)) {
    j <- if (timely) which.min(error) else which.max(gap)
    list(column = names[j], gap = gap[j], error = error[j], rows = record$nobs)
  }
}

#' What to say of a record's discrepancy, if it still matters
#'
#' The gap of small strata falls as the root of the rows.
#' @param record Record.
#' @returns `NULL`, or two strings: the finding, and its remedy.
#' @noRd
explain_caveat <- function(record) {
  caveat <- record$kronecker$caveat
  if (is.null(caveat) || record$nobs == 0) {
    return(NULL)
  }
  column <- ticked(caveat$column)
  if (caveat$error < least_error) {
    return(c(
      paste0(
        column, " follows time too closely to be told from the baseline ",
        "hazard: its effect may be wrong, and its standard error is ",
        signif(caveat$error, 2), " of coxph()'s."
      ),
      "Take off its trend over time, which leaves the Cox model the same."
    ))
  }
  unseen <- record$pilot$unseen %||% 0 # by a pilot, of a source of known size
  share <- min(caveat$rows / record$nobs, if (unseen < 1) 1 - unseen)
  gap <- caveat$gap * sqrt(share)
  stratified <- any(sources(record)[1 + seq_len(level_count(record))] > 1)
  if (gap > largest_gap) {
    c(
      paste0(
        column, " is about ", signif(gap, 2), " standard errors from ",
        "coxph()'s estimate: the ", if (stratified) "strata" else "risk sets",
        " are too small for the full likelihood, or it follows time."
      ),
      "More rows or fewer strata will help. For matched sets, use coxph()."
    )
  }
}

#' Warn of a discrepancy that an update has brought
#' @param before,after Records.
#' @noRd
warn_caveat <- function(before, after) {
  text <- explain_caveat(after)
  if (!is.null(text) && is.null(explain_caveat(before))) {
    warn("baseline", text[1], hint = text[2])
  }
}

#' The linear predictor of some rows, without the baseline or the centres
#' @param record Record.
#' @param rows List of blocks.
#' @param beta Double vector.
#' @noRd
slopes_alone <- function(record, rows, beta) {
  own <- reported(record)
  beta <- replace(
    numeric(record$kronecker$width), sources(record)[own], beta[own]
  )
  plain <- replace(record, c("centre", "kronecker"), list(0 * beta, NULL))
  c(linear_predictors(plain, rows, beta))
}
