# The matrix interface: columns in, in the fit's order, as a double matrix or a
# dgCMatrix.

matrix_encoding <- list(
  input = function(record, args, caller) {
    matrix_arguments(record, args, matrix_input)
  },
  batch = function(record, batch, job) {
    matrix_arguments(record, listed_arguments(batch, record), matrix_input)
  },
  newdata = function(record, data, args, caller, response = FALSE) {
    data <- picked_columns(data, record)
    input <- matrix_input(data, record, "newdata", offset = args$offset)
    c(input, if (response) list(y = args$y, weights = args$weights))
  },
  formula = function(record) NULL,
  terms = function(record) NULL,
  labels = function(record) record$columns,
  owners = function(record) record$columns,
  measurements = function(record, batch) filled_columns(record, batch),
  strata = function(record, map) integer(),
  predictors = function(record) record$design$names %||% record$columns,
  picked = function(record, x) picked_columns(x, record),
  narrow = function(record, columns) {
    list(design = narrow_matrix(record, columns), columns = columns)
  },
  compact = function(record) {
    fields <- c("names", "picked", "whole", "impute")
    record$design[names(record$design) %in% fields]
  },
  summands = function(record, ...) matrix_summands(record, ...),
  needs = function(record) NULL,
  as_given = function(record) NULL,
  constants = function(record) list(),
  aspects = function(record) list(columns = sort(record$columns)),
  pool = function(records) records[[1]]$columns,
  map = \(record, design) list(from = c(1, 1 + match(design, record$columns))),
  smaller = function(record, formula) smaller_matrix(record, formula),
  kept = function(record) record$columns[record$keep],
  keeping = function(record, keep) {
    list(keep = check_keep(keep_names(keep), record$columns))
  },
  trim = function(record) NULL,
  migrate = function(record, from) record
)

#' The Input of a call of [partial_fit()]
#' @param record Record.
#' @param args Environment, the frame of that call.
#' @param read Function like `matrix_input()`.
#' @noRd
matrix_arguments <- function(record, args, read) {
  where <- record$batches + 1
  given <- !eval(quote(c(missing(x), missing(y), missing(data))), args)
  if (!identical(given, c(TRUE, TRUE, FALSE))) {
    abort_data(
      where, "argument", "needs `x` and `y`, and no `data`: the fit was ",
      "started from a matrix."
    )
  }
  check_one_way(substitute(cluster, args))
  read(
    args$x, record, where,
    y = args$y, weights = args$weights, offset = args$offset,
    subset = args$subset, cluster = args$cluster
  )
}

#' Such a frame, from a list that a source has given
#' @param batch Any object.
#' @param record Record.
#' @noRd
listed_arguments <- function(batch, record) {
  read <- function(x, y, weights = NULL, offset = NULL, data, subset = NULL,
                   cluster = NULL) {
    environment()
  }
  tryCatch(do.call(read, batch), error = function(e) {
    abort_data(
      record$batches + 1, "argument", "must be a list of `x` and `y`, and ",
      "perhaps `weights` and `offset`."
    )
  })
}

#' The `kept()` of a design that gains columns, and may `keep_all` of them
#' @param record Record.
#' @noRd
kept_or_all <- function(record) {
  if (record$design$keep_all) TRUE else matrix_encoding$kept(record)
}

#' Its `keeping()`
#' @param record Record.
#' @param keep Any object.
#' @noRd
keeping_or_all <- function(record, keep) {
  design <- replace(record$design, "keep_all", isTRUE(keep_names(keep)))
  c(matrix_encoding$keeping(record, keep), list(design = design))
}

#' Convert to a double matrix or a dgCMatrix
#' @param x Any object.
#' @param p Number of columns expected, or `NULL` if not yet known.
#' @param where Number, the batch; or string, the argument.
#' @noRd
as_design <- function(x, p, where) {
  ready <- is.double(x) && is.matrix(x) && !is.object(x)
  if (ready) x else as_doubles(x, p, where)
}

#' The same, for anything that is not one already
#' @inheritParams as_design
#' @noRd
as_doubles <- function(x, p, where) {
  if (isS4(x) && methods::is(x, "Matrix")) {
    return(from_matrix_package(x, where))
  }
  x <- if (is.data.frame(x)) from_data_frame(x, where) else unwrapped(x)
  if (!is_numbers(x) || length(dim(x)) > 2) {
    abort_data(
      where, "argument", "must have a numeric matrix of predictors, not ",
      describe(x), "."
    )
  }
  if (!is.matrix(x)) {
    # A vector is one column, or one row if the fit has several columns.
    x <- if (isTRUE(p > 1)) t(c(x)) else as.matrix(c(x))
  }
  if (!is.double(x)) {
    storage.mode(x) <- "double"
  }
  if (is.object(x)) unclass(x) else x
}

#' Convert any class of the Matrix package
#' @param x A `Matrix`.
#' @param where Number, the batch; or string, the argument.
#' @noRd
from_matrix_package <- function(x, where) {
  valid <- methods::validObject(x, test = TRUE)
  if (!isTRUE(valid)) {
    abort_data(where, "argument", "has a damaged sparse matrix: ", valid[1])
  }
  if (inherits(x, "dgCMatrix")) {
    return(x)
  }
  if (!methods::is(x, "sparseMatrix")) {
    return(as_design(as.matrix(x), NULL, where))
  }
  Reduce(methods::as, c("CsparseMatrix", "generalMatrix", "dMatrix"), x)
}

#' Convert a data frame of numbers
#' @param x Data frame.
#' @param where Number, the batch; or string, the argument.
#' @noRd
from_data_frame <- function(x, where) {
  x <- unwrap_columns(x, list())
  other <- !vapply(x, is_numbers, NA)
  if (any(other)) {
    abort_data(
      where, "column", "has the column ", ticked(names(x)[other][1]),
      ", which is not numeric.",
      hint = "For factors, start the fit from a formula."
    )
  }
  if (nrow(x) == 0) data.matrix(x) else as.matrix(x)
}

#' Put the columns in the fit's order: by name if both sides have names
#' @param x Double matrix or dgCMatrix.
#' @param record Record.
#' @param where Number, the batch; or string, the argument.
#' @noRd
align_columns <- function(x, record, where) {
  known <- record$design$names
  given <- dimnames(x)[[2]]
  if (!is.null(known) && !is.null(given) && !identical(known, given)) {
    # Inside an S4 method's argument, an error would lose its class.
    positions <- match_columns(given, known, where, record$design$ignored)
    return(x[, positions, drop = FALSE])
  }
  if (ncol(x) != length(record$columns)) {
    abort_width(x, length(record$columns), where)
  }
  x
}

#' Refuse a matrix whose columns go by position, and are too few or too many
#' @param width Number of columns expected.
#' @inheritParams align_columns
#' @noRd
abort_width <- function(x, width, where) {
  abort_data(
    where, "shape", "has ", counted(ncol(x), "column"), ", but the model ",
    "was started with ", width, "."
  )
}

#' Find the fit's columns among those given
#' @param given,known Character vectors.
#' @param where Number, the batch; or string, the argument.
#' @param ignored Character vector, the columns that a refit has dropped.
#' @param width Number of columns that the fit has.
#' @noRd
match_columns <- function(given, known, where, ignored = NULL,
                          width = length(known)) {
  started <- paste0(
    "The model was started with ", counted(width, "column"), "."
  )
  if (!all(known %in% given)) {
    abort_data(
      where, "column", "has no column ", ticked(setdiff(known, given)), ".",
      hint = started
    )
  }
  twice <- c(known[duplicated(known)], given[duplicated(given)])
  if (any(twice %in% known)) {
    abort_data(
      where, "column", "cannot be matched by name: more than one column is ",
      "called ", ticked(twice[twice %in% known][1]), "."
    )
  }
  # To learn without a column, such as a new dummy, would bias the others.
  if (is.numeric(where) && !all(given %in% c(known, ignored))) {
    abort_data(
      where, "column", "has the unknown column ",
      ticked(setdiff(given, c(known, ignored))), ".",
      hint = c(started, "To take new ones, start with `open_columns = TRUE`.")
    )
  }
  match(known, given)
}

#' Read a batch given as a matrix
#' @param x Any object, the predictors.
#' @inheritParams align_columns
#' @param ... The batch's `y`, `weights` and `offset`, as given.
#' @returns Input, for `as_batch()`.
#' @noRd
matrix_input <- function(x, record, where, ...) {
  x <- as_design(x, length(record$columns), where)
  list(x = align_columns(x, record, where), ...)
}

#' All columns of a dense batch; or those that some sparse batch has well filled
#' @param record Record.
#' @param batch Batch.
#' @noRd
filled_columns <- function(record, batch) {
  x <- batch$block$x
  if (!isS4(x)) {
    return(seq_len(ncol(x)))
  }
  watched <- watched_columns(record)
  if (!is.null(record$moments$lag)) {
    return(watched)
  }
  least <- max(tuning$filled_column * batch$n, tuning$shift_values)
  new <- setdiff(which(column_counts(x) >= least), watched)
  if (length(new)) sort(c(watched, new)) else watched
}

#' The narrow design of a matrix: see encoding-narrow.R
#' @param record Record, which may be a Scorer.
#' @param columns Integer vector, ascending.
#' @noRd
narrow_matrix <- function(record, columns) {
  design <- record$design
  names <- design$names[columns]
  if (is.null(design$whole)) {
    own <- design$names[design$names %in% names]
    twice <- unique(own[duplicated(own)])
    design$whole <- list(
      width = length(record$columns), ends = index_range(record), twice = twice,
      digest = if (length(twice)) names_digest(design$names)
    )
  }
  design$picked <- design$picked[columns] %||% columns
  design$names <- names
  design
}

#' A short string that stands for some names
#' @param names Character vector or `NULL`.
#' @noRd
names_digest <- function(names) {
  text <- paste(enc2utf8(as.character(names)), collapse = "\n")
  digest::digest(text, "xxhash64", serialize = FALSE)
}

#' The columns of a matrix that a narrow design reads
#'
#' They are found by name. If either side has none, the matrix must be as wide
#' as the fit's, or name them as `coef()` does.
#' @param x Any object.
#' @param record Record; unless it is a Scorer, `x` is left as it is.
#' @noRd
picked_columns <- function(x, record) {
  design <- record$design
  whole <- design$whole
  if (is.null(whole)) {
    return(x)
  }
  if (!is.data.frame(x)) {
    x <- as_design(x, whole$width, "newdata")
  }
  at <- if (is_whole_matrix(x, design)) design$picked else
    places_by_name(x, design$names %||% record$columns, design)
  x <- if (identical(at, seq_len(ncol(x)))) x else x[, at, drop = FALSE]
  as_design(x, length(at), "newdata")
}

#' Where those columns are, in a matrix that cannot go by position
#' @inheritParams is_whole_matrix
#' @param names Character vector, that begins with their names.
#' @noRd
places_by_name <- function(x, names, design) {
  given <- dimnames(x)[[2]]
  wanted <- names[seq_along(design$picked)]
  whole <- design$whole
  if (identical(as.character(given), wanted)) {
    return(seq_along(wanted))
  }
  if (is.null(given) || is.null(design$names) && !all(wanted %in% given)) {
    abort_width(x, whole$width, "newdata")
  }
  known <- c(wanted, intersect(whole$twice, wanted))
  match_columns(given, known, "newdata", width = whole$width)
}

#' Whether a matrix has a fit's columns by position
#' @param x Matrix, dgCMatrix or data frame.
#' @param design List, a narrow design.
#' @noRd
is_whole_matrix <- function(x, design) {
  given <- dimnames(x)[[2]]
  digest <- design$whole$digest
  ncol(x) == design$whole$width && (is.null(design$names) || is.null(given) ||
    !is.null(digest) && digest == names_digest(given))
}

#' The numbers of a record's first and last columns, as in a libsvm file
#' @param record Record or Scorer of a fit from a matrix or such a file.
#' @noRd
index_range <- function(record) {
  record$design$whole$ends %||%
    (c(1, own_width(record)) - identical(record$columns[1], "V0"))
}
