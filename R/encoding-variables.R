# The expressions of a formula, evaluated batch by batch. To freeze one is to
# write into it what the first batch has fixed, such as the knots of a spline,
# as `makepredictcall()` does for `predict()`.

#' Give our class to an error in the user's formula
#' @param where Number, the batch; or string, the argument.
#' @param code Expression.
#' @noRd
evaluating <- function(where, code) {
  tryCatch(code, error = function(e) {
    if (inherits(e, "adiht_error")) stop(e)
    abort_data(
      where, "formula", "does not fit the formula: ", conditionMessage(e)
    )
  })
}

#' Evaluate an expression; if missing values make it fail, on the other rows
#' @param code Language object.
#' @param data Data frame.
#' @param env Environment.
#' @returns List of the `value`, which is `NULL` if there were no rows for it,
#'   and its `rows`, unless it has them all.
#' @noRd
try_rows <- function(code, data, env) {
  if (is.name(code) && !is.null(value <- .subset2(data, as.character(code)))) {
    return(list(value = value))
  }
  tryCatch(list(value = eval_quickly(code, data, env)), error = function(e) {
    inputs <- data[intersect(all.vars(code), names(data))]
    rows <- if (length(inputs)) which(stats::complete.cases(inputs))
    if (is.null(rows) || (length(rows) == nrow(data) && length(rows) > 0)) {
      stop(e)
    }
    value <- if (length(rows)) eval(code, frame_rows(inputs, rows), env)
    list(value = value, rows = rows)
  })
}

#' As `eval()`, but `factor()` of a column writes each number only once
#' @inheritParams try_rows
#' @noRd
eval_quickly <- function(code, data, env) {
  bare <- length(code) == 2 && is.name(code[[1]]) && is.name(code[[2]])
  x <- if (bare) .subset2(data, as.character(code[[2]]))
  fun <- if (!is.null(x)) get0(as.character(code[[1]]), env, mode = "function")
  if (!identical(fun, factor) && !identical(fun, as.factor)) {
    return(eval(code, data, env))
  }
  if (!is.double(x) || !is.null(attributes(x))) {
    return(fun(x))
  }
  factor_of_numbers(x, fun)
}

#' A factor of some numbers, made from their distinct values
#' @param x Double vector.
#' @param fun Function: `factor` or `as.factor`.
#' @noRd
factor_of_numbers <- function(x, fun) {
  found <- distinct_values(x, coded = TRUE) %||%
    distinct_values(x, length(x), coded = TRUE)
  levels <- fun(x[found$rows])
  `attributes<-`(as.integer(levels)[found$codes], attributes(levels))
}

#' The value of an expression in each row
#' @inheritParams try_rows
#' @noRd
evaluate <- function(code, data, env) {
  found <- try_rows(code, data, env)
  value <- unwrapped(found$value)
  if (!is.null(found$rows)) {
    value <- column_rows(value %||% NA, match(seq_len(nrow(data)), found$rows))
  }
  if (NROW(value) != nrow(data) ||
    !(is.atomic(value) || is.data.frame(value))) {
    stop(
      ticked(deparse1(code)), " must have a value for each of ",
      counted(nrow(data), "row"), ", but is ", describe(value), "."
    )
  }
  value
}

#' An expression with the bases and units that it has on this batch
#' @inheritParams try_rows
#' @noRd
freeze <- function(code, data, env) {
  if (!is.call(code)) {
    return(code)
  }
  code <- with_fixed_units(code, data, env)
  value <- suppressWarnings(try_rows(code, data, env)$value)
  if (is.null(value)) code else stats::makepredictcall(value, code)
}

#' The same for the differences of times in it, whose units R picks by the data
#' @inheritParams try_rows
#' @noRd
with_fixed_units <- function(code, data, env) {
  inputs <- .subset(data, intersect(all.vars(code), names(data)))
  if (!is.call(code) || !any(vapply(inputs, is_time, NA))) {
    return(code)
  }
  for (k in which(vapply(as.list(code), is.call, NA))) {
    code[[k]] <- with_fixed_units(code[[k]], data, env)
  }
  if (deparse1(code[[1]]) %in% c("-", "difftime", "base::difftime")) {
    value <- or_null(eval(code, data, env))
    if (inherits(value, "difftime")) {
      return(call("units<-", code, units(value)))
    }
  }
  code
}

#' An expression without the calls that only arrange a factor's levels
#'
#' The first batch has fixed those, and a later one may lack the level named.
#' @param code Language object.
#' @noRd
without_arranging <- function(code) {
  arranging <- c("relevel", "C", "stats::relevel", "stats::C")
  while (is.call(code) && deparse1(code[[1]]) %in% arranging) {
    code <- match.call(eval(code[[1]], asNamespace("stats")), code)[[2]]
  }
  code
}

#' The expressions of the variables, by their names in a model frame
#' @param terms Terms.
#' @param all Flag: whether to include those that the formula has removed.
#' @noRd
variables_of <- function(terms, all = FALSE) {
  code <- as.list(attr(terms, "variables"))[-1]
  names(code) <- vapply(code, function(x) {
    paste(deparse(x, 500, is.call(x)), collapse = " ")
  }, "")
  used <- c(1, attr(terms, "offset"), if (length(labels(terms))) {
    which(rowSums(attr(terms, "factors")) > 0)
  })
  code[all | seq_along(code) %in% used]
}
