# The linear predictors of rows that the fit has not seen.

#' Read new rows; if the fit has seen none, all count as incomplete
#' @param record Record.
#' @param data Any object.
#' @param args Environment, the frame of a method.
#' @param caller Environment that it was called from.
#' @param response Flag: whether to read the response and the weights too.
#' @returns Input; if some rows were dropped, with the `names` or the `count` of
#'   all.
#' @noRd
rows_to_score <- function(record, data, args, caller, response = FALSE) {
  encoding <- encoding_of(record)
  if (record$nobs > 0) {
    data <- as_fit_reads(data, record)
    return(encoding$newdata(record, data, args, caller, response))
  }
  # Until a formula has had rows, it does not know the types of its variables.
  rows <- if (is.null(encoding$needs(record))) {
    encoding$newdata(record, data, args, caller)$x
  } else {
    as_data(data, "newdata")
  }
  if (nrow(rows) > 0) {
    warn("empty", "The fit has seen no rows, so every result is NA.")
  }
  c(no_input(record), list(
    rows = integer(), names = rownames(rows), count = nrow(rows)
  ))
}

#' The linear predictor of new rows
#' @param input Input, from `rows_to_score()`.
#' @param record Record.
#' @param beta Double vector.
#' @returns Double vector, or matrix with a column for each class.
#' @noRd
linear_predictor <- function(input, record, beta) {
  loss <- loss_of(record)
  block <- block_to_score(input, record)
  count <- input$count %||% max(nrow(block$x), length(input$names))
  eta <- matrix(NA_real_, count, copies_of(record))
  rows <- input$rows %||% seq_len(nrow(block$x))
  if (length(rows)) {
    eta[rows, ] <- loss$predictor(record, list(block), beta)
  }
  loss$shape_eta(eta, input$names %||% rownames(block$x), record)
}

#' The complete rows of an input, checked, as a block with no response
#' @inheritParams linear_predictor
#' @noRd
block_to_score <- function(input, record) {
  rows <- input$rows %||% seq_len(nrow(input$x))
  check_cells(input$x, record, rows, "newdata")
  offset <- as_offset(input$offset, record, rows, "newdata")
  list(x = input$x, y = 0 * offset, weights = 0 * offset, offset = offset)
}
