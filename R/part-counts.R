counts_part <- new_part(
  new = function(start) {
    list(
      batches = 0, # with the empty ones
      updates = 0, # without them
      nobs = 0, # rows as they came
      cases = 0, # the rows that they stand for, as in `exposure` and below
      dropped = 0, # rows with missing values
      gaps = list(), # for each variable that had them, how a file wrote them
      exposure = c(0, 0), # sums over the rows of their discount, and its square
      unsearched = 0 # rows since the last refresh
    )
  },
  admit = function(record, batch) {
    cases <- cases_in(batch$block)
    list(
      cases = record$cases + cases,
      exposure = record$exposure + batch$exposure %||% cases,
      unsearched = record$unsearched + cases + batch$surprise,
      nobs = record$nobs + batch$n, updates = record$updates + 1
    )
  },
  discount = \(record, factor) list(exposure = record$exposure * factor^(1:2)),
  merge = function(record, other) {
    own <- setdiff(names(counts_part$new()), "gaps")
    added <- Map(`+`, record[own], other[own])
    c(added, list(gaps = pool_gaps(record$gaps, other$gaps)))
  },
  migrate = function(record, from) {
    # Their estimates were brought up to date after every batch.
    c(
      list(unsearched = 0),
      if (from == 1) list(gaps = list(), cases = record$nobs)
    )
  },
  ignores = c("widen", "recentre", "absorb", "flip"), loose = "gaps"
)

#' Put two lists of gaps together
#' @param first,second Named lists of character vectors.
#' @noRd
pool_gaps <- function(first, second) {
  first[names(second)] <- Map(union, first[names(second)], second)
  first
}

#' Say where the missing values were, and how they were written
#' @param record Record.
#' @noRd
explain_gaps <- function(record) {
  gaps <- utils::head(record$gaps, 12)
  places <- Map(function(name, spellings) {
    words <- ifelse(nzchar(spellings), paste0("`", spellings, "`"), "empty")
    paste0(ticked(name), if (length(words)) paste0(" (", toString(words), ")"))
  }, names(gaps), gaps)
  more <- length(record$gaps) - length(gaps)
  c(
    if (length(gaps)) {
      paste0(
        "Values are missing in ", toString(places),
        if (more > 0) paste(" and", more, "more"), "."
      )
    },
    if (!imputes(record)) {
      "To keep the rows that lack only predictors, use `impute = TRUE`."
    }
  )
}

#' Count a batch, which may have no rows
#' @param record Record.
#' @param dropped Number of its rows that had missing values.
#' @param gaps Named list: where they were, and how they were written.
#' @noRd
count_batch <- function(record, dropped = 0, gaps = NULL) {
  record$batches <- record$batches + 1
  if (sum(dropped) > 0) count_dropped(record, dropped, gaps) else record
}

#' Count rows that had missing values
#' @inheritParams count_batch
#' @noRd
count_dropped <- function(record, dropped, gaps) {
  if (dropped > 0) {
    record$dropped <- record$dropped + dropped
    record$gaps <- pool_gaps(record$gaps, gaps)
  }
  record
}

#' Whether the rows, or the deviance, have grown enough since the last refresh
#' @param record Record that has admitted a batch.
#' @noRd
refresh_is_due <- function(record) {
  record$unsearched >= tuning$refresh * effective_rows(record)
}

#' A block's excess of deviance, as the number of rows that usually have so much
#' @param record Record that has not admitted the batch.
#' @param block Block.
#' @param loss Number, its mean deviance; or `NULL` if it was not predicted.
#' @noRd
surprise_of <- function(record, block, loss) {
  deviance <- loss * sum(block$weights)
  rows <- abs(deviance / record$deviance) * effective_rows(record)
  max(min(rows, record$cases, na.rm = TRUE) - cases_in(block), 0)
}

#' Note how many rows have come since the last refresh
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
