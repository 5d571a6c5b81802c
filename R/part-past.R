# What is left of the released rows, but for Hess: the summary of src/summary.h,
# their Scatter (see model-scatter.R), and their Tally (see model-width.R).
# `moved` is the deviance by which the origin has moved since they were
# expanded, less what their expansions were averaged over.

log_thetas <- seq(-6, 14, by = 0.5)

past_part <- new_part(
  new = function(start) {
    each <- zeros(start)
    list(past = list(
      inter = each, origin = each, constant = 0, discount = 1, moved = 0,
      tally = c(weight = 0, clipped = 0, pearson = 0, profile = 0 * log_thetas),
      scatter = matrix(0, length(each), 3)
    ))
  },
  discount = function(record, factor) {
    past <- record$past
    linear <- c("inter", "constant", "discount", "moved", "tally")
    past[linear] <- lapply(past[linear], `*`, factor)
    past$scatter <- factor^2 * past$scatter
    list(past = past)
  },
  widen = function(record, map) {
    past <- record$past
    past$inter <- map_sums(past$inter, map)
    past$origin <- map_beta(past$origin, map)
    past$scatter <- map_powers(past$scatter, map)
    list(past = past)
  },
  recentre = function(record, centre) {
    past <- record$past
    shift <- centre - record$centre
    past$inter <- past$inter - shift * past$inter[anchors(record)]
    past$origin <- shift_beta(past$origin, shift, anchors(record))
    past$scatter <- about(past$scatter, shift, anchors(record))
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
    known <- intersect(names(past$tally), names(record$past$tally))
    past$tally[known] <- record$past$tally[known]
    past$scatter <- record$past$scatter %||% guessed_scatter(record)
    list(past = past)
  },
  ignores = c("admit", "absorb")
)

#' The Scatter that format 1 implied: one variance for all rows, and `surprise`
#' @param record Record in that format.
#' @noRd
guessed_scatter <- function(record) {
  total <- record$past$tally[["scores"]]
  if (total == 0 && record$nobs > held_rows(record$held)) {
    unit <- discounted_variance(record)
    own <- record$deviance / effective_rows(record)
    unit <- switch(if (is.character(record$family)) record$family else "",
      gaussian = own,
      poisson = max(unit, own),
      unit
    )
    released <- 1 - held_rows(record$held) / record$nobs
    total <- unit * record$information * released
  }
  columns <- seq_along(record$centre)
  moments <- record$moments
  variance <- moments$squares[columns] / max(moments$weight, 1e-300)
  variance <- total * variance + pmax(record$past$surprise, 0)
  scatter <- cbind(0, replace(variance, 1, 0), 0)
  mean <- moments$mean[columns] - record$centre
  scatter + cbind(total * mean, total * mean^2, mean * 3 * scatter[, 2]) +
    cbind(0, 0, total * mean^3)
}

#' Replace the summary by an expansion
#' @param record Record.
#' @param at List from `expand()`.
#' @param origin Double vector, where it was expanded.
#' @param scatter Scatter there. What has overflown is left to the model.
#' @param discount Number that the stored Hess is to be multiplied by.
#' @param tally,moved Doubles: what is added to those.
#' @noRd
with_summary <- function(record, at, origin, scatter = record$past$scatter,
                         discount = 1, tally = 0, moved = 0) {
  if (!is.finite(sum(scatter))) {
    scatter[!is.finite(rowSums(scatter)), ] <- 0
  }
  record$past <- list(
    inter = at$gradient, origin = origin, constant = at$value,
    discount = discount, moved = record$past$moved + moved,
    tally = record$past$tally + tally, scatter = scatter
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
  record$past$constant <- past$constant + constant + sum(gradient * past$origin)
  record
}

#' Lower the weight of the released rows, but keep their deviance
#' @param record Record.
#' @param weight Number.
#' @noRd
with_less_weight <- function(record, weight) {
  linear <- c("inter", "discount", "moved")
  record$past[linear] <- lapply(record$past[linear], `*`, weight)
  record$past$scatter <- weight^2 * record$past$scatter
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
  record
}
