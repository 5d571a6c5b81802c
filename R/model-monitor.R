# The method assumes that every batch comes from one model. The monitor watches
# how each batch is predicted by the fit before it.
#
# Rows are pooled into windows. Each window gives z scores for a mean residual
# above zero, for one below zero, for predictions that overshoot, and for a rise
# in the loss. A CUSUM of each raises the alarm, once in a stream. The scores
# are scaled by the window's own spread, so that outlying rows cannot raise it,
# and each forgives a change that is too small to matter.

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
  # It follows one stream, by its predictions alone.
  ignores = part_verbs
)

#' Watch one batch
#' @param record Record, before it admits the batch.
#' @param block Block.
#' @param ahead List from `score_rows()`, for the estimate.
#' @noRd
watch_stream <- function(record, block, ahead) {
  monitor <- record$monitor
  if (nzchar(monitor$alarm) || is.null(ahead$residual)) {
    return(record)
  }
  if (one_class(record)) {
    monitor$one_class <- record$nobs
  }
  sums <- window_sums(record, block, ahead)
  if (all(is.finite(sums + monitor$window + monitor$reference))) {
    monitor$window <- monitor$window + sums
  }
  if (monitor$window[["n"]] >= tuning$window) {
    monitor <- close_window(monitor, record, length(block$y))
  }
  record$monitor <- monitor
  record
}

#' What one batch adds to the window
#' @inheritParams watch_stream
#' @noRd
window_sums <- function(record, block, ahead) {
  family <- loss_of(record)
  response <- response_moments(record$moments)
  # In these units a gaussian response of any scale can be squared twice.
  spread <- 1
  if (family$dispersion == "free") {
    spread <- sqrt(sum(response$variance) + rounding_variance(record))
  }
  loss <- block$weights * ahead$deviance / spread^2
  residual <- block$weights * ahead$residual / spread
  variance <- block$weights * ahead$curvature
  signal <- (ahead$eta - null_model(record)[1] - response$mean[2]) / spread
  slope <- -residual * signal
  c(
    length(loss), sum(loss), sum(loss^2), sum(residual), sum(residual^2),
    sum(variance), sum(slope), sum(slope^2), sum(variance * signal^2)
  )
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
  monitor$cusum <- pmax(monitor$cusum + z - tuning$cusum_allowance, 0)
  # The reference leans on recent windows, as the loss falls with learning.
  # It waits while a rise is in doubt, lest it follow the rise.
  if (monitor$cusum[["loss"]] < tuning$cusum_limit / 3) {
    monitor$reference <- tuning$memory * monitor$reference + window
  }
  monitor$window[] <- 0

  raised <- monitor$cusum > tuning$cusum_limit
  # The fit may soon predict well again, but only by losing those rows.
  share <- abs(response_moments(record$moments)$mean[1] - loss_of(record)$range)
  lost <- has_past(record) &&
    monitor$one_class * min(share, 0.5) > tuning$lost_cases
  late_class <- (any(raised) || lost) && monitor$one_class >= tuning$window &&
    monitor$one_class > (record$nobs + n) * tuning$one_class_share
  # With `forget`, the user expects change.
  if (late_class || (any(raised) && record$control$forget == 1)) {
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
  kind <- loss_of(record)$dispersion
  free <- kind != "fixed" || record$control$weighting == "sampling"
  # The fit that made the predictions is uncertain too.
  rows <- if (record$intercept) effective_rows(record) else reference$n
  usual <- if (record$intercept) 0 else reference$residual / reference$n
  noise <- max(window$residual2, if (!free) window$variance)
  level <- (window$residual - n * usual) / sqrt(noise)
  level <- (c(level, -level) - tuning$small_shift * sqrt(n)) /
    sqrt(1 + n / rows)

  calibrated <- kind == "calibrated"
  spent <- if (calibrated) n * record$noise$inflation else window$loss
  # A column that has only just passed the threshold was lucky to.
  luck <- threshold_of(record) / 2 * model_size(record$beta)
  overfit <- luck * spent / effective_rows(record)
  forgiven <- tuning$small_overshoot * window$explained + overfit
  overshoot <- (window$slope - forgiven) /
    sqrt(max(window$slope2, if (!free) window$explained))

  # For other families, the loss moves with the columns' distribution too.
  spread <- function(sums) sums$loss2 / sums$n - (sums$loss / sums$n)^2
  rise <- (window$loss / n - tuning$small_rise * reference$loss / reference$n) /
    sqrt(max(spread(window), spread(reference), 0) * (1 / n + 1 / reference$n))
  c(level, overshoot, if (kind == "free") rise else 0)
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
    "If the model drifts or has shifted, set `forget` below 1 in",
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
#' @param guarded Flag: whether the estimator can hold rows.
#' @noRd
warn_stream <- function(before, after, guarded) {
  if (after$monitor$alarm != before$monitor$alarm) {
    text <- explain_alarm(after$monitor)
    batch <- plain(after$monitor$batch)
    but <- if (!guarded) "`passes` and `hold` need a fit with no `schedule`."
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
