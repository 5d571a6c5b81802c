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
  x <- input$x
  rows <- input$rows %||% seq_len(nrow(x))
  check_cells(x, record, rows, "newdata")
  offset <- as_offset(input$offset, record, rows, "newdata")
  any <- native_loss("gaussian") # there is no response to score
  count <- input$count %||% max(nrow(x), length(input$names))
  eta <- matrix(NA_real_, count, copies_of(record))
  if (length(rows)) {
    block <- list(x = x, y = 0 * offset, weights = 0 * offset, offset = offset)
    eta[rows, ] <- if (is.null(record$kronecker$time_scale)) {
      score_by_row(any, record, list(block), beta)$eta
    } else {
      slopes_alone(record, list(block), beta)
    }
  }
  names <- input$names %||% rownames(x)
  if (!is_softmax(record)) {
    return(stats::setNames(c(eta), names))
  }
  own <- 1 + match(record$classes, record$kronecker$predictors, 0)
  eta <- cbind(0 * eta[, 1], eta)[, own, drop = FALSE]
  structure(eta, dimnames = list(names, record$classes))
}

#' The hazard that the complete rows of an input pass through
#' @inheritParams linear_predictor
#' @param spell List of `entry` and `exit`, and of the event `y`.
#' @noRd
cumulative_hazard <- function(record, input, beta, spell) {
  n <- nrow(input$x)
  block <- c(list(
    x = input$x, weights = rep(1, n),
    offset = as_offset(input$offset, record, seq_len(n), "newdata")
  ), lapply(spell[c("y", "entry", "exit")], rep_len, n))
  rowSums(matrix(score_rows(record, list(block)[n > 0], beta)$curvature, n))
}

#' The chance of no event up to each of some times
#' @inheritParams linear_predictor
#' @param eta Double vector, from `linear_predictor()`.
#' @param times Numeric vector.
#' @noRd
survival_chances <- function(record, input, beta, eta, times) {
  chances <- vapply(as.double(times), function(time) {
    spell <- list(y = 0, entry = -Inf, exit = time)
    replace(
      eta, !is.na(eta), exp(-cumulative_hazard(record, input, beta, spell))
    )
  }, eta)
  matrix(
    chances, length(eta), length(times), dimnames = list(names(eta), times)
  )
}
