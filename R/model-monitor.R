# The method assumes that every batch comes from one model. The monitor watches
# how each batch is predicted by the fit before it.
#
# Rows are pooled into windows. Each window gives z scores for a mean residual
# above zero, for one below zero, for predictions that overshoot, and for a rise
# in the loss. Page's CUSUM of each, S = max(S + z - allowance, 0), raises the
# alarm, once in a stream. The scores are scaled by the window's own spread, so
# that outlying rows cannot raise it, and each forgives a change that is too
# small to matter.

monitor_part <- new_part(
  new = function(start) {
    sums <- c(
      n = 0, loss = 0, loss2 = 0, residual = 0, residual2 = 0, variance = 0,
      slope = 0, slope2 = 0, explained = 0
    )
    list(monitor = list(
      window = sums, reference = sums,
      cusum = c(above = 0, below = 0, overshoot = 0, loss = 0),
      one_class = 0, # rows before the response first varied
      alarm = "", batch = 0
    ))
  },
  admit = function(record, batch) {
    if (!is.null(batch$window) && !nzchar(record$monitor$alarm)) {
      list(monitor = watch_batch(record, batch))
    }
  },
  # It follows one stream, by its predictions alone.
  ignores = setdiff(part_verbs, "admit")
)

#' The monitor, once it has seen a batch
#' @param record Record, before it admits the batch.
#' @param batch Batch, with the sums of src/forecast.h as its `window`.
#' @noRd
watch_batch <- function(record, batch) {
  monitor <- record$monitor
  if (one_class(record)) {
    monitor$one_class <- record$nobs
  }
  window <- monitor$window + batch$window
  if (is.finite(sum(window, monitor$reference))) {
    monitor$window <- window
  }
  if (monitor$window[["n"]] >= tuning$window) {
    monitor <- close_window(monitor, record, batch$n)
  }
  monitor
}

#' Judge a full window, and begin the next
#' @param monitor Monitor.
#' @param record Record, before it admits the batch.
#' @param n Number of rows in the batch.
#' @noRd
close_window <- function(monitor, record, n) {
  window <- monitor$window
  z <- window_scores(as.list(window), as.list(monitor$reference), record)
  z[!is.finite(z)] <- 0
  cusum <- monitor$cusum + z - tuning$cusum_allowance
  monitor$cusum <- cusum * (cusum > 0)
  # The reference leans on recent windows, as the loss falls with learning.
  # It waits while a rise is in doubt, so as not to follow it.
  if (monitor$cusum[["loss"]] < tuning$cusum_limit / 3) {
    monitor$reference <- tuning$memory * monitor$reference + window
  }
  monitor$window[] <- 0

  raised <- monitor$cusum > tuning$cusum_limit
  if (any(raised) || monitor$one_class >= tuning$window) {
    monitor <- with_alarm(monitor, raised, record, n)
  }
  monitor
}

#' A monitor with its alarm, if there is cause for one
#' @inheritParams close_window
#' @param raised Logical vector: whether each CUSUM has passed its limit.
#' @noRd
with_alarm <- function(monitor, raised, record, n) {
  # The fit may soon predict well again, but only by losing those rows.
  share <- abs(mean_response(record$moments) - loss_of(record)$range)
  lost <- has_past(record) &&
    monitor$one_class * min(share, 0.5) > tuning$lost_cases
  late_class <- (any(raised) || lost) && monitor$one_class >= tuning$window &&
    monitor$one_class > (record$nobs + n) * tuning$one_class_share
  # A fit that forgets is expected to meet change.
  if (late_class || (any(raised) && !forgets(record$control))) {
    monitor$alarm <- if (late_class) "class" else names(which(raised))[1]
    monitor$batch <- record$batches
  }
  monitor
}

#' The z scores of a window
#' @param window,reference Lists of the monitor's sums.
#' @param record Record, before it admits the batch.
#' @noRd
window_scores <- function(window, reference, record) {
  n <- window$n
  loss <- loss_of(record)
  # A variance that the model gives is a floor under the window's own.
  modelled <- \(sum) if (record$control$weighting != "sampling") loss$known(sum)
  # The fit that made the predictions is uncertain too.
  rows <- if (record$intercept) effective_rows(record) else reference$n
  usual <- if (record$intercept) 0 else reference$residual / reference$n
  noise <- max(window$residual2, modelled(window$variance))
  level <- (window$residual - n * usual) / sqrt(noise)
  level <- (c(level, -level) - tuning$small_shift * sqrt(n)) /
    sqrt(1 + n / rows)

  spent <- loss$total_dispersion(n * record$noise$inflation, window$loss)
  # The winner's curse: a column that only just passed the threshold overshoots.
  luck <- threshold_of(record) / 2 * model_size(record$beta)
  overfit <- luck * spent / effective_rows(record)
  forgiven <- tuning$small_overshoot * window$explained + overfit
  overshoot <- (window$slope - forgiven) /
    sqrt(max(window$slope2, modelled(window$explained)))

  c(level, overshoot, loss$loss_alarm(loss_rise(window, reference)))
}

#' The z score of a rise in the mean loss
#' @inheritParams window_scores
#' @noRd
loss_rise <- function(window, reference) {
  n <- window$n
  spread <- function(sums) sums$loss2 / sums$n - (sums$loss / sums$n)^2
  (window$loss / n - tuning$small_rise * reference$loss / reference$n) /
    sqrt(max(spread(window), spread(reference), 0) * (1 / n + 1 / reference$n))
}

#' What an alarm means, and its remedy
#' @param monitor Monitor that has raised an alarm.
#' @returns Two strings.
#' @noRd
explain_alarm <- function(monitor) {
  shuffle <- paste(
    "If the rows are sorted, shuffle them, or let `adiht_stream()` read them",
    "from a file, in two `passes`."
  )
  forget <- paste(
    "If the model drifts or has shifted, set `half_life` or `forget` in",
    "`adiht_control()`."
  )
  switch(monitor$alarm,
    class = c(
      paste0(
        "The first ", counted(monitor$one_class, "row"), " had only one ",
        "class of response, unlike later ones: the rows seem to be sorted."
      ),
      paste(shuffle, "Or raise `hold` in `adiht_control()` well past that.")
    ),
    overshoot = ,
    loss = c(
      "New rows are predicted worse than earlier ones: the stream has shifted.",
      paste(forget, shuffle)
    ),
    c(
      paste0(
        "The response has moved ", monitor$alarm, " what earlier rows ",
        "predict: the stream is sorted, or has shifted."
      ),
      paste(shuffle, forget)
    )
  )
}

#' Whether the user has been warned of the stream
#' @param record Record.
#' @noRd
has_alarmed <- function(record) nzchar(record$monitor$alarm)

#' Warn of an alarm that an update has raised
#' @param before,after Records.
#' @param holds Flag: whether the estimator can hold rows.
#' @noRd
warn_stream <- function(before, after, holds) {
  if (after$monitor$alarm != before$monitor$alarm) {
    text <- explain_alarm(after$monitor)
    batch <- plain(after$monitor$batch)
    but <- if (!holds) "`passes` and `hold` need a fit with no `schedule`."
    warn("stream", "Batch ", batch, ": ", text[1], hint = c(text[2], but))
  }
}

#' The lines that recall an alarm, if there has been one
#' @param record Record.
#' @noRd
recall_alarm <- function(record) {
  if (nzchar(record$monitor$alarm)) {
    strwrap(paste0(
      "Warning at batch ", plain(record$monitor$batch), ": ",
      explain_alarm(record$monitor)[1]
    ))
  }
}
