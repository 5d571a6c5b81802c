# What is left of the released rows, but for Hess: the summary of src/summary.h,
# their score moments as `variances` (see model-variances.R), and their residual
# sums (see model-width.R). `moved` is the squared distance, as a deviance, by
# which the origin has moved since they were expanded, less the variance that
# their expansions were averaged over.

log_thetas <- seq(-6, 14, by = 0.5)

past_part <- new_part(
  new = function(start) {
    each <- zeros(start)
    list(past = list(
      inter = each, origin = each, constant = 0, discount = 1, moved = 0,
      residuals = c(
        weight = 0, clipped = 0, pearson = 0, profile = 0 * log_thetas
      ),
      variances = matrix(0, length(each), 3)
    ))
  },
  discount = function(record, factor) {
    past <- record$past
    linear <- c("inter", "constant", "discount", "moved", "residuals")
    past[linear] <- lapply(past[linear], `*`, factor)
    past$variances <- factor^2 * past$variances
    list(past = past)
  },
  widen = function(record, map) {
    past <- record$past
    past$inter <- map_sums(past$inter, map)
    past$origin <- map_beta(past$origin, map)
    past$variances <- map_powers(past$variances, map)
    list(past = past)
  },
  recentre = function(record, centre) {
    past <- record$past
    shift <- centre - record$centre
    past$inter <- past$inter - shift * past$inter[anchors(record)]
    past$origin <- shift_beta(past$origin, shift, anchors(record))
    past$variances <- about(past$variances, shift, anchors(record))
    list(past = past)
  },
  merge = function(record, other) {
    sums <- setdiff(names(record$past), c("origin", "discount"))
    added <- Map(`+`, record$past[sums], other$past[sums])
    list(past = replace(record$past, sums, added))
  },
  flip = function(record, mirror) {
    past <- record$past
    past[c("inter", "origin")] <- list(-past$inter, mirror(past$origin))
    list(past = past)
  },
  migrate = function(record, from) {
    past <- past_part$new(record)$past
    summary <- c("inter", "origin", "constant", "discount")
    past[summary] <- record$past[summary]
    known <- intersect(names(past$residuals), names(record$past$residuals))
    past$residuals[known] <- record$past$residuals[known]
    past$variances <- record$past$variances %||% guessed_variances(record)
    list(past = past)
  },
  ignores = c("admit", "absorb")
)

#' The score moments that format 1 implied: one for all rows, and `surprise`
#' @param record Record in that format.
#' @noRd
guessed_variances <- function(record) {
  total <- record$past$residuals[["scores"]]
  if (total == 0 && record$nobs > held_rows(record$held)) {
    dispersion <- discounted_variance(record)
    own <- record$deviance / effective_rows(record)
    dispersion <- switch(if (is.character(record$family)) record$family else "",
      gaussian = own,
      poisson = max(dispersion, own),
      dispersion
    )
    released <- 1 - held_rows(record$held) / record$nobs
    total <- dispersion * record$information * released
  }
  columns <- seq_along(record$centre)
  moments <- record$moments
  variance <- moments$squares[columns] / max(moments$weight, 1e-300)
  variance <- total * variance + pmax(record$past$surprise, 0)
  variances <- cbind(0, replace(variance, 1, 0), 0)
  mean <- moments$mean[columns] - record$centre
  variances + cbind(total * mean, total * mean^2, mean * 3 * variances[, 2]) +
    cbind(0, 0, total * mean^3)
}

#' Replace the summary by an expansion
#' @param record Record.
#' @param at List from `expand()`.
#' @param origin Double vector, where it was expanded.
#' @param variances Matrix, the score moments there. What has overflown is left
#'   to the model.
#' @param discount Number that the stored Hess is to be multiplied by.
#' @param residuals,moved Doubles: what is added to those.
#' @noRd
with_summary <- function(record, at, origin, variances = record$past$variances,
                         discount = 1, residuals = 0, moved = 0) {
  if (!is.finite(sum(variances))) {
    variances[!is.finite(rowSums(variances)), ] <- 0
  }
  record$past <- list(
    inter = at$gradient, origin = origin, constant = at$value,
    discount = discount, moved = record$past$moved + moved,
    residuals = record$past$residuals + residuals, variances = variances
  )
  record
}

#' Add the function `constant + gradient'beta` to the summary
#' @param record Record.
#' @param gradient Double vector.
#' @param constant Number.
#' @noRd
with_linear_term <- function(record, gradient, constant) {
  past <- record$past
  record$past$inter <- past$inter + gradient
  own <- nonzeros(past$origin)
  record$past$constant <-
    past$constant + constant + sum(gradient[own] * past$origin[own])
  record
}

#' Lower the weight of the released rows, but keep their deviance
#' @param record Record.
#' @param weight Number.
#' @noRd
with_less_weight <- function(record, weight) {
  linear <- c("inter", "discount", "moved")
  record$past[linear] <- lapply(record$past[linear], `*`, weight)
  record$past$variances <- weight^2 * record$past$variances
  with_cluster_weight(record, weight)
}

#' The released rows' Residuals and Variances under another model
#' @param record Record.
#' @param change Double vector, added to the Residuals.
#' @param factor Number that multiplies the Variances, if it is finite.
#' @noRd
with_other_residuals <- function(record, change, factor) {
  if (is.finite(sum(change, factor))) {
    record$past$residuals <- record$past$residuals + change
    record$past$variances <- factor * record$past$variances
  }
  record
}

#' Forget the released rows
#' @param record Record.
#' @param origin Double vector.
#' @param discount Number: 1 if their sums are about to be emptied, and else 0.
#' @noRd
without_past <- function(record, origin, discount = 1) {
  record$past <- replace(
    past_part$new(record)$past, c("origin", "discount"), list(origin, discount)
  )
  with_cluster_weight(record, 0)
}
