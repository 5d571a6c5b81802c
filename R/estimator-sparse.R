# Where the truth is sparse and has been found, nothing predicts better than the
# default. New rows would tell that only slowly, and after the fact. The
# columns' statistics tell it at once.

#' Start from the default's estimate, and note if the truth looks `sparse`
#'
#' The less it does, the longer until the next try.
#' @param record Record that has admitted a batch.
#' @param select Function of a record, giving it solved, and its surrogate `f`.
#' @noRd
with_default <- function(record, select) {
  if (!default_competes(record) || record$cases < sum(record$choice$again)) {
    return(record)
  }
  own <- record$tuner$candidates[, match("hard", rules_of(record)$penalty)]
  known <- !isTRUE(record$choice$sparse) && length(own) == length(record$beta)
  found <- select(as_selection(if (known) with_beta(record, own) else record))
  default <- found$record
  unclaimed <- posterior_of(default, found$f, 0)$unclaimed /
    (model_size(default$beta) / record$breadth + 1 + sqrt(record$moments$free))
  sparse <- isTRUE(unclaimed < 1) && !one_class(record) &&
    (lasso_agrees(default, found$f) || outdoes(default, record, found$f))
  if (sparse) {
    record <- with_noise(with_beta(record, default$beta), default$noise)
  }
  wait <- min(max(unclaimed, 1, na.rm = TRUE) / 8, 2)
  with_choice(record, sparse = sparse, again = record$cases * (1 + wait))
}

#' Whether a record blends all the penalties
#' @param record Record.
#' @noRd
default_competes <- function(record) {
  all(penalties %in% record$penalties) &&
    (is.null(record$tuner) || !is.null(record$tuner$slopes))
}

#' Whether a mild lasso has next to no use for the columns left out
#'
#' It shares an effect among correlated columns, where one of them in the
#' support would make the others look like noise.
#' @param record Record, with the default's estimate.
#' @param f Surrogate.
#' @noRd
lasso_agrees <- function(record, f) {
  f$criterion <- record_criterion(record)
  level <- 0.65 * sqrt(f$criterion$threshold)
  rule <- list(penalty = "lasso", level = level, ridge = 0)
  effects <- function(beta) (beta * f$scale * (f$role == 1))^2
  lasso <- solve_rule(f, record, rule)$beta
  sum(effects(lasso)[record$beta == 0]) <= 0.02 * sum(effects(record$beta))
}

#' Whether the default beats the last blend by the price of its columns
#'
#' The blend was chosen by rows that could not show what has just been found.
#' @param default Record, with the default's estimate.
#' @param record Record, with the blend.
#' @param f Surrogate.
#' @noRd
outdoes <- function(default, record, f) {
  if (is.null(record$tuner)) {
    return(FALSE)
  }
  gain <- 2 * expand(f, record$beta, 1)$value - default$deviance
  size <- max(model_size(default$beta) / record$breadth, 1)
  price <- record_unit(default) * threshold_of(default) * size
  isTRUE(gain > price)
}

#' A tuner whose default has a new estimate, and is forgiven what that gains
#'
#' What it lost by lacking a column says nothing of it once it has the column.
#' But a default that was taken alone, and then `refuted`, must earn its way.
#' @param tuner Tuner.
#' @param own Number, the default's rule.
#' @param f Surrogate.
#' @param before,after Double vectors, its estimates.
#' @noRd
forgiven <- function(tuner, own, f, before, after) {
  most <- shortfall(tuner, own) - 5 * tuner$unit
  if (most > 0 && any(after[before == 0] != 0) && !isTRUE(tuner$refuted)) {
    # The losses are worth about half of the rows, and a value half a deviance.
    gain <- expand(f, before, 1)$value - expand(f, after, 1)$value
    tuner$loss[own] <- tuner$loss[own] - min(max(gain, 0, na.rm = TRUE), most)
  }
  tuner$candidates[, own] <- after
  tuner
}

#' By how much a rule's loss is above the least
#' @inheritParams forgiven
#' @noRd
shortfall <- function(tuner, own) tuner$loss[own] - min(tuner$loss)
