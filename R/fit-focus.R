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
# So the whole step is L'g for a matrix L, whose columns stand for the precision
# rows of method-precision.R. An Adjustment is a list of those `columns` A, the
# `model` M, the `operator` L, its `step`, and the `gain` in deviance and the
# `rank` on A.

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
  model <- double_selection(draft, focus)
  warn_unstored(draft, model)
  columns <- c(setdiff(c(model, adjustable_columns(record)), focus), focus)

  f <- surrogate(record, draft$state)
  at <- expand(f, record$beta, columns)
  found <- adjustment_of(
    hessian_on(draft, columns, at), at$gradient, match(model, columns),
    match(focus, columns)
  )
  found$step <- drop(crossprod(found$operator, at$gradient))
  # The support's own gradient is that of any shrinkage, which is to stay.
  rest <- seq_len(length(model) - length(focus))
  shrinkage <- at$gradient[rest] * model[rest] %in% support_of(record)
  step <- found$step - c(found$inner %*% shrinkage, 0 * focus)

  beta <- replace(record$beta, model, record$beta[model] - step)
  moved <- list(
    beta = beta, information = record$information,
    deviance = record$deviance + 2 * (expand(f, beta, 1)$value - at$value)
  )
  with_choice(adopt(record, moved, NULL), adjustment = c(
    list(columns = columns, model = model), found[names(found) != "inner"]
  ))
}

#' The algebra of an Adjustment
#' @param hess,gradient On the adjustment set.
#' @param model,focus Integer vectors, positions in it; `model` ends in `focus`.
#' @returns List of the `operator`, `gain` and `rank`, and the `inner` inverse,
#'   on the rest of the model.
#' @noRd
adjustment_of <- function(hess, gradient, model, focus) {
  rest <- setdiff(model, focus)
  whole <- semidefinite_inverse(hess)
  inner <- semidefinite_inverse(hess[rest, rest, drop = FALSE])
  follow <- rbind(
    -inner %*% hess[rest, focus, drop = FALSE], diag(length(focus))
  )
  operator <- tcrossprod(whole[, focus, drop = FALSE], follow)
  own <- seq_along(rest)
  operator[rest, own] <- operator[rest, own] + inner
  list(
    operator = operator, inner = inner,
    gain = sum(gradient * whole %*% gradient), rank = sum(diag(whole) > 0)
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
