# Numbered columns, as in a libsvm file: V1 up to the highest so far, and V0 if
# there has been one. A column that is new was zero in every row before it, so
# the summaries stay exact.
#
# A batch is a data frame of `y` and `(sparse)`, a dgCMatrix whose first column
# is V0. In all else the fit is one from a matrix. Its design has the `numbered`
# formula, the `constants` of its response, `na_action`, and whether to
# `keep_all` columns.

sparse_encoding <- utils::modifyList(matrix_encoding, list(
  batch = function(record, batch, job) {
    if (is.data.frame(batch)) {
      check_no_extras(job$extras)
      sparse_input(batch, record, record$batches + 1)
    } else {
      matrix_encoding$batch(record, batch, job)
    }
  },
  formula = function(record) record$design$numbered,
  terms = function(record) {
    check_variable_count(length(record$columns), hint = NULL)
    stats::terms(stats::reformulate(
      record$columns, record$design$numbered[[2]], record$intercept, globalenv()
    ))
  },
  as_given = function(record) list(formula = record$design$numbered),
  constants = function(record) as.list(record$design$constants, sorted = TRUE),
  aspects = function(record) {
    list(
      formula = record$design$numbered, "`keep`" = record$design$keep_all,
      "formula's constants or functions" =
        by_package(as.list(record$design$constants))
    )
  },
  pool = function(records) range(vapply(records, index_range, numeric(2))),
  map = function(record, design) widening_map(record, design),
  smaller = function(record, formula) {
    abort_refit("a fit of `y ~ .` to a libsvm file has every column.")
  },
  kept = function(record) kept_or_all(record),
  keeping = function(record, keep) keeping_or_all(record, keep)
))

#' Whether a batch has numbered columns
#' @param batch Any object.
#' @noRd
is_numbered <- function(batch) {
  is.data.frame(batch) && isS4(.subset2(batch, "(sparse)"))
}

#' The record and the first input of such a batch
#' @param batch Data frame.
#' @inheritParams formula_start
#' @noRd
sparse_start <- function(formula, batch, settings, keep, extras, na_action) {
  response <- formula[[2]]
  if (!identical(formula[[3]], quote(.)) || !"y" %in% all.vars(response)) {
    abort(
      "formula", "For all the columns of a libsvm file, the formula is ",
      "`y ~ .`, perhaps with a function of `y`.",
      hint = "For any other model, name each of its columns, as in `y ~ V3`."
    )
  }
  check_no_extras(extras)
  env <- environment(formula) %||% globalenv()
  code <- stats::setNames(list(response), deparse1(response))
  check_rowwise(code, batch["y"], env, 1, thorough = TRUE)
  keep <- keep_names(keep)
  # Columns that the model names are there from the start.
  named <- c(keep, unlist(lapply(settings$constraints, names)))
  named <- grep("^V\\d{1,7}$", named, value = TRUE)
  ends <- range(
    1, used_indices(batch[["(sparse)"]]), as.double(substring(named, 2))
  )
  design <- list(
    numbered = `environment<-`(formula, globalenv()), na_action = na_action,
    constants = lean_environment(setdiff(all.names(response), "y"), env),
    keep_all = isTRUE(keep)
  )
  columns <- sprintf("V%d", ends[1]:ends[2])
  record <- new_record(settings, design, columns, check_keep(keep, columns))
  input <- sparse_input(batch, record, 1, imputes(settings))
  matrix_start(record, input, settings, keep)
}

#' Refuse what would need a column by its name
#' @param extras List of the expressions for `weights`, `offset` and `subset`.
#' @noRd
check_no_extras <- function(extras) {
  for (name in names(without_nulls(extras))) {
    abort(
      "argument", ticked(name), " cannot go with `y ~ .` on a libsvm file.",
      hint = "Name each of the model's columns, or give a function as source."
    )
  }
}

#' Read such a batch
#' @param batch Data frame.
#' @param record Record.
#' @param where Number, the batch.
#' @returns Input, with a `map` if the batch has new columns.
#' @param impute Flag: whether rows with missing predictors stay.
#' @noRd
sparse_input <- function(batch, record, where, impute = imputes(record)) {
  if (!is_numbered(batch)) {
    abort_data(
      where, "argument", "is a table, but the fit was started from a libsvm ",
      "file."
    )
  }
  design <- record$design
  x <- batch[["(sparse)"]]
  ends <- range(index_range(record), used_indices(x))
  y <- evaluating(
    where, eval(design$numbered[[2]], list(y = batch$y), design$constants)
  )
  input <- list(x = between_indices(x, ends), y = y)
  with_na <- list(y = which(is.na(batch$y)))
  with_na$x <- if (!impute) incomplete_rows(x)
  if (any(lengths(with_na)) && omits_rows(design$na_action)) {
    rows <- seq_len(nrow(x))[-unlist(with_na)]
    input <- c(lapply(input, column_rows, rows), list(
      rows = rows, dropped = nrow(x) - length(rows),
      gaps = lapply(Filter(length, with_na), function(rows) "nan")
    ))
  }
  if (any(ends != index_range(record))) {
    input$map <- widening_map(record, ends)
  }
  input
}

#' The rows of a matrix that have a missing value
#' @param x Matrix, dgCMatrix or data frame.
#' @noRd
incomplete_rows <- function(x) {
  if (isS4(x)) unique(x@i[is.na(x@x)]) + 1 else which(!stats::complete.cases(x))
}

#' The numbers of the columns that have entries
#' @param x dgCMatrix, whose first column is V0.
#' @noRd
used_indices <- function(x) which(column_counts(x) > 0) - 1

#' The columns from one number to another, of which some may be beyond its last
#' @inheritParams used_indices
#' @param ends Two numbers.
#' @noRd
between_indices <- function(x, ends) {
  starts <- x@p[pmin(ends[1]:(ends[2] + 1), ncol(x)) + 1]
  own <- starts[1] + seq_len(starts[length(starts)] - starts[1])
  as_sparse(list(
    i = x@i[own], p = starts - starts[1], x = x@x[own],
    Dim = c(nrow(x), length(starts) - 1L)
  ))
}

#' The Map that gives a record all the columns from one number to another
#' @param record Record.
#' @inheritParams between_indices
#' @noRd
widening_map <- function(record, ends) {
  from <- ends[1]:ends[2] - index_range(record)[1] + 1
  from[from < 1 | from > length(record$columns)] <- NA
  columns <- record$columns[from]
  columns[is.na(from)] <- sprintf("V%d", (ends[1]:ends[2])[is.na(from)])
  list(
    from = as.integer(c(1, 1 + from)), design = record$design,
    columns = columns, width = length(from), keep = record$design$keep_all
  )
}

#' The rows to predict of such a batch, in a record's columns
#' @inheritParams sparse_input
#' @noRd
sparse_newdata <- function(batch, record) {
  ends <- index_range(record)
  used <- used_indices(batch[["(sparse)"]])
  unseen <- used[used < ends[1] | used > ends[2]]
  if (length(unseen)) {
    warn(
      "level", "`newdata` has columns that the fit has not seen, such as ",
      ticked(sprintf("V%d", unseen[1])), ".",
      hint = "They have no effect."
    )
  }
  between_indices(batch[["(sparse)"]], ends)
}
