# A Frame is the model frame of one batch: the formula's variables, and then the
# plain columns, which are the numeric ones that enter only as main effects.
# `extras` are the arguments `weights`, `offset`, `subset` and `cluster`, and
# `gaps` name the columns that had missing values, with how a file spelt them.

#' Evaluate a design's variables on a batch, and keep the rows that count
#' @param data Data frame.
#' @param design Design.
#' @param extras Named list of the expressions for `weights`, `offset` and
#'   `subset` that the caller takes, each `NULL` if not given.
#' @param caller Environment to evaluate `extras` in.
#' @param where Number, the batch; or string, the argument, for rows to predict.
#' @param several Flag: whether the same `extras` are for other batches too.
#' @returns List of the `frame`, the numbers of its `rows`, any `weights` and
#'   `offset`, the number of rows `dropped` for missing values, and the `gaps`
#'   that they had.
#' @noRd
read_frame <- function(data, design, extras, caller, where, several = FALSE) {
  code <- design$code
  env <- environment(design$terms)
  inputs <- intersect(design$variables, vars_in(code))
  data <- find_columns(data, c(inputs, design$plain), where)
  calls <- c(Filter(is.call, code), extras, design$extras)
  seen <- as_arguments(data, design, calls, where)
  frame <- evaluating(where, lapply(code, function(own) {
    evaluate(own, if (is.name(own)) data else seen, env)
  }))
  check_rowwise(code, seen, env, where)
  known <- intersect(names(frame), names(design$prototype))
  frame[known] <- Map(function(x, name, typed) {
    if (typed) {
      return(as_variable(x, name, design, where))
    }
    measured_like(x, time_of(design$prototype[[1]]), name, where)
  }, frame[known], known, known %in% names(design$types))
  frame <- c(frame, plain_columns(.subset(data, design$plain), where))
  extras <- read_extras(seen, design, extras, caller, where, several)
  rows <- extras$subset
  if (is.numeric(where) && any(extras$weights == 0, na.rm = TRUE)) {
    rows <- rows %||% seq_len(nrow(data))
    rows <- rows[!extras$weights[rows] %in% 0]
  }
  # These go through `na.action` as the last columns, under names of their own.
  cluster <- extras$cluster
  extras$subset <- extras$cluster <- NULL
  extras$rows <- seq_len(nrow(data))
  last <- length(frame) + seq_along(extras)
  names <- make.unique(c(names(frame), sprintf("(%s)", names(extras))))
  frame <- new_frame(stats::setNames(c(frame, extras), names), nrow(data))
  complete <- if (is.null(design$impute)) complete_rows else rows_to_impute
  read <- complete(
    if (is.null(rows)) frame else frame_rows(frame, rows),
    if (is.numeric(where)) design$na_action else stats::na.omit,
    design, attr(data, "spellings"), where
  )
  read[names(extras)] <- .subset(read$frame, names[last])
  read$frame <- new_frame(.subset(read$frame, names[-last]), nrow(read$frame))
  if (!is.null(cluster)) {
    all <- is.null(rows) && read$dropped == 0
    read$cluster <- if (all) cluster else cluster[read$rows]
  }
  read
}

#' What a design's expressions found in their environments
#' @param design Design.
#' @noRd
constants_of <- function(design) {
  as.list(environment(design$terms), all.names = TRUE, sorted = TRUE)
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
  inputs <- intersect(vars_in(code), names(data))
  check_long_integers(.subset(data, inputs), code, where)
  replace_columns(data, inputs, Map(
    as_argument, unwrap_columns(data[inputs], code),
    as.list(design$classes)[inputs], inputs, list(where)
  ))
}

#' The weights, the offset and the rows of the subset, as far as there are any
#' @inheritParams read_frame
#' @noRd
read_extras <- function(data, design, extras, caller, where, several) {
  found <- Map(function(code, name) {
    if (identical(code, design$written[[name]])) {
      code <- design$extras[[name]]
    }
    if (several && is_local(code, data, caller, thorough = FALSE)) {
      abort_rows(extra_label(name, code), where)
    }
    values <- extra_values(code, data, caller, where) %||%
      remembered_extra(name, data, design, where)
    if (name == "subset" || is.null(values)) {
      return(subset_rows(values, nrow(data), row.names(data), where))
    }
    if (name == "cluster") {
      return(check_identifier(values, nrow(data), where))
    }
    check_length(values, name, nrow(data), where)
    as.double(values)
  }, extras, names(extras))
  without_nulls(found)
}

#' The weights, offset or subset that the first batch's expression gives
#' @param name String, which of them.
#' @inheritParams read_frame
#' @noRd
remembered_extra <- function(name, data, design, where) {
  code <- design$extras[[name]]
  env <- environment(design$terms)
  for (absent in setdiff(extra_columns(design, name), names(data))) {
    abort_data(
      where, if (name == "offset") "offset" else "column", "has no column ",
      ticked(absent), " for the ", name, "."
    )
  }
  # The weights of rows to predict change no prediction.
  if ((is.numeric(where) || name == "offset") &&
    (name %in% design$local || is_local(code, data, env, thorough = FALSE))) {
    abort_rows(extra_label(name, design$written[[name]]), where)
  }
  extra_values(code, data, env, where)
}

#' The value of such an expression
#' @param code Expression, or `NULL`, on which `eval()` would copy every name.
#' @param env Environment.
#' @inheritParams read_frame
#' @noRd
extra_values <- function(code, data, env, where) {
  if (!is.null(code)) evaluating(where, unwrapped(eval(code, data, env)))
}

#' The columns that a design's weights, offset and subset read
#' @param design Design.
#' @param which Character vector, some of those three.
#' @noRd
extra_columns <- function(design, which = names(design$extras)) {
  code <- without_nulls(design$extras[which])
  if (length(code) == 0) {
    return(character())
  }
  known <- intersect(vars_in(code), names(design$classes))
  own <- list2env(constants_of(design), parent = baseenv())
  union(known, setdiff(wanted_in(code, own), names(own)))
}

#' An argument with its expression, for a message
#' @param name String.
#' @param code Any object.
#' @noRd
extra_label <- function(name, code) {
  ticked(paste(name, "=", strtrim(deparse(code, 60, nlines = 1), 60)))
}

#' Apply `na.action`, if there is anything for it to do
#' @param frame Frame, and last the rows' numbers.
#' @param na_action Function.
#' @param spellings Named list, how a file wrote each column's missing values.
#' @inheritParams read_frame
#' @noRd
complete_rows <- function(frame, na_action, design, spellings, where) {
  with_na <- \(frame) Filter(has_gaps, unclass(frame))
  refuse <- function(gaps, ...) {
    row <- which(!stats::complete.cases(gaps[1]))[1]
    abort_data(
      where, "value", "has NA in row ", frame[[length(frame)]][row], " of ",
      ticked(names(gaps)[1]), ", and `na.action` ", ...
    )
  }
  gaps <- with_na(frame)
  rows <- nrow(frame)
  if (length(gaps) == 0) {
    return(list(frame = frame, dropped = 0))
  }
  if (omits_rows(na_action)) {
    frame <- frame_rows(frame, which(stats::complete.cases(gaps)))
  } else {
    frame <- tryCatch(na_action(frame), error = function(e) {
      refuse(gaps, "refuses it: ", conditionMessage(e))
    })
    if (length(with_na(frame))) {
      refuse(with_na(frame), "leaves it there.")
    }
  }
  gaps <- lapply(stats::setNames(nm = names(gaps)), function(name) {
    inputs <- c(name, all.vars(design$code[[name]]))
    as.character(unique(unlist(spellings[intersect(inputs, names(spellings))])))
  })
  dropped <- rows - nrow(frame)
  list(frame = frame, dropped = dropped, gaps = if (dropped > 0) gaps)
}

#' `complete_rows()`, with the gaps of the predictors left in
#' @inheritParams complete_rows
#' @param ... For `complete_rows()`.
#' @noRd
rows_to_impute <- function(frame, na_action, design, ...) {
  rest <- !names(frame) %in% fillable(design)
  read <- complete_rows(
    new_frame(.subset(frame, rest), nrow(frame)), na_action, design, ...
  )
  rows <- read$frame[[sum(rest)]]
  if (!identical(rows, frame[[length(frame)]])) {
    frame <- frame_rows(frame, match(rows, frame[[length(frame)]]))
  }
  replace(read, "frame", list(replace_columns(frame, rest, read$frame)))
}

#' Whether an `na.action` just drops the rows with a missing value
#' @param na_action Function.
#' @noRd
omits_rows <- function(na_action) {
  identical(na_action, stats::na.omit) ||
    identical(na_action, stats::na.exclude)
}

#' Whether a column has missing values; a factor's codes tell that faster
#' @param x Any column.
#' @noRd
has_gaps <- \(x) anyNA(if (is.factor(x)) unclass(x) else x, recursive = TRUE)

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
