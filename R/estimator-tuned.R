# tune = "prediction". Candidates fitted before a batch are scored on it, and
# the rule with the least accumulated loss is solved exactly.
#
# A tuner has, for each rule, a column of `candidates`, a `loss` and a
# `stand_in`; for each penalty, its latest exact solution; the `unit` of the
# losses; and the number of rows by which the candidates are `stale`. Its
# coefficients cover some `columns` of Z: all, or those of the working set.

prediction_estimator <- utils::modifyList(selection_estimator, list(
  observe = function(record, block) score_candidates(record, block),
  solve = \(record, f, safe) solve_safely(record, f, safe, estimate_tuned),
  eager = TRUE
))

tuner_part <- new_part(
  new = function(start) list(tuner = NULL),
  widen = function(record, map) {
    tuner <- if (is.null(map$mix)) record$tuner
    if (is.null(members(record))) {
      tuner <- map_candidates(tuner, pick, match(map$from, tuner$columns))
      return(list(tuner = over_columns(tuner, seq_along(map$from))))
    }
    list(tuner = over_columns(tuner, match(tuner$columns, map$from)))
  },
  recentre = function(record, centre) {
    shift <- (centre - record$centre)[record$tuner$columns]
    list(tuner = map_candidates(record$tuner, shift_beta, shift))
  },
  absorb = function(record, solved, columns) {
    list(tuner = over_columns(solved$tuner, columns))
  },
  merge = function(record, other) {
    if (!is.null(record$tuner) && !is.null(other$tuner)) {
      record$tuner$loss <- record$tuner$loss + other$tuner$loss
      record$tuner$stale <- Inf
    }
    record["tuner"]
  },
  flip = function(record, mirror) list(tuner = NULL),
  # Its losses are discounted as each batch is scored.
  ignores = c("admit", "discount", "migrate")
)

#' Apply a function to all of a tuner's coefficients
#' @param tuner Tuner or `NULL`.
#' @param change Function of a vector, or a matrix with a column for each model.
#' @param ... Passed to it.
#' @noRd
map_candidates <- function(tuner, change, ...) {
  if (!is.null(tuner)) {
    tuner$candidates <- change(tuner$candidates, ...)
    tuner$solutions <- lapply(tuner$solutions, change, ...)
  }
  tuner
}

#' Say which columns a tuner's coefficients cover
#' @param tuner Tuner or `NULL`.
#' @param columns Integer vector.
#' @noRd
over_columns <- function(tuner, columns) {
  if (!is.null(tuner)) replace(tuner, "columns", list(columns))
}

#' Add the candidates' loss on a batch that they have not seen
#' @param record Record.
#' @param block Block.
#' @noRd
score_candidates <- function(record, block) {
  tuner <- record$tuner
  if (is.null(tuner)) {
    return(record)
  }
  # Candidates differ less as they learn, so later batches must count for more.
  fade <- record$exposure[1] / (record$exposure[1] + cases_in(block))
  record$tuner$loss <- record$control$forget * fade * tuner$loss +
    excess_loss(tuner, record, block)
  record$tuner$stale <- tuner$stale + cases_in(block)
  record
}

#' Solve under the best rule so far
#' @param record Record.
#' @param f Surrogate, with its `criterion`.
#' @param start Estimate: the last one, made safe.
#' @param scan Flag: whether columns may enter.
#' @noRd
estimate_tuned <- function(record, f, start, scan) {
  rules <- rules_of(record)
  tuner <- record$tuner %||% first_tuner(record, f, start, rules)
  # The candidates lag behind together, so the contest stays fair.
  if (tuner$stale >= effective_rows(record) / 8) {
    tuner <- refresh_tuner(tuner, f, rules, null_model(record))
  }
  if (scan || is.null(tuner$best)) {
    tuner$best <- least(tuner$loss, tuner$unit)
  }
  rule <- lapply(rules, `[`, tuner$best)
  result <- tuner$fresh[[rule$penalty]] %||% solve_rule(
    f, resume(f, tuner$solutions[[rule$penalty]], null_model(record)), rule,
    scan
  )
  tuner$fresh <- NULL
  tuner$solutions[[rule$penalty]] <- result$beta
  record$tuner <- tuner
  adopt(record, result, result$lambda, rule)
}
