# The estimate that a fit with a `focus` reports. The stream only keeps the
# focus F in its support; all else is done when a result is asked for.
#
# By double selection, the model M is the support and the columns that predict
# F. The adjustment set A is M, or every column if there are rows enough. With g
# the gradient and H the Hessian, F takes one Newton step on A, and the rest of
# the model, S, is then fitted with F held there:
#
#   step_F = (H_AA^-1 g)_F,   step_S = H_SS^-1 (g_S - H_SF step_F).
#
# An Adjustment is a list of the `focus`; its `estimate`; the `columns` A; the
# rows `theta` of the inverse on them, a column for each of F; and the
# `deviance` and the `rank` of the fit on A.

#' The record of a Draft, with the estimate that allows for its focus
#' @param draft Draft with its estimate; its state is not changed.
#' @returns Record, whose `choice` has the `adjustment`.
#' @noRd
focused <- function(draft) {
  record <- draft$record
  focus <- usable_focus(record)
  if (length(focus) == 0) {
    return(record)
  }
  selected <- sparse_draft(draft)
  model <- double_selection(selected, focus)
  warn_unstored(selected, model)
  adjustment <- adjustment_of(selected, model, focus)

  f <- surrogate(record, draft$state)
  at <- expand(f, record$beta, model)
  hess <- hessian_on(draft, model, at)
  rest <- !model %in% focus
  beta <- replace(record$beta, focus, adjustment$estimate)
  # The support's own gradient is that of any shrinkage, which is to stay.
  pull <- at$gradient * (!model %in% support_of(record)) +
    hess %*% (beta - record$beta)[model]
  beta[model[rest]] <- beta[model[rest]] -
    semidefinite_inverse(hess[rest, rest, drop = FALSE]) %*% pull[rest]
  moved <- list(
    beta = beta, information = record$information,
    deviance = record$deviance + 2 * (expand(f, beta, 1)$value - at$value)
  )
  with_choice(adopt(record, moved, NULL), adjustment = adjustment)
}

#' A Draft that is tuned for selection; a blend may have more columns than rows
#' @inheritParams focused
#' @noRd
sparse_draft <- function(draft) {
  record <- with_unsearched(as_selection(draft$record), Inf)
  if (identical(estimator_of(record), estimator_of(draft$record))) {
    return(draft)
  }
  draft$record <- with_beta(record, null_model(record))
  storage_of(record)$solve(draft)
}

#' The Adjustment of a Draft
#' @inheritParams focused
#' @param model Integer vector from `double_selection()`.
#' @param focus Integer vector, its last columns.
#' @noRd
adjustment_of <- function(draft, model, focus) {
  record <- draft$record
  columns <- c(setdiff(c(model, adjustable_columns(record)), focus), focus)
  at <- expand(surrogate(record, draft$state), record$beta, columns)
  inverse <- semidefinite_inverse(hessian_on(draft, columns, at))
  step <- drop(inverse %*% at$gradient)
  own <- match(focus, columns)
  list(
    focus = focus, estimate = record$beta[focus] - step[own],
    columns = columns, theta = inverse[, own, drop = FALSE],
    deviance = record$deviance - sum(step * at$gradient),
    rank = sum(diag(inverse) > 0)
  )
}

#' Every usable column, if there are rows enough to adjust for all; or `NULL`
#' @param record Record.
#' @noRd
adjustable_columns <- function(record) {
  columns <- usable_columns(record)
  most <- min(
    tuning$adjusted_share * effective_rows(record), tuning$most_adjusted
  )
  if (is.null(members(record)) && length(columns) <= most) columns
}

#' Warn if a column outside a working set plainly predicts the focus
#' @inheritParams focus_scores
#' @noRd
warn_unstored <- function(draft, model) {
  record <- draft$record
  if (is.null(members(record))) {
    return(invisible())
  }
  scores <- replace(focus_scores(draft, model), members(record), 0)
  if (max(scores) > 2 * threshold_of(record)) {
    warn(
      "working_set", ticked(all_names(record, which.max(scores))), " predicts ",
      "the `focus`, but is not in the working set, so it is not adjusted for.",
      hint = "Start again with a larger `working_set` in `adiht_control()`."
    )
  }
}
