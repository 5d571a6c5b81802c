#' Check a batch, and put it in the form that C reads
#' @param input Input: list of the design `x`; the `y`, `weights` and `offset`
#'   as given; perhaps a `subset` and a `cluster`; and, if some were dropped,
#'   the user's numbers of the `rows`.
#' @param record Record that has counted the batch, and knows its classes.
#' @param coded Flag: whether coded rows may stay so.
#' @returns Batch: list of the `block` of rows with positive weight (`x`, `y`,
#'   `weights`, `offset`), their number `n`, the user's numbers of the `rows`,
#'   the constant part of its `likelihood`, its `reference` sums, the sum
#'   and count of a formula's `offsets` that came as an argument, whether it
#'   `has_offset` and `has_weights`, whether binomial weights are `fractional`,
#'   and whether it is `joinable` to other blocks.
#' @noRd
as_batch <- function(input, record, coded = FALSE) {
  where <- record$batches
  loss <- loss_of(record)
  x <- if (coded) input$x else built(input$x, engine_of(record))
  rows <- input$rows %||% seq_len(nrow(x))
  response <- as_response(input$y, record, where)
  y <- check_vector(response$y, "response", rows, where)
  check_range(y, record, rows, where)
  weights <- as_weights(input$weights, rows, where)
  trials <- response$trials
  block <- list(
    x = x, y = y, weights = weights,
    offset = as_offset(input$offset, record, rows, where)
  )
  if (!identical(trials, 1)) {
    block$weights <- weights * trials
  }
  block$entry <- response$entry
  block$exit <- response$exit
  block$copies <- if (record$control$weighting == "frequency") weights
  block$cluster <- as_clusters(input$cluster, record, rows, where)
  if (length(y) && min(block$weights) == 0) {
    used <- block$weights > 0
    block <- block_rows(block, used)
    rows <- rows[used]
    trials <- rep_len(trials, length(used))[used]
  }
  weighted <- !is.null(input$weights)
  alike <- all(coded, !weighted, is.null(input$offset), identical(trials, 1))
  table <- (if (alike) response_table(y)) %||% block
  list(
    block = block, n = length(rows), rows = rows,
    likelihood = loss$constant(
      table$y, table$weights, trials, table$copies %||% 1
    ),
    reference = loss$reference(table),
    offsets = c(sum(input$given_offset), length(input$given_offset)),
    has_offset = !is.null(input$offset), has_weights = weighted,
    fractional = weighted && loss$fractional(weights),
    joinable = supports(record, "joining")
  )
}

#' Responses as a Block of frequencies, with no `x`; `NULL` if many differ
#' @param y Double vector.
#' @noRd
response_table <- function(y) {
  found <- distinct_values(y)
  if (!is.null(found)) {
    n <- found$counts
    list(y = y[found$rows], weights = n, offset = 0 * n, copies = n)
  }
}

#' An input without the rows that its subset or its weights leave out
#' @param input Input.
#' @param where Number, the batch.
#' @noRd
rows_that_count <- function(input, where) {
  if (is.object(input$y)) {
    input$y <- bare_response(input$y)
  }
  if (is.null(input$weights) && is.null(input$subset)) {
    return(input)
  }
  n <- nrow(input$x)
  rows <- subset_rows(input$subset, n, rownames(input$x), where) %||% seq_len(n)
  if (!is.null(input$weights)) {
    input$weights <- unwrapped(input$weights)
    check_length(input$weights, "weights", n, where)
    rows <- rows[!input$weights[rows] %in% 0]
  }
  if (identical(rows, seq_len(n))) {
    return(input)
  }
  input$rows <- input$rows %||% seq_len(n)
  for (name in c("x", "y", "weights", "offset", "cluster", "rows")) {
    if (!is.null(input[[name]])) {
      what <- if (name == "y") "response" else name
      check_length(numeric(NROW(input[[name]])), what, n, where)
      input[[name]] <- column_rows(input[[name]], rows)
    }
  }
  input
}

#' The rows that a `subset` picks, as in [glm()]; `NULL` for all
#' @param subset Any object.
#' @param n Number of rows.
#' @param names Character vector or `NULL`, their names.
#' @param where Number, the batch.
#' @noRd
subset_rows <- function(subset, n, names, where) {
  if (is.null(subset)) {
    return(NULL)
  }
  rows <- if (is.logical(subset)) {
    if (length(subset) %in% c(1, n)) which(rep_len(subset, n))
  } else if (is.character(subset)) {
    match(subset, names)
  } else if (is.numeric(subset)) {
    tryCatch(seq_len(n)[subset], error = function(e) NULL)
  }
  if (is.null(rows) || anyNA(rows)) {
    abort_data(
      where, "argument", "has ", counted(n, "row"), ", and `subset` must be ",
      "TRUE or FALSE for each, or name some of them."
    )
  }
  rows
}

#' Check a vector with a finite number for each row
#' @param values Any object.
#' @param what String, its name in messages.
#' @param rows Integer vector, the rows' numbers in the user's batch.
#' @param where Number, the batch; or string, the argument.
#' @noRd
check_vector <- function(values, what, rows, where) {
  check_length(values, what, length(rows), where)
  values <- as.double(values)
  if (!is.finite(sum(values)) && !all(is.finite(values))) {
    first <- which(!is.finite(values))[1]
    abort_data(
      where, "value", "has ", format(values[first]), " in row ", rows[first],
      " of the ", what, "."
    )
  }
  values
}

#' Check a vector with a number, or `NA`, for each row
#' @inheritParams check_vector
#' @param n Number of rows.
#' @noRd
check_length <- function(values, what, n, where) {
  if (!is_numbers(values)) {
    abort_data(
      where, "argument", "must have numbers for the ", what, ", not ",
      describe(values), "."
    )
  }
  if (length(values) != n) {
    abort_data(
      where, "shape", "has ", counted(n, "row"), ", but ",
      counted(length(values), "value"), " of the ", what, "."
    )
  }
}

#' Check the weights
#' @param weights Any object; `NULL` for ones.
#' @param rows Integer vector, the rows' numbers in the user's batch.
#' @param where Number, the batch.
#' @noRd
as_weights <- function(weights, rows, where) {
  if (is.null(weights)) {
    return(rep(1, length(rows)))
  }
  weights <- check_vector(weights, "weights", rows, where)
  if (any(weights < 0)) {
    first <- which(weights < 0)[1]
    abort_data(
      where, "value", "has the negative weight ", format(weights[first]),
      " in row ", rows[first], "."
    )
  }
  weights
}

#' Check the offset
#' @param offset Any object; `NULL` for zeros.
#' @param record Record.
#' @inheritParams check_vector
#' @noRd
as_offset <- function(offset, record, rows, where) {
  if (!is.null(offset) && !supports(record, "offsets")) {
    abort_data(
      where, "offset", "has an offset, which a multinomial cannot take."
    )
  }
  if (!is.null(offset)) {
    return(check_vector(unwrapped(offset), "offset", rows, where))
  }
  if (record$has_offset && length(rows)) {
    abort_data(
      where, "offset", "has no offset, but the model was fitted with one.",
      hint = "Pass `offset`; zeros, if these rows have none."
    )
  }
  numeric(length(rows))
}

#' Name the first cell of a matrix that is not finite, if there is one
#' @param x Double matrix or dgCMatrix.
#' @param record Record.
#' @inheritParams check_vector
#' @noRd
check_cells <- function(x, record, rows, where) {
  x <- built(x)
  values <- if (isS4(x)) x@x else x
  if (is.finite(sum(values)) || all(is.finite(values))) {
    return(invisible())
  }
  first <- which(!is.finite(values))[1]
  cell <- if (isS4(x)) {
    c(x@i[first] + 1, findInterval(first - 1, x@p))
  } else {
    arrayInd(first, dim(x))
  }
  abort_data(
    where, "value", "has ", format(values[first]), " in row ", rows[cell[1]],
    " of column ", ticked(record$columns[cell[2]]), ".",
    hint = if (is.na(values[first]) && !imputes(record)) {
      "To fill in missing values, start the fit with `impute = TRUE`."
    }
  )
}

#' A Batch with all that an update needs of its rows, from one call
#'
#' That gives the stream's new `moments`, which also checks the values. If the
#' fit has an estimate, it gives the batch's mean `loss` under that and under
#' the intercept alone, its `surprise`, and the sums that it adds to the
#' monitor's `window`. Any half-life is applied first.
#' @param batch Batch with at least one row.
#' @param record Record.
#' @param predict Flag: whether to give those.
#' @noRd
measured <- function(batch, record, predict = record$nobs > 0) {
  half_life <- record$control$half_life
  if (!is.null(half_life)) {
    batch <- aged(batch, half_life, loss_of(record)$reference)
  }
  rows <- list(batch$fresh %||% batch$block)
  args <- list(
    engine = engine_of(record), block = batch$block, rows = rows,
    kept = kept(record), forget = discount_by(record, batch$block)
  )
  if (predict) {
    args$loss <- loss_of(record)$core(record, rows)
    null <- (record$moments$lag %||% list(null = null_intercept(record)))$null
    args$null <- null
    args$lagging <- if (isTRUE(batch$lags)) lagging(record, batch$n, null)
    args$usual <- null %||% null_model(record)[1]
  }
  found <- .Call(C_admit, c(args, record))
  if (found$large + found$small > 0) {
    check_cells(batch$block$x, record, batch$rows, record$batches)
    problem <- if (found$large > 0) "large" else "small"
    abort_magnitude(
      batch$block, found[[problem]], problem, record, batch$rows, record$batches
    )
  }
  c(batch, found, surprise = surprise_of(record, rows[[1]], found$loss[1]))
}

#' Report values whose squares overflow or underflow
#' @param block Block.
#' @param j Number, a position in the moments.
#' @param problem String, `"large"` or `"small"`.
#' @param record Record.
#' @inheritParams as_weights
#' @noRd
abort_magnitude <- function(block, j, problem, record, rows, where) {
  others <- c(1, length(record$columns) + 2:3)
  j <- c(sources(record), others[-1])[j]
  if (j %in% others) {
    part <- match(j, others)
    values <- block[[c("weights", "y", "offset")[part]]]
    what <- paste("the", c("weights", "response", "offset")[part])
  } else {
    values <- block$x[, j - 1]
    what <- paste("column", ticked(record$columns[j - 1]))
  }
  worst <- which.max(abs(values))
  abort_data(
    where, "value", "has ", format(values[[worst]]), " in row ", rows[worst],
    " of ", what, ", which is too ", problem, ": the sum of squares would ",
    if (problem == "large") "overflow." else "underflow.",
    hint = "Rescale it."
  )
}
