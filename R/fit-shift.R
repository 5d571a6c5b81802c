# `on_shift`: what becomes of a batch that fails a test of model-shift.R.

#' A Batch with the stream's new `typical` values, and any `shift` to warn of
#' @param batch Batch whose values are finite.
#' @param record Record that has yet to admit it.
#' @param input Input. With `force`, the batch is taken in silence; with
#'   `any_order`, it is not warned of.
#' @noRd
checked_for_shift <- function(batch, record, input) {
  columns <- encoding_of(record)$measurements(record, batch)
  block <- unfilled(batch$block, record, columns)
  screened <- screen_shifts(record, block, columns, batch$moments)
  if (identical(record$control$hold, 0)) {
    screened$after <- without_last(screened, batch$moments)
  }
  batch$typical <- screened$after
  if (length(screened$suspects) == 0 || batch$n < tuning$shift_values) {
    return(batch)
  }
  refuses <- identical(record$control$on_shift, "refuse")
  found <- if (refuses || !isTRUE(input$any_order)) {
    shifts_of(record, block, screened)
  }
  shifted <- screened$suspects[lengths(found) > 0]
  found <- unlist(found)
  if (length(found) && !isTRUE(input$force)) {
    batch$shift <- explain_shifts(record, columns[shifted], found)
    if (refuses) {
      abort_data(record$batches, "shift", batch$shift, hint = c(
        "If it is right, give it to `partial_fit()` with `force = TRUE`.",
        paste(
          'Or stream it with `on_shift = "warn"`, which a fit takes by',
          '`update(fit, control = list(on_shift = "warn"))`.'
        )
      ))
    }
  }
  batch$typical <- accept_shifts(
    record, batch$block, screened, shifted, names(found)
  )
  batch
}

#' For each suspect, the result of `shift_in()`
#' @param record Record that has yet to admit the block.
#' @param block Block.
#' @param screened List from `screen_shifts()`.
#' @noRd
shifts_of <- function(record, block, screened) {
  columns <- screened$after$columns[screened$suspects]
  x <- block$x[, columns[!is.na(columns)], drop = FALSE]
  # The columns of a spline are zero over much of its range.
  owners <- encoding_of(record)$owners(record)
  in_basis <- owners[columns] %in% owners[duplicated(owners)]
  gaps <- gap_shares(record, columns)
  lapply(seq_along(columns), function(k) {
    values <- if (is.na(columns[k])) screened$y else as.vector(x[, k])
    if (is_absent(record, columns[k], values)) {
      return(NULL)
    }
    past <- past_values(record, screened, screened$suspects[k], gaps[k])
    shift_in(unname(values), block$weights, past, in_basis[k])
  })
}

#' The share of the stream's values that were missing, in each of some columns
#' @param record Record.
#' @param columns Integer vector, with `NA` for the response.
#' @noRd
gap_shares <- function(record, columns) {
  if (!imputes(record)) {
    return(numeric(length(columns)))
  }
  numbers <- numbers_of(record)
  at <- match(1 + indicators_of(record)[numbers$variable], sources(record))
  # Only the indicator of a main effect counts gaps; without it, any may be one.
  shares <- ifelse(is.na(at), 1, record$moments$mean[at])
  shares[is.na(numbers$indicator)] <- 0
  vapply(columns, \(j) max(shares[numbers$column %in% j], 0), 0)
}

#' Whether values are those of an open column that a batch may have lacked
#' @param record Record.
#' @param column Number, or `NA` for the response.
#' @param values Double vector.
#' @noRd
is_absent <- function(record, column, values) {
  isTRUE(record$control$open_columns) && !is.na(column) && all(values == 0)
}

#' Say what has shifted, to follow "Batch 7 "
#' @param record Record.
#' @param columns Integer vector, with `NA` for the response.
#' @param found Character vector, from `shift_in()`.
#' @noRd
explain_shifts <- function(record, columns, found) {
  names <- record$columns[columns[!is.na(columns)]]
  what <- c(sprintf("column `%s`", names), "the response")[seq_along(found)]
  shown <- utils::head(paste(what, found), 3)
  more <- length(found) - length(shown)
  paste0(
    "is unlike the stream: ", paste(shown, collapse = "; "),
    if (more > 0) paste0("; and ", more, " more"), "."
  )
}

#' Warn that a batch which has shifted was learnt
#' @param record Record that has counted it.
#' @param shift String from `explain_shifts()`.
#' @noRd
warn_shift <- function(record, shift) {
  warn("shift", "Batch ", plain(record$batches), " ", shift, hint = c(
    "Check its units and the order of its columns. It has been learnt.",
    'To keep such a batch out, use `adiht_control(on_shift = "refuse")`.'
  ))
}
