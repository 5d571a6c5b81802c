# A Frame is one batch of a formula: a data frame of its variables and plain
# columns, any `(weights)` and `(offset)`, and each row's number `(row)`.

#' Evaluate a design's variables on a batch, and keep the rows that count
#' @param data Data frame.
#' @param design Design.
#' @param extras Named list of the expressions for `weights`, `offset` and
#'   `subset` that the caller takes, each `NULL` if not given.
#' @param caller Environment to evaluate `extras` in.
#' @param where Number, the batch; or string, the argument, for rows to predict.
#' @returns List of the `frame`, the number of rows `dropped` for missing
#'   values, and the `gaps` that they had.
#' @noRd
read_frame <- function(data, design, extras, caller, where) {
  code <- design$code
  inputs <- intersect(design$variables, unlist(lapply(code, all.vars)))
  data <- find_columns(data, c(inputs, design$plain), where)
  calls <- c(Filter(is.call, code), extras, design$extras)
  seen <- as_arguments(data, design, calls, where)
  frame <- evaluating(where, lapply(code, function(own) {
    evaluate(own, if (is.name(own)) data else seen, environment(design$terms))
  }))
  for (name in intersect(names(frame), names(design$prototype))) {
    frame[[name]] <- if (name %in% names(design$types)) {
      as_variable(frame[[name]], name, design, where)
    } else {
      measured_like(frame[[name]], time_of(design$prototype[[1]]), name, where)
    }
  }
  extras <- read_extras(seen, design, extras, caller, where)
  frame <- new_frame(c(
    frame, plain_columns(.subset(data, design$plain), where),
    extras[names(extras) != "(subset)"], list("(row)" = seq_len(nrow(data)))
  ), nrow(data))
  if (!is.null(extras[["(subset)"]])) {
    frame <- frame_rows(frame, extras[["(subset)"]])
  }
  if (is.numeric(where) && any(frame[["(weights)"]] == 0, na.rm = TRUE)) {
    frame <- frame_rows(frame, which(!frame[["(weights)"]] %in% 0))
  }
  na_action <- if (is.numeric(where)) design$na_action else stats::na.omit
  complete_rows(frame, na_action, design, attr(data, "spellings"), where)
}

#' What a design's expressions found in their environments
#' @param design Design.
#' @noRd
constants_of <- function(design) {
  as.list(environment(design$terms), sorted = TRUE)
}

#' A column if it has a measure, and otherwise `NULL`
#' @param x Any column.
#' @noRd
time_of <- function(x) if (is_time(x) || has_units(x)) x

#' A batch as some expressions must see it
#' @param data Data frame.
#' @param design Design.
#' @param code List of expressions.
#' @param where Number, the batch; or string, the argument.
#' @noRd
as_arguments <- function(data, design, code, where) {
  inputs <- intersect(unlist(lapply(code, all.vars)), names(data))
  columns <- unclass(data)
  columns[inputs] <- Map(
    as_argument, unwrap_columns(data[inputs], code),
    as.list(design$classes)[inputs], inputs, list(where)
  )
  structure(columns, class = "data.frame")
}

#' The weights, the offset and the rows of the subset, as far as there are any
#' @inheritParams read_frame
#' @noRd
read_extras <- function(data, design, extras, caller, where) {
  found <- Map(function(code, name) {
    remembered <- design$extras[[name]]
    if (identical(code, design$written[[name]])) {
      code <- remembered
    }
    values <- evaluating(where, unwrapped(eval(code, data, caller)))
    if (is.null(values) && !is.null(remembered)) {
      env <- environment(design$terms)
      needed <- setdiff(all.vars(remembered), names(constants_of(design)))
      for (absent in setdiff(needed, names(data))) {
        abort_data(
          where, if (name == "offset") "offset" else "column", "has no column ",
          ticked(absent), " for the ", name, "."
        )
      }
      values <- evaluating(where, unwrapped(eval(remembered, data, env)))
    }
    if (name == "subset" || is.null(values)) {
      return(subset_rows(values, nrow(data), row.names(data), where))
    }
    check_length(values, name, nrow(data), where)
    as.double(values)
  }, extras, names(extras))
  names(found) <- sprintf("(%s)", names(found))
  Filter(Negate(is.null), found)
}

#' Apply `na.action`, if there is anything for it to do
#' @param frame Frame.
#' @param na_action Function.
#' @param spellings Named list, how a file wrote each column's missing values.
#' @inheritParams read_frame
#' @noRd
complete_rows <- function(frame, na_action, design, spellings, where) {
  gappy <- function(frame) frame[vapply(frame, anyNA, NA, recursive = TRUE)]
  refuse <- function(gaps, ...) {
    row <- which(!stats::complete.cases(gaps[1]))[1]
    abort_data(
      where, "value", "has NA in row ", frame[["(row)"]][row], " of ",
      ticked(names(gaps)[1]), ", and `na.action` ", ...
    )
  }
  gaps <- gappy(frame)
  rows <- nrow(frame)
  if (length(gaps) == 0) {
    return(list(frame = frame, dropped = 0))
  }
  omitting <- c(stats::na.omit, stats::na.exclude)
  if (any(vapply(omitting, identical, NA, na_action))) {
    frame <- frame_rows(frame, which(stats::complete.cases(gaps)))
  } else {
    frame <- tryCatch(na_action(frame), error = function(e) {
      refuse(gaps, "refuses it: ", conditionMessage(e))
    })
    if (length(gappy(frame))) {
      refuse(gappy(frame), "leaves it there.")
    }
  }
  gaps <- lapply(stats::setNames(nm = names(gaps)), function(name) {
    inputs <- c(name, all.vars(design$code[[name]]))
    as.character(unique(unlist(spellings[intersect(inputs, names(spellings))])))
  })
  dropped <- rows - nrow(frame)
  list(frame = frame, dropped = dropped, gaps = if (dropped > 0) gaps)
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
