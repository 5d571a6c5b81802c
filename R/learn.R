#' Learn from one batch, in place
#'
#' Nothing in the fit changes before `commit()`.
#' @param fit A fit.
#' @param record Record, as read from `fit`.
#' @param input Input, for `as_batch()`.
#' @noRd
learn <- function(fit, record, input) {
  before <- record
  state <- fit$state
  if (!is.null(input$design)) {
    wider <- widen(record, state, input$design)
    record <- wider$record
    state <- wider$state
  }
  record$batches <- record$batches + 1
  record$dropped <- record$dropped + (input$dropped %||% 0)
  batch <- as_batch(input, record, record$batches)
  record["classes"] <- list(batch$classes)
  record$has_offset <- record$has_offset || batch$has_offset
  if (batch$n == 0) {
    commit(fit, list(record = note_history(record, 0, NA), state = state))
    return(invisible(fit))
  }

  record <- check_custom_loss(record, batch$block)
  loss <- NA
  if (record$nobs > 0) {
    ahead <- score_rows(record, list(batch$block), record$beta)
    loss <- sum(batch$block$weights * ahead$deviance) / sum(batch$block$weights)
    record <- score_candidates(record, batch$block)
    record <- watch_stream(record, batch$block, ahead)
  }
  # An estimate that predicted the batch well is a safe start for it.
  safe <- isTRUE(loss * record$moments$weight < 10 * record$deviance)
  change <- conclude(admit(record, batch), state, safe)
  change$record <- note_history(change$record, batch$n, loss)
  commit(fit, change)
  warn_if_new(before, change$record)
  invisible(fit)
}

#' Estimate, and release the rows that need not stay
#' @param record Record that has admitted a batch.
#' @param state External pointer, which is not changed.
#' @param safe Flag: whether the last estimate is known to be a good start.
#' @returns Change, for `commit()`.
#' @noRd
conclude <- function(record, state, safe) {
  change <- if (is.null(record$working)) {
    list(record = estimate(record, state, safe), state = state)
  } else {
    estimate_in_working_set(record, state, safe)
  }
  record <- change$record
  count <- blocks_to_release(record)
  if (count > 0) {
    point <- expansion_point(record, change$state)
    record <- distrust_past(record, change$state, point)
    change[c("record", "journal")] <-
      fold(record, change$state, count, column_centres(record), point)
  }
  change
}

#' Give the warnings that an update has brought
#' @param before,after Records.
#' @noRd
warn_if_new <- function(before, after) {
  if (after$monitor$alarm != before$monitor$alarm) {
    warn_stream(after$monitor)
  }
  if (isTRUE(after$working$full) && !before$working$full) {
    warn_working_set(after)
  }
}

#' Count a batch in, and hold its rows
#' @param record Record.
#' @param batch Batch with at least one row.
#' @noRd
admit <- function(record, batch) {
  forget <- record$control$forget
  record$moments <- batch$moments
  if (record$nobs == 0) {
    record$centre <- column_centres(record)
  }
  if (forget < 1) {
    record <- discount(record, forget)
  }
  record$likelihood <- record$likelihood + batch$likelihood
  record$updates <- record$updates + 1
  record$nobs <- record$nobs + batch$n
  record$unsearched <- record$unsearched + batch$n
  record$exposure <- record$exposure * forget^(1:2) + batch$n
  record$held <- hold_block(
    record$held, batch$block, !has_loss(record, "batch")
  )
  record
}

#' Lower the weight of all rows so far
#' @param record Record.
#' @param factor Number between 0 and 1.
#' @noRd
discount <- function(record, factor) {
  for (part in c("inter", "constant", "discount")) {
    record$past[[part]] <- factor * record$past[[part]]
  }
  record$past$surprise <- factor^2 * record$past$surprise
  tally <- record$past$tally
  record$past$tally <- tally * factor^(1 + (names(tally) == "scores"))
  record$held <- lapply(record$held, function(block) {
    block$weights <- factor * block$weights
    block
  })
  record
}

#' The linear predictor, deviance, residual and curvature of some rows
#' @param record Record.
#' @param blocks List of blocks.
#' @param beta Double vector, or matrix with a column for each model.
#' @returns List of four matrices, with a column for each model. A whole-batch
#'   loss has only the mean `deviance`.
#' @noRd
score_rows <- function(record, blocks, beta) {
  loss <- loss_arguments(record, blocks)
  if (!is.null(loss$whole)) {
    return(
      list(deviance = 2 * loss$whole(beta, FALSE)$value / held_rows(blocks))
    )
  }
  .Call(C_score, list(
    engine = engine(record), loss = loss, rows = blocks,
    centre = record$centre, beta = beta
  ))
}
