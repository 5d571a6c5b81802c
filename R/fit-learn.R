#' Learn from one batch, in place: the five steps of docs/architecture.md
#' @param fit A fit, in which nothing changes before the last step.
#' @param record Record, as read from `fit`.
#' @param input Input, for `as_batch()`.
#' @param watch Flag: whether to warn of the order of the rows, and of the
#'   linearisation error.
#' @noRd
learn <- function(fit, record, input, watch = TRUE) {
  input <- rows_that_count(input, record$batches + 1)
  draft <- make_room(record, fit$state, input)
  coded <- passes_through(input$x, draft$record)
  batch <- as_batch(input, draft$record, coded) # 1. Check
  draft <- replanned(draft, batch$block) # new classes or time intervals
  after <- note_response(draft$record, batch)
  if (batch$n == 0) {
    return(conclude(fit, as_draft(after, draft$state), record))
  }
  batch$lags <- can_lag(after, batch$block)
  after <- if (batch$lags) after else pooled(after) # any moments that waited
  batch <- compared(batch, after, input, watch) # 2. Predict
  draft <- as_draft(admit(after, batch), draft$state)
  draft <- take_in(draft, batch$surprise) # 3. Release; 4. Refresh
  draft <- serially_tested(draft, batch$fresh %||% batch$block)
  conclude(fit, draft, record, batch$n, batch$loss %||% NA) # 5. Commit
  if (!is.null(batch$shift)) warn_shift(after, batch$shift)
  # A pilot's expansions suit the end of the stream, and are judged only there.
  if (all(watch, draft$record$unsearched == 0, is.null(record$pilot))) {
    warn_error(fit, final = FALSE)
  }
  invisible(fit)
}

#' A Batch that has been predicted, and compared with the stream so far
#' @param batch Batch with at least one row.
#' @param record Record that has yet to admit it.
#' @inheritParams learn
#' @noRd
compared <- function(batch, record, input, watch) {
  batch <- checked_for_shift(measured(batch, record), record, input)
  warn_weights(record, batch)
  # To the monitor, each new cluster would look like a shift.
  watches <- estimator_of(record)$watches(record)
  batch$window <- if (all(watch, is.null(input$cluster), watches)) batch$window
  batch
}

#' A Draft that has counted a batch, and has any new columns and classes of it
#' @param record Record.
#' @param state External pointer, which is not changed.
#' @param input Input.
#' @noRd
make_room <- function(record, state, input) {
  draft <- as_draft(record, state)
  if (!is.null(input$record)) {
    draft <- empty_draft(choose_storage(restarted(record, input$record)))
  } else if (!is.null(input$map)) {
    draft <- make_space(draft, input$map$width, record$batches + 1)
    if (is.null(input$map$from)) {
      draft$record <- constrained(with_names(draft$record, input$map))
    } else {
      draft <- reshaped(draft, input$map)
    }
  }
  if (!is.null(input$fills)) {
    draft <- refilled(draft, input$fills)
  }
  record <- count_batch(draft$record, input$dropped, input$gaps)
  classes <- classes_with(input$y, record, record$batches)
  if (!identical(classes, record$classes)) {
    record <- reclassed(record, classes)
  }
  as_draft(record, draft$state)
}

#' A record with more classes, of which a new one may be the failure
#' @param record Record.
#' @param classes Character vector or `NULL`.
#' @noRd
reclassed <- function(record, classes) {
  swapped <- isTRUE(loss_of(record)$coding(classes)[1] != record$classes[1])
  if (record$nobs > 0 && swapped) {
    before <- null_model(record)
    after <- null_model(revise(record, "flip", identity))
    record <- revise(record, "flip", function(beta) before + after - beta)
  }
  with_classes(record, classes)
}

#' Count a batch in, and hold its rows
#' @param record Record.
#' @param batch Batch with at least one row.
#' @noRd
admit <- function(record, batch) {
  record <- with_noise(record, loss_of(record)$check(record, batch$block))
  record <- estimator_of(record)$observe(record, batch$block)
  if (forgets(record$control)) {
    record <- revise(record, "discount", discount_by(record, batch$block))
  }
  record <- revise(record, "admit", batch)
  if (record$updates == 1) recentre(record, column_centres(record)) else record
}

#' A Draft that, at a refresh, has tested its batch for undeclared clusters
#' @param draft Draft.
#' @param block Block.
#' @noRd
serially_tested <- function(draft, block) {
  record <- draft$record
  if (record$unsearched > 0 || !supports(record, "clusters")) {
    return(draft)
  }
  as_draft(with_serial_sums(record, block), draft$state, draft$journal)
}

#' Make a draft the fit, and give the warnings that it has brought
#' @param fit A fit.
#' @param draft Draft.
#' @param before Record that the draft started from.
#' @param n,loss Numbers, for the history: the batch's rows and mean loss.
#' @noRd
conclude <- function(fit, draft, before, n = 0, loss = NA) {
  after <- note_history(draft$record, n, loss)
  commit(fit$state, as_draft(after, draft$state, draft$journal))
  warn_stream(before, after, supports(before, "holding"))
  if (is_clustered(after)) {
    announce_buckets(before, after)
  }
  if (after$unsearched == 0) {
    warn_caveat(before, after)
    warn_serial(before, after)
    storage_of(before)$warn(before, after)
  }
  invisible(fit)
}

#' Warn, once, if a fit's coefficients may be far from those of all its rows
#' @param fit A fit that has just been refreshed.
#' @param final Flag: whether its stream has ended.
#' @noRd
warn_error <- function(fit, final = TRUE) {
  record <- open_record(fit)
  if (record$warned || has_alarmed(record) || forgets(record$control)) {
    return()
  }
  settled <- final || !is_early(record) # the error of the first rows soon fades
  bar <- warned_error(record, final)
  texts <- list(
    explain_start(record),
    if (settled) explain_error(remaining_error(record), bar),
    if (settled) explain_outliers(record, fit$state)
  )
  first <- Position(length, texts)
  if (!is.na(first)) {
    commit(fit$state, list(record = having_warned(record), state = fit$state))
    kind <- if (first == 3) "outlier" else c("damage", "stream")
    warn(kind, texts[[first]][1], hint = texts[[first]][2])
  }
}

#' The error that is warned of
#'
#' It is larger if there is no subsample to measure it.
#' @param record Record.
#' @inheritParams warn_error
#' @noRd
warned_error <- function(record, final) {
  if (sampled_rows(record) == 0) {
    return(tuning$rough_error)
  }
  estimator_of(record)$warned_error(final)
}
