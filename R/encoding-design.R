# The first batch of a formula fixes its Design: how every batch is read.
#
# formula    as the user wrote it, without its environment
# plain      names of the columns that are read without terms()
# terms      of the rest, with bases such as poly() frozen
# variables  names of the columns that `terms` reads
# types      of the variables in its model frame
# levels     of each factor, and its `contrasts`
# labels     of the main effects, which give the columns their `order`
# columns    their names, with the `terms_of` them and their `keys`
# prototype  the model frame, with no rows
# kept_terms names in `keep`, which cover the columns of new levels too
# extras     expressions for the weights and the offset, if they are columns
# na_action  function

#' The record and the first input of a formula
#' @param formula Formula.
#' @param data Any object.
#' @param settings Settings.
#' @param keep Any object, as for [adiht()].
#' @param extras List of the expressions for `weights` and `offset`.
#' @param na_action Any object, as for [adiht()].
#' @param caller Environment to evaluate `extras` in.
#' @noRd
formula_start <- function(formula, data, settings, keep, extras, na_action,
                          caller) {
  if (length(formula) != 3) {
    abort("formula", "The formula needs a response, to the left of `~`.")
  }
  env <- environment(formula) %||% caller
  data <- complete_data(data, formula, env)
  design <- new_design(formula, data, env, settings$intercept)
  design$na_action <- check_na_action(na_action)
  design$extras <- lapply(extras, function(expr) {
    variables <- all.vars(expr)
    if (length(variables) && all(variables %in% names(data))) expr
  })
  code <- c(list(attr(design$terms, "predvars")), design$extras)
  environment(design$terms) <- lean_environment(c(
    setdiff(all.names(design$terms), names(data)),
    unlist(lapply(code, called_in))
  ), env)
  settings$intercept <- attr(design$terms, "intercept") == 1

  frame <- read_frame(data, design, design$terms, 1)
  check_identifiers(frame, names(design$levels), 0, 1)
  check_width(design, settings, 1)
  design$prototype <- frame[0, seq_len(1 + length(design$types)), drop = FALSE]
  attr(design$prototype, "terms") <- NULL
  design <- lay_out(design, 1)
  design$kept_terms <- if (is.character(keep)) keep
  record <- new_record(
    settings, design, design$columns,
    check_keep(keep, design$columns, design$terms_of)
  )
  list(record = record, input = formula_input(data, record, extras, caller, 1))
}

#' The data, with any column that the formula finds in its environment
#' @param data Any object; `NULL` for none.
#' @param formula Formula with a response.
#' @param env Environment of the formula.
#' @noRd
complete_data <- function(data, formula, env) {
  columns <- if (!is.null(data)) as_data(data, 1)
  outside <- setdiff(all.vars(formula), c(names(columns), "."))
  values <- mget(outside, env, inherits = TRUE, ifnotfound = list(NULL))
  n <- if (is.null(data)) NROW(values[[1]]) else nrow(columns)
  per_row <- vapply(values, function(x) is.atomic(x) && NROW(x) == n, NA) &
    lengths(values) > (if (is.null(data)) 0 else 1)
  structure(
    c(columns, values[per_row]),
    class = "data.frame",
    row.names = if (is.null(data)) seq_len(n) else attr(columns, "row.names")
  )
}

#' Read from the first batch what the formula means
#' @inheritParams complete_data
#' @param data Data frame.
#' @param intercept Flag.
#' @noRd
new_design <- function(formula, data, env, intercept) {
  if ("." %in% all.vars(formula) && !all(nzchar(names(data)))) {
    abort_data(1, "column", "has a column with no name.")
  }
  parts <- evaluating(1, split_formula(formula, data))
  rest <- parts$rest
  if (!intercept) {
    rest[[3]] <- call("-", rest[[3]], 1)
  }
  environment(rest) <- env
  frame <- evaluating(1, stats::model.frame(
    rest, data[setdiff(names(data), parts$plain)],
    na.action = stats::na.pass
  ))
  terms <- attr(frame, "terms")
  check_frozen(terms, frame, data)
  environment(formula) <- globalenv()
  predictors <- frame[-1]
  categorical <- vapply(predictors, variable_type, "") == "categorical"
  list(
    formula = formula, plain = parts$plain, terms = terms,
    variables = intersect(all.vars(terms), names(data)),
    types = vapply(predictors, variable_type, ""),
    levels = lapply(predictors[categorical], function(x) levels(as.factor(x))),
    contrasts = first_contrasts(predictors), labels = parts$labels
  )
}

#' Refuse a term whose value in one row depends on the other rows
#' @param terms Terms, with their frozen `predvars`.
#' @param frame Data frame, the model frame.
#' @param data Data frame.
#' @noRd
check_frozen <- function(terms, frame, data) {
  code <- as.list(attr(terms, "predvars"))[-1]
  calls <- which(vapply(code, is.call, NA))
  if (nrow(data) < 4 || length(calls) == 0) {
    return(invisible())
  }
  data <- data[intersect(all.vars(terms), names(data))]
  values <- function(x) if (is.factor(x)) as.character(x) else c(unclass(x))
  rows <- seq_len(nrow(data))
  for (half in split(rows, rows > nrow(data) / 2)) {
    for (k in calls) {
      whole <- values(frame[half, k])
      alone <- tryCatch(
        suppressWarnings(values(
          eval(code[[k]], data[half, , drop = FALSE], environment(terms))
        )),
        error = function(e) whole
      )
      if (!isTRUE(all.equal(alone, whole, 1e-6, check.attributes = FALSE))) {
        abort(
          "formula", "The term ", ticked(names(frame)[k]), " depends on the ",
          "other rows of its batch, so it would change from batch to batch.",
          hint = "Use fixed numbers in it, or a term that R freezes: `scale()`."
        )
      }
    }
  }
}

#' The function behind `na.action`
#' @param na_action Any object.
#' @noRd
check_na_action <- function(na_action) {
  found <- na_action %||% "na.pass"
  if (is.character(found) && length(found) == 1) {
    found <- get0(found, asNamespace("stats"), mode = "function")
  }
  if (!is.function(found)) {
    abort_argument("na.action", "a function or its name", na_action)
  }
  lean_value(found, list())
}
