# Choosing between the stacked ensemble and the default estimate, by Mallows's
#
#   Cp = deviance / phi + 2 * (degrees of freedom).
#
# Where the truth is sparse and has been found, nothing predicts better than the
# default. Held-out rows would show that only slowly, and Cp shows it at once.

#' The ensemble, or the default's estimate if the truth looks `sparse`
#'
#' The choice is made at each refresh, and stands until the next.
#' @param record Record that has admitted a batch.
#' @param state External pointer.
#' @param fit Function of those two, giving the record with the ensemble.
#' @noRd
stacked_or_default <- function(record, state, fit) {
  default_from <- function(start) {
    default <- selection_estimator$fit(as_selection(start), state)
    replace(default, c("tune", "penalties"), record[c("tune", "penalties")])
  }
  was_sparse <- isTRUE(record$choice$sparse)
  if (!refresh_is_due(record)) {
    return(if (was_sparse) default_from(record) else fit(record, state))
  }
  ensemble <- with_choice(fit(record, state), sparse = FALSE)
  start <- if (default_competes(ensemble)) {
    if (was_sparse) record else promising_start(ensemble, state)
  }
  if (is.null(start)) {
    return(ensemble)
  }
  default <- default_from(start)
  if (lasso_helps(default, surrogate(default, state), ensemble$tuner)) {
    return(ensemble)
  }
  default$tuner <- ensemble$tuner
  default$tuner$solutions$hard <- default$beta
  with_choice(default, sparse = TRUE)
}

#' Whether a record has just stacked candidates of all the penalties
#' @param record Record.
#' @noRd
default_competes <- function(record) {
  all(penalties %in% record$penalties) && !is.null(record$tuner$derivatives) &&
    !one_class(record) && !plainly_dense(record)
}

#' Whether an elastic net has predicted plainly better than any sparser rule
#'
#' Effects may be so many and so weak that a lasso finds none either.
#' @inheritParams default_competes
#' @noRd
plainly_dense <- function(record) {
  loss <- record$tuner$loss
  elastic <- all_rules$penalty == "elastic"
  margin <- threshold_of(record) * dispersion_of(record)
  isTRUE(min(loss[elastic]) < min(loss[!elastic]) - margin)
}

#' A start for the default's search, or `NULL` if that would be wasted
#'
#' The tuner's candidate at the default's threshold is judged in its place. But
#' an inflated dispersion may hide effects from it, so then the search starts
#' afresh.
#' @param ensemble Record, with the ensemble.
#' @param state External pointer.
#' @noRd
promising_start <- function(ensemble, state) {
  null <- null_model(ensemble)
  inflation <- ensemble$noise$inflation
  if (starting_inflation(ensemble, inflation) < inflation) {
    return(with_beta(ensemble, null))
  }
  f <- surrogate(ensemble, state)
  own <- ensemble$tuner$candidates[, match("hard", all_rules$penalty)]
  start <- adopt(ensemble, refine(f, resume(f, own, null)$beta), NA)
  if (!lasso_helps(start, f, ensemble$tuner)) start
}

#' Whether Cp would give the lasso a weight, in an average with the default
#'
#' The lasso is itself a mean of two. The tuned one finds many weak effects.
#' One near the threshold finds a few that are masked by correlated columns. An
#' average's degrees of freedom are the average of its models'.
#' @param default Record, with the default's estimate.
#' @param f Surrogate.
#' @param tuner Tuner.
#' @noRd
lasso_helps <- function(default, f, tuner) {
  f$criterion <- record_criterion(default)
  level <- tuning$strict_lasso * sqrt(f$criterion$threshold)
  rule <- list(penalty = "lasso", level = level, ridge = 0)
  strict <- solve_rule(f, resume(f, default$beta, default$beta), rule)$beta
  models <- cbind(default$beta, tuner$solutions$lasso, strict)
  cp <- function(share) {
    weights <- c(1 - share, share * tuning$lasso_mix)
    deviance <- 2 * expand(f, c(models %*% weights), 1)$value
    deviance / dispersion_of(default) +
      2 * sum(weights * apply(models, 2, lasso_df, default))
  }
  # A parabola is least beyond s if it is lower at 2 s than at 0.
  isTRUE(cp(2 * tuning$least_share) < cp(0) - tie)
}

#' The degrees of freedom of a lasso: its columns, but one for a weak group
#'
#' A group lasso shrinks the direction of a weak group, as well as its length.
#' @param beta Double vector.
#' @param default Record, whose support has the strong ones.
#' @noRd
lasso_df <- function(beta, default) {
  weak <- setdiff(nonzeros(beta), support_of(default))
  model_size(beta) - sum(duplicated(default$group[weak]))
}
