# `open_columns`: a named matrix may bring new columns, and lack old ones. A
# column counts as zero where it is absent, so the summaries stay exact.
#
# In all else the fit is one from a matrix. Its design has the `names` so far,
# those that a refit has `ignored`, and whether to `keep_all` columns. A narrow
# one also has all the names that are `known`, unless it is compact.

open_encoding <- utils::modifyList(matrix_encoding, list(
  input = function(record, args, caller) {
    matrix_arguments(record, args, open_input)
  },
  batch = function(record, batch, job) {
    matrix_arguments(record, listed_arguments(batch, record), open_input)
  },
  newdata = function(record, data, args, caller, response = FALSE) {
    c(
      list(x = open_newdata(record, data), offset = args$offset),
      if (response) list(y = args$y, weights = args$weights)
    )
  },
  picked = function(record, x) open_newdata(record, x),
  narrow = function(record, columns) {
    narrow <- matrix_encoding$narrow(record, columns)
    narrow$design$known <- record$design$known %||% record$design$names
    narrow
  },
  aspects = function(record) {
    list(
      "`keep`" = record$design$keep_all,
      "dropped columns" = sort(as.character(record$design$ignored))
    )
  },
  pool = function(records) {
    unique(unlist(lapply(records, function(record) record$design$names)))
  },
  map = function(record, design) opening_map(record, as.character(design)),
  smaller = function(record, formula) {
    map <- smaller_matrix(record, formula)
    map$design$keep_all <- record$design$keep_all
    map
  },
  kept = function(record) kept_or_all(record),
  keeping = function(record, keep) keeping_or_all(record, keep)
))

#' The record and the first input of a fit with open columns
#'
#' Columns that the model names are there from the start.
#' @param input Input, with the user's `x`.
#' @param settings Settings.
#' @param keep Any object.
#' @noRd
open_start <- function(input, settings, keep) {
  if (imputes(settings)) {
    abort(
      "argument", "`open_columns` cannot go with `impute`: what a batch lacks ",
      "is either zero or missing."
    )
  }
  x <- as_named_design(input$x, 1)
  own <- complete_names(colnames(x), ncol(x))
  keep <- keep_names(keep)
  keep_all <- isTRUE(keep)
  if (!is.character(keep)) {
    keep <- own[check_keep(keep, own)]
  }
  settings$constraints <- named_by(settings$constraints, own)
  named <- c(keep, unlist(lapply(settings$constraints, names), FALSE, FALSE))
  names <- c(colnames(x), setdiff(named, c(own, "(Intercept)", "", NA)))
  columns <- complete_names(names, length(names))
  record <- new_record(
    settings, list(names = names, keep_all = keep_all), columns,
    keep_all | check_keep(keep, columns)
  )
  input$x <- padded(x, names, record)
  list(record = record, input = input)
}

#' Constraints in which a value for each of some columns has its name
#' @param constraints List or `NULL`.
#' @param columns Character vector.
#' @noRd
named_by <- function(constraints, columns) {
  for (name in intersect(names(constraints), c("groups", "lower", "upper"))) {
    given <- constraints[[name]]
    if (is.null(names(given))) {
      given <- named_constraint(given, name, columns, columns, NULL)
      constraints[[name]] <- given
    }
  }
  constraints
}

#' A design whose columns all have names of their own; a vector is one row
#' @inheritParams as_design
#' @noRd
as_named_design <- function(x, where) {
  x <- as_design(x, Inf, where)
  names <- colnames(x)
  if (nrow(x) == 0 && is.null(names)) {
    return(matrix(0, 0, 0))
  }
  if (length(names) < ncol(x) || anyNA(names) || !all(nzchar(names))) {
    abort_data(
      where, "column", "has a column with no name.",
      hint = "With `open_columns = TRUE`, columns are known by their names."
    )
  }
  if (anyDuplicated(names)) {
    abort_data(
      where, "column", "cannot be matched by name: more than one column is ",
      "called ", ticked(names[anyDuplicated(names)]), "."
    )
  }
  x
}

#' Rows to predict, in a record's columns
#' @param record Record or Scorer.
#' @param x Any object.
#' @noRd
open_newdata <- function(record, x) {
  names <- record$design$names
  given <- if (is.data.frame(x)) names(x)
  if (!is.null(given) && !anyDuplicated(given)) {
    x <- x[given %in% names]
  }
  x <- as_named_design(x, "newdata")
  given <- given %||% colnames(x)
  if (length(given) > 0) {
    warn_unknown(record, given)
  }
  padded(x, names, record)
}

#' Warn if rows to predict have no column that a record knows
#' @param record Record or Scorer.
#' @param given Character vector, their names.
#' @noRd
warn_unknown <- function(record, given) {
  design <- record$design
  known <- c(design$known %||% design$names, design$ignored)
  if (length(design$names) > 0 && !any(given %in% known)) {
    warn(
      "argument", "`newdata` has none of the columns that the model uses, ",
      "such as ", ticked(design$names[1]), ", so they all count as zero.",
      hint = "With `open_columns = TRUE`, columns are known by their names."
    )
  }
}

#' Read a batch
#' @inheritParams matrix_input
#' @returns Input, with a `map` if the batch has new columns.
#' @noRd
open_input <- function(x, record, where, ...) {
  x <- as_named_design(x, where)
  names <- record$design$names
  new <- colnames(x)[!colnames(x) %in% c(names, record$design$ignored)]
  names <- c(names, new)
  list(
    x = padded(x, names, record), ...,
    map = if (length(new)) opening_map(record, names)
  )
}

#' A design with the columns named, of which those that it lacks are zero
#'
#' It is made sparse if it lacks most of them.
#' @param x Double matrix or dgCMatrix, with names.
#' @param names Character vector.
#' @param record Record.
#' @noRd
padded <- function(x, names, record) {
  if (identical(colnames(x), names)) {
    return(x)
  }
  from <- match(names, colnames(x))
  rows <- rownames(x)
  if (!isS4(x) && supports(record, "sparsity") &&
    ncol(x) < tuning$padded_share * length(names)) {
    stored <- which(x != 0 | is.na(x)) - 1
    x <- as_sparse(list(
      i = as.integer(stored %% nrow(x)), x = x[stored + 1], Dim = dim(x),
      p = c(0L, cumsum(tabulate(stored %/% nrow(x) + 1, ncol(x))))
    ))
  } else if (!isS4(x)) {
    x <- cbind(x, numeric(nrow(x)))[, replace(from, is.na(from), ncol(x) + 1),
      drop = FALSE
    ]
    return(`dimnames<-`(x, list(rows, names)))
  }
  block <- list(x = x, y = numeric(nrow(x)))
  x <- map_block(block, list(from = c(1L, 1L + from)))$x
  x@Dimnames <- list(rows, NULL)
  x
}

#' The Map that gives a record the columns named, its own among them
#' @param record Record.
#' @param names Character vector.
#' @noRd
opening_map <- function(record, names) {
  list(
    from = c(1L, 1L + match(names, record$design$names)),
    design = replace(record$design, "names", list(names)),
    columns = complete_names(names, length(names)), width = length(names),
    keep = record$design$keep_all
  )
}
