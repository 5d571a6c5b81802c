# Variance inflation, as in quasi-likelihood. A column's squared score is
# compared with its empirical variance where that is significantly above the
# model's, and otherwise with the model's. So its threshold is
#
#   tau * phi * inflation * (1 + excess).
#
# The variance is measured at the estimate, which depends on it. The two are
# iterated, starting from a low variance. A Noise is a list of
#
# inflation     the score variance pooled over the rows, over the model's; 0 if
#               it is unmeasured
# largest       the greatest so far, for a loss with no variance of its own
# excess        by how much each column's variance exceeds that, as a share
# scale, width  of a smoothed loss: see model-width.R
# additive      flag: whether a whole-batch loss is a sum over rows

noise_part <- new_part(
  new = function(start) {
    list(noise = list(
      inflation = 0, largest = 0, scale = 0, width = 1, additive = TRUE,
      excess = zeros(start)
    ))
  },
  widen = function(record, map) {
    excess <- pick(record$noise$excess, map$from)
    with_noise(record, list(excess = excess))["noise"]
  },
  absorb = function(record, solved, columns) {
    excess <- replace(record$noise$excess, columns, solved$noise$excess)
    with_noise(solved, list(excess = excess))["noise"]
  },
  migrate = function(record, from) {
    noise <- replace(record$noise, "hopeful", NULL)
    list(noise = c(noise, if (from == 1) list(excess = zeros(record))))
  },
  ignores = c("admit", "discount", "recentre", "merge", "flip")
)

#' Change some elements of the Noise
#' @param record Record.
#' @param changes Named list, or `NULL`.
#' @noRd
with_noise <- function(record, changes) {
  if (length(changes)) {
    record$noise[names(changes)] <- changes
  }
  record
}

#' The Noise at a record's estimate
#' @param record Record that has admitted a batch.
#' @param state External pointer.
#' @param columns Integer vector, the columns whose `excess` to measure.
#' @noRd
measure_noise <- function(record, state, columns = NULL) {
  loss <- loss_of(record)
  record <- with_noise(record, smoothing(record, state))
  noise <- record$noise
  columns <- loss$subset(union(1, columns)) %||% seq_along(record$beta)
  found <- score_noise(record, state, columns)
  room <- residual_share(record) / loss$df_share(residual_share(record))
  criterion <- replace(record_criterion(record), "inflation", 1)
  model <- dispersion_at(criterion, found$deviance)
  df <- max(room * effective_rows(record), 1)
  noise <- loss$inflation(noise, found$pooled / room / model, df)
  own <- significant_ratio(
    found$ratio / room / (model * noise$inflation), found$df
  )
  noise$excess[columns[-1]] <- own[-1] - 1
  noise
}

#' Each column's excess by the released rows, which the fit cannot overfit
#'
#' The expansion of a few very surprising rows promises a rare column a vast
#' gain, which the rows themselves would not give.
#' @inheritParams measure_noise
#' @noRd
released_excess <- function(record, state) {
  if (!summary_can_mislead(record)) {
    return(zeros(record))
  }
  found <- score_noise(record, state, seq_along(record$beta), hand = FALSE)
  c(0, significant_ratio(found$ratio / dispersion_of(record), found$df)[-1] - 1)
}

#' A lower variance inflation to search with first
#'
#' Effects not yet found look like noise, and many together can hide each other.
#' This inflation would let in only a few false columns, which the next search
#' drops.
#' @param record Record.
#' @param inflation Number.
#' @noRd
starting_inflation <- function(record, inflation) {
  p <- max(record$moments$free / record$breadth, 1)
  n <- effective_rows(record)
  few <- min(if (p < n) p else n / 100, tuning$false_starts)
  level <- stats::qchisq(few / p, 1, lower.tail = FALSE) / threshold_of(record)
  loss_of(record)$lowered(inflation, min(level, 1))
}

#' The Noise at a new solution, with the `excess` of each column that matters
#'
#' If a column with a real effect is left out, that effect inflates its score
#' variance. If a skewed column is let in, it may lose most of its information.
#' So each column gets the smaller of its two excesses.
#' @inheritParams measure_noise
#' @param used Noise that the solution assumed.
#' @param outside Double vector: each column's excess when it was left out.
#' @returns List of the `noise`, that excess `outside`, and whether either has
#'   `changed` enough to search again.
#' @noRd
column_noise <- function(record, state, used, outside) {
  out <- record$beta == 0 & used$excess > 0
  noise <- measure_noise(record, state, union(support_of(record), which(out)))
  outside[out] <- noise$excess[out]
  noise$excess <- pmin(noise$excess, outside, ifelse(out, used$excess, Inf))
  rise <- (1 + noise$excess) / (1 + used$excess)
  changed <- any(log(c(rise, 1 / rise[out])) > 2 * tuning$noise_agreement)
  list(noise = noise, outside = outside, changed = changed)
}

#' Estimate, and measure the noise, until the two agree
#' @inheritParams measure_noise
#' @param solve Function of a record, returning it with a new estimate.
#' @param by_column Flag: whether the selected columns' own variances count.
#' @param slack Number: a solution also serves an inflation that is this far, in
#'   logs, from the one that it assumed.
#' @noRd
estimate_with_noise <- function(record, state, solve, by_column, slack) {
  noise <- record$noise
  if (any(is_adaptive(record), noise$inflation == 0)) {
    noise <- measure_noise(record, state)
  }
  if (by_column) {
    noise$excess <- noise$excess * (record$beta != 0)
  }
  retry_below <- if (by_column) Inf else 0
  found <- list(outside = zeros(record) + Inf)
  for (attempt in seq_len(tuning$rounds)) {
    used <- noise
    if (noise$inflation < retry_below) {
      retry_below <- tuning$noise_fall * noise$inflation
      used$inflation <- starting_inflation(record, noise$inflation)
    }
    solved <- solve(with_noise(record, used))
    if (by_column) {
      found <- column_noise(solved, state, used, found$outside)
    }
    noise <- found$noise %||% measure_noise(solved, state)
    if (isTRUE(abs(log(noise$inflation / used$inflation)) < slack)) {
      solved$noise$inflation <- noise$inflation
    }
    moved <- loss_of(record)$moved(noise$width, used$width)
    change <- c(log(noise$inflation / solved$noise$inflation), moved)
    if (all(abs(change) < tuning$noise_agreement, !isTRUE(found$changed))) {
      break
    }
    # The estimate carries over to the next attempt, and so does a search's
    # trace.
    record <- if (by_column) with_trace_of(record, solved) else record
    record <- adopt(record, solved, NA)
  }
  with_noise(solved, list(excess = noise$excess))
}

#' Estimate, and measure the clusters' variances, until the two agree
#'
#' Effects that have not been found look like the clusters' own, and can hide
#' each other. So the first search has a threshold that would let in a few false
#' columns, which the next drops. The threshold allows for looking again as the
#' clusters grow in number, and not the rows.
#' @inheritParams estimate_with_noise
#' @noRd
estimate_with_clusters <- function(record, state, solve) {
  hashed <- record$clusters$buckets > 0
  count <- if (hashed) effective_rows(record) else slot_count(record$clusters)
  threshold <- threshold_of(record, count)
  p <- max(record$moments$free / record$breadth, 1)
  few <- min(count / tuning$clusters_a_start, p / 2)
  lower <- stats::qchisq(min(few, tuning$cluster_starts) / p, 1, 0, FALSE)
  record <- with_noise(record, measure_noise(record, state))
  excess <- cluster_excess(record, state, c(threshold, min(lower, threshold)))
  used <- excess[, 2]
  for (attempt in seq_len(tuning$rounds)) {
    solved <- solve(with_noise(record, list(excess = used)))
    noise <- measure_noise(solved, state)
    same <- identical(solved$beta != 0, record$beta != 0) &&
      noises_agree(record, noise)
    if (same && attempt > 1) {
      break
    }
    record <- adopt(with_trace_of(record, solved), solved, NA)
    if (!same) {
      record <- with_noise(record, noise)
      excess <- cluster_excess(record, state, threshold)
    }
    # A column that still wavers stays out.
    used <- pmax(excess[, 1], used * (attempt >= tuning$rounds / 2))
  }
  solved
}
