# Logs of each batch, of the slopes now and then, and of the iterates of
# thresholding. They name their columns, so no change of columns touches them.

history_part <- new_part(
  new = function(start) {
    list(history = new_log(), snapshots = new_log(), trace = new_log())
  },
  merge = function(record, other) {
    entries <- lapply(log_entries(other$history), function(entry) {
      replace(entry, c(1, 3), entry[c(1, 3)] + c(record$batches, record$nobs))
    })
    list(history = Reduce(log_append, entries, record$history))
  },
  absorb = function(record, solved, columns) solved["trace"],
  ignores = c("admit", "discount", "widen", "recentre", "flip", "migrate"),
  loose = c("history", "snapshots", "trace")
)

#' Add the latest batch to the history
#' @param record Record.
#' @param n Number of rows in the batch.
#' @param loss The one-step-ahead loss, and perhaps that of the intercept alone.
#' @noRd
note_history <- function(record, n, loss) {
  last <- log_last(record$history)
  held <- record$in_hand + sampled_rows(record)
  entry <- replace(
    last %||% NA_real_, c(1:3, 6, 9, 10),
    c(record$batches, n, record$nobs, loss[1], held, loss[2])
  )
  record["history"] <- list(log_append(record$history, entry))
  if (n > 0 && record$unsearched == 0) {
    with_last_solved(record)
  } else if (n == 0 || is.null(last)) {
    with_last_choice(record)
  } else {
    record # the estimate is still the one in the entry before
  }
}

#' A record whose history ends with its estimate's threshold, size and penalty
#' @param record Record that has seen a batch.
#' @noRd
with_last_choice <- function(record) {
  choice <- record$choice
  last <- length(record$history$open)
  record$history$open[[last]][c(4, 5, 7, 8)] <- c(
    choice$lambda, length(chosen_columns(record)),
    match(choice$penalty, penalties), choice$ridge
  )
  record$history$open[[last]][10 + seq_along(choice$values)] <-
    choice$values
  record
}

#' The same, with a snapshot of an estimate that has just been solved for
#' @inheritParams with_last_choice
#' @noRd
with_last_solved <- function(record) {
  last <- log_last(record$snapshots)$rows %||% 0
  if (record$nobs >= 1.02 * last) {
    record$snapshots <- log_append(record$snapshots, snapshot(record))
  }
  with_last_choice(record)
}

#' The non-zero slopes, and the rows that they rest on
#' @param record Record.
#' @noRd
snapshot <- function(record) {
  selected <- setdiff(nonzeros(record$beta), seq_len(1 + level_count(record)))
  names <- all_names(record, selected)
  slopes <- stats::setNames(record$beta[selected], names)
  list(rows = record$nobs, slopes = slopes)
}

#' Add one batch's iterates to the trace, compressed
#' @param record Record.
#' @param result List with the vector `lambdas` and the matrix `iterates`.
#' @noRd
note_trace <- function(record, result) {
  nonzero <- result$iterates != 0
  record$trace <- log_append(record$trace, list(
    batch = rep(record$batches, ncol(nonzero)),
    iteration = seq_len(ncol(nonzero)) - 1,
    lambda = result$lambdas,
    nonzeros = colSums(nonzero),
    column = all_names(record)[row(nonzero)[nonzero]],
    value = result$iterates[nonzero]
  ))
  record
}

#' A record with another's trace
#' @param record,other Records.
#' @noRd
with_trace_of <- \(record, other) replace(record, "trace", other["trace"])
