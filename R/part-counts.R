counts_part <- new_part(
  new = function(start) {
    list(
      batches = 0, # with the empty ones
      updates = 0, # without them
      nobs = 0,
      dropped = 0, # rows with missing values
      exposure = c(0, 0), # sums over the rows of their discount, and its square
      unsearched = 0 # rows since all columns were last scanned
    )
  },
  admit = function(record, batch) {
    counts <- record[c("nobs", "unsearched", "exposure")]
    c(lapply(counts, `+`, batch$n), updates = record$updates + 1)
  },
  discount = \(record, factor) list(exposure = record$exposure * factor^(1:2)),
  absorb = function(record, solved, columns) solved["unsearched"],
  merge = function(record, other) {
    own <- names(counts_part$new())
    Map(`+`, record[own], other[own])
  },
  ignores = c("widen", "recentre", "migrate")
)

#' Count a batch, which may have no rows
#' @param record Record.
#' @param dropped Number of its rows that had missing values.
#' @param batches Number of batches that it counts as.
#' @noRd
count_batch <- function(record, dropped = 0, batches = 1) {
  record$batches <- record$batches + batches
  record$dropped <- record$dropped + dropped
  record
}

#' Note how many rows no scan of all columns has seen
#' @param record Record.
#' @param rows Number.
#' @noRd
with_unsearched <- function(record, rows) {
  record$unsearched <- rows
  record
}

#' The number of equally weighted rows that the stream is worth
#' @param record Record.
#' @noRd
effective_rows <- function(record) record$exposure[1]^2 / record$exposure[2]

#' The variance of discounted rows, over what their weight suggests
#' @param record Record that has seen some rows.
#' @noRd
discounted_variance <- function(record) record$exposure[2] / record$exposure[1]
