# A stream can only fit an expression whose value in a row depends on that row
# alone. Most are known to by their functions. The rest are tried: some rows
# must have the same values on their own as among the others.

elementwise_functions <- c(
  "(", "+", "-", "*", "/", "^", "%%", "%/%", "<", ">", "<=", ">=", "==", "!=",
  "!", "&", "|", "I", "offset", "abs", "sqrt", "exp", "expm1", "log", "log1p",
  "log2", "log10", "sin", "cos", "floor", "ceiling", "round", "sign", "pmin",
  "pmax", "is.na", "ifelse", "cbind", "as.numeric", "tolower", "toupper"
)

summary_functions <- c(
  "mean", "median", "quantile", "weighted.mean", "sd", "var", "mad", "IQR",
  "min", "max", "range", "sum", "ave", "rank", "cumsum", "ecdf", "duplicated"
)

# These keep each row's label, so their other arguments may summarise the rows.
labelling_functions <- c(
  "factor", "as.factor", "ordered", "relevel", "reorder", "C"
)

#' Whether an expression is known, by its functions, to go row by row
#' @param code Language object.
#' @param columns Character vector, the names of the batch's columns.
#' @param env Environment.
#' @noRd
is_elementwise <- function(code, columns, env) {
  outer <- called_name(code)
  frozen <- outer %in% c("ns", "bs", "poly") &&
    any(c("Boundary.knots", "coefs") %in% names(code)) &&
    !any(vapply(as.list(code)[-(1:2)], is.language, NA))
  if (frozen || outer %in% c("factor", "as.factor") && length(code) == 2) {
    code <- code[[2]]
  }
  called <- called_in(code)
  others <- look_up(setdiff(all.vars(code), columns), env)
  usual <- function(name) always_found(home_of(name, env))
  all(called %in% elementwise_functions, lengths(others) == 1) &&
    all(vapply(called, usual, NA))
}

#' Whether an expression takes a statistic of a column, even if no row uses it
#' @inheritParams is_elementwise
#' @noRd
summarises <- function(code, columns, env) {
  name <- called_name(code)
  if (!is.call(code) || name == "function") {
    return(FALSE)
  }
  if (name %in% summary_functions && any(free_names(code) %in% columns) &&
    !is_users(get0(name, env, mode = "function"))) {
    return(TRUE)
  }
  arguments <- as.list(code)[-1]
  if (name %in% labelling_functions) {
    arguments <- arguments[!methods::allNames(arguments) %in% "levels"][1]
  }
  any(vapply(Filter(is.call, arguments), summarises, NA, columns, env))
}

#' Whether the value of an expression in a row depends on other rows
#' @param code Language object.
#' @param data Data frame.
#' @param env Environment.
#' @param thorough Flag: whether to try made-up rows too, since a first batch
#'   may be too small or too even to show it.
#' @noRd
depends_on_rows <- function(code, data, env, thorough = FALSE) {
  inputs <- .subset(data, intersect(all.vars(code), names(data)))
  if (length(inputs) && is_elementwise(code, names(inputs), env)) {
    return(FALSE)
  }
  inputs <- new_frame(inputs, nrow(data))
  rows <- seq_len(nrow(data))
  differs <- function(data, parts) differs_in_parts(code, data, env, parts)
  differs_alone <- function(data) {
    found <- attempt(code, data, env)
    # Each row goes twice, since poly() takes one number for a degree.
    NROW(found$value) == length(found$rows %||% seq_len(nrow(data))) &&
      differs(data, lapply(seq_len(nrow(data)), rep, 2))
  }
  summarises(code, names(inputs), env) ||
    differs(inputs, split(rows, rows %% 3 == 1)) ||
    thorough && length(inputs) * length(rows) > 0 &&
      any(vapply(trial_rows(inputs), differs_alone, NA))
}

#' Whether an expression has other values on some rows alone than among all
#'
#' An error shows nothing: the rows may lack a level that it names.
#' @inheritParams depends_on_rows
#' @param parts List of integer vectors, the rows.
#' @noRd
differs_in_parts <- function(code, data, env, parts) {
  at <- function(found, rows) {
    rows <- if (is.null(found$rows)) rows else match(rows, found$rows)
    x <- column_rows(unwrapped(found$value) %||% NA, rows)
    if (is.factor(x)) as.character(x) else as.vector(unlist(unclass(x)))
  }
  whole <- attempt(code, data, env)
  differs <- function(rows) {
    alone <- attempt(code, frame_rows(data, rows), env)
    if (is.null(alone$value)) {
      return(FALSE)
    }
    NROW(alone$value) != length(alone$rows %||% rows) ||
      !same_values(at(alone, seq_along(rows)), at(whole, rows))
  }
  (is.atomic(whole$value) || is.data.frame(whole$value)) &&
    !is.null(whole$value) && !is.null(Find(differs, parts))
}

#' As `try_rows()`, but silent, and `NULL` for an error
#' @inheritParams depends_on_rows
#' @noRd
attempt <- function(code, data, env) {
  or_null(suppressMessages(suppressWarnings(try_rows(code, data, env))))
}

#' Whether two vectors are equal but for rounding
#' @param a,b Atomic vectors.
#' @noRd
same_values <- function(a, b) {
  if (length(a) != length(b) || any(is.na(a) != is.na(b))) {
    return(all(is.na(a), is.na(b)))
  }
  if (!is.numeric(a) || !is.numeric(b)) {
    return(all(a == b, na.rm = TRUE))
  }
  size <- max(abs(b[is.finite(b)]), 0)
  all(a == b | abs(a - b) <= 1e-9 * size + 1e-12, na.rm = TRUE)
}

#' Small tables made from a batch, in which one column at a time is changed
#'
#' The first has its rows twice, the second time with that column's values in
#' another order or missing. The second has other numbers or text.
#' @param data Data frame with rows.
#' @returns List of data frames.
#' @noRd
trial_rows <- function(data) {
  rows <- unique(round(seq(1, nrow(data), length.out = 5)))
  changed <- function(name, change) {
    twice <- frame_rows(data, c(rows, rows))
    twice[[name]] <- change(data[[name]])
    twice
  }
  open <- Filter(function(x) {
    bare <- !is.object(x) && (is.numeric(x) || is.character(x))
    (bare || is_time(x)) && !is.array(x)
  }, data)
  c(
    lapply(names(data), changed, function(x) {
      column_rows(x, c(rows, rows[-1], NA))
    }),
    lapply(names(open), changed, function(x) {
      x <- x[rows]
      by <- c(1, 7, -3, 100, -100)[seq_along(rows)]
      c(x, if (is.character(x)) paste0("!", x) else x + by)
    })
  )
}

#' Refuse the expressions whose value in one row depends on the other rows
#' @param code Named list of frozen expressions.
#' @param where Number, the batch; or string, the argument.
#' @inheritParams depends_on_rows
#' @noRd
check_rowwise <- function(code, data, env, where, thorough = FALSE) {
  for (name in names(Filter(is.call, code))) {
    if (depends_on_rows(code[[name]], data, env, thorough)) {
      abort_rows(paste("The term", ticked(name)), where)
    }
  }
}

#' Report an expression that depends on other rows
#' @param subject String, which names it.
#' @inheritParams check_rowwise
#' @noRd
abort_rows <- function(subject, where) {
  abort(
    "formula", subject, " depends on the other rows of its batch, or on their ",
    "positions, so it would change from batch to batch.",
    hint = c(
      "Make it a column of the data, or use fixed numbers in it.",
      if (is.numeric(where) && where > 1) "The fit is unchanged."
    )
  )
}

#' Whether some weights, offset or subset only make sense for one batch
#'
#' Random draws, as in a bootstrap, suit any. None are used up here.
#' @param code Any object.
#' @inheritParams depends_on_rows
#' @noRd
is_local <- function(code, data, env, thorough = TRUE) {
  if (is.null(code) || is.name(code) && deparse1(code) %in% names(data)) {
    return(FALSE)
  }
  keeping_random_state({
    before <- globalenv()$.Random.seed
    depends_on_rows(code, data, env, thorough) &&
      identical(before, globalenv()$.Random.seed)
  })
}
