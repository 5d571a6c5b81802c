# What is left of the released rows, but for Hess: the summary of src/summary.h,
# their Tally (see model-noise.R), and each column's surprise.

past_part <- new_part(
  new = function(start) {
    list(past = list(
      inter = zeros(start), origin = zeros(start), constant = 0, discount = 1,
      tally = no_tally, surprise = zeros(start)
    ))
  },
  discount = function(record, factor) {
    past <- record$past
    linear <- c("inter", "constant", "discount")
    past[linear] <- lapply(past[linear], `*`, factor)
    past$surprise <- factor^2 * past$surprise
    past$tally <- past$tally * factor^(1 + (names(no_tally) == "scores"))
    list(past = past)
  },
  widen = function(record, map) {
    past <- record$past
    past$inter <- map_sums(past$inter, map)
    past$origin <- map_beta(past$origin, map)
    past$surprise <- pick(past$surprise, map$from)
    list(past = past)
  },
  recentre = function(record, centre) {
    past <- record$past
    shift <- centre - record$centre
    past$inter <- past$inter - shift * past$inter[1]
    past$origin <- shift_beta(past$origin, shift)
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
  ignores = c("admit", "absorb", "migrate")
)

no_tally <- c(weight = 0, clipped = 0, scores = 0, curvature = 0, pearson = 0)

#' Replace the summary by an expansion
#' @param record Record.
#' @param at List from `expand()`.
#' @param origin Double vector, where it was expanded.
#' @param discount Number that the stored Hess is to be multiplied by.
#' @param tally,surprise Double vectors: what newly released rows add.
#' @noRd
with_summary <- function(record, at, origin, discount = 1, tally = 0,
                         surprise = 0) {
  record$past <- list(
    inter = at$gradient, origin = origin, constant = at$value,
    discount = discount, tally = record$past$tally + tally,
    surprise = record$past$surprise + surprise
  )
  record
}

#' Forget the released rows, whose sums are about to be emptied
#' @param record Record.
#' @param origin Double vector.
#' @noRd
without_past <- function(record, origin) {
  record$past <- replace(past_part$new(record)$past, "origin", list(origin))
  record
}
