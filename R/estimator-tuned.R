# tune = "prediction", by progressive validation: candidates fitted before a
# batch are scored on it. The best are stacked (see estimator-stacking.R), and
# the one with the largest weight is solved exactly. A Tuner is a list of
#
# candidates   a column of coefficients for each rule
# columns      the columns of Z that they cover: all, or a working set's
# loss         each rule's held-out deviance
# stand_in     for each rule, the rule that is fitted in its place
# weights      each rule's stacking weight
# derivatives  directional derivatives between rules, given several penalties
# solutions    the latest exact solution under each penalty
# dispersion   that of the losses
# stale        the number of rows since the candidates were fitted

prediction_estimator <- utils::modifyList(selection_estimator, list(
  observe = function(record, block) score_candidates(record, block),
  fit = function(record, state) stacked_or_default(record, state, fit_tuned),
  # A candidate with most of the columns reads all of Hess, but few sparse rows.
  gather = function(record) {
    if (is.null(members(record)) && holds_sparse(record)) Inf else tuning$gather
  },
  places = function(needed) NULL, # it would fill a working set of any size
  # Its linearisation error is measured, but left as it is.
  warned_error = function(final) tuning$rough_error, divisors = numeric(),
  lacks = "correction"
))

#' The record with the stacked estimate, and its Noise
#' @param record Record that has admitted a batch.
#' @param state External pointer.
#' @noRd
fit_tuned <- function(record, state) {
  solve <- function(record) {
    solve_safely(record, surrogate(record, state), estimate_tuned)
  }
  record <- with_guess(record, state)
  # Far below the threshold, a second search for a few columns would not pay.
  record <- with_noise(record, list(excess = released_excess(record, state)))
  # A tuner chooses its own level, so it needs the dispersion only roughly.
  slack <- log(tuning$inflation_slack)
  estimate_with_noise(record, state, solve, FALSE, slack)
}

tuner_part <- new_part(
  new = function(start) list(tuner = NULL),
  widen = function(record, map) {
    tuner <- if (is.null(map$mix)) record$tuner
    if (!is.null(tuner) && isTRUE(map$replanned)) {
      tuner$stale <- Inf # its intercepts are those of other predictors
    }
    if (is.null(members(record))) {
      tuner <- map_candidates(tuner, pick, match(map$from, tuner$columns))
      return(list(tuner = over_columns(tuner, seq_along(map$from))))
    }
    columns <- match(tuner$columns, map$from)
    list(tuner = if (!anyNA(columns)) over_columns(tuner, columns))
  },
  recentre = function(record, centre) {
    shift <- (centre - record$centre)[record$tuner$columns]
    anchor <- anchors(record, record$tuner$columns)
    list(tuner = map_candidates(record$tuner, shift_beta, shift, anchor))
  },
  absorb = function(record, solved, columns) {
    list(tuner = over_columns(solved$tuner, columns))
  },
  merge = function(record, other) {
    if (!is.null(record$tuner) && !is.null(other$tuner)) {
      record$tuner <- with_scores(record$tuner, other$tuner)
      record$tuner$stale <- Inf
    }
    record["tuner"]
  },
  flip = function(record, mirror) list(tuner = NULL),
  migrate = function(record, from) {
    if (from == 2) list(tuner = with_elastic(record$tuner))
  },
  # Its losses are discounted as each batch is scored.
  ignores = c("admit", "discount")
)

#' A tuner of format 2, whose elastic nets start as copies of its first lasso
#'
#' It has no derivatives, so it goes on picking one rule.
#' @param tuner Tuner or `NULL`.
#' @noRd
with_elastic <- function(tuner) {
  if (length(tuner$solutions) == 2) {
    count <- length(tuner$loss)
    from <- c(seq_len(count), rep(1, nrow(all_rules) - count))
    tuner$candidates <- tuner$candidates[, from, drop = FALSE]
    tuner$loss <- tuner$loss[from]
    tuner$stand_in[(count + 1):length(from)] <- count + 1
    tuner$solutions$elastic <- tuner$candidates[, 1]
  }
  tuner
}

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

#' A record whose candidates must be fitted again, to another model
#' @param record Record.
#' @param scored Flag: whether their held-out losses still apply.
#' @noRd
with_stale_tuner <- function(record, scored) {
  tuner <- if (scored) record$tuner
  record["tuner"] <- list(if (length(tuner)) replace(tuner, "stale", Inf))
  if (is.null(tuner)) with_choice(record, unscored = TRUE) else record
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
  record$tuner <- with_scores(
    tuner, block_scores(tuner, record, block),
    fade = discount_by(record, block) * fade
  )
  record$tuner$stale <- tuner$stale + cases_in(block)
  record
}

#' Solve under the best ensemble so far
#' @param record Record.
#' @param f Surrogate, with its `criterion`.
#' @param start Estimate: the last one, made safe.
#' @noRd
estimate_tuned <- function(record, f, start) {
  rules <- rules_of(record)
  tuner <- record$tuner %||% first_tuner(record, f, start, rules)
  # A pass over a sparse block visits every column, however few its rows.
  if (length(f$rows) > 1 && all(are_sparse(f$rows))) {
    f$rows <- list(join_blocks(f$rows))
  }
  # The candidates lag behind together, so the contest stays fair.
  if (tuner$stale > 0 && refresh_is_due(record) || tuner$stale == Inf) {
    tuner <- refresh_tuner(tuner, f, rules, null_model(record))
  }
  tuner$weights <- stacking_weights(tuner)
  solve_stacked(record, tuner, f, rules)
}

#' Solve the rule that leads a tuner's weights, and stack it with the rest
#' @param tuner Tuner.
#' @param rules List from `rules_of()`.
#' @inheritParams estimate_tuned
#' @noRd
solve_stacked <- function(record, tuner, f, rules) {
  lead <- which.max(tuner$weights)
  rule <- lapply(rules, `[`, lead)
  result <- tuner$fresh[[rule$penalty]]
  resumed <- function(beta) resume(f, beta, null_model(record))
  if (rule$penalty == "hard" && rule$level < 1 && !is.null(tuner$derivatives)) {
    # Below the threshold, a search could run away from what was scored.
    result <- solve_rule(f, resumed(tuner$candidates[, lead]), rule, FALSE)
  } else if (!isTRUE(result$rule == lead)) {
    start <- resumed(tuner$solutions[[rule$penalty]])
    result <- solve_rule(f, start, rule)
  }
  tuner$fresh <- NULL
  tuner$solutions[[rule$penalty]] <- result$beta
  record$tuner <- tuner
  if (tuner$weights[lead] < 1) {
    beta <- c(tuner$candidates %*% replace(tuner$weights, lead, 0)) +
      tuner$weights[lead] * result$beta
    beta <- pmin(pmax(beta, f$lower %||% -Inf), f$upper %||% Inf) * (beta != 0)
    ensemble <- c(resume(f, beta, beta), stacked = TRUE)
    result[names(ensemble)] <- ensemble
  }
  adopt(record, result, result$lambda, rule)
}
