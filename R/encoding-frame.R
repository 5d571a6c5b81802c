# One batch of a formula, from a data frame to a design matrix.

#' Read a batch given as a data frame
#' @param data Any object.
#' @param record Record.
#' @param extras List of the expressions for `weights` and `offset`.
#' @param caller Environment to evaluate `extras` in.
#' @param where Number, the batch.
#' @returns Input, for `as_batch()`, with the number of rows `dropped`, and a
#'   `map` if the batch has new levels.
#' @noRd
formula_input <- function(data, record, extras, caller, where) {
  design <- record$design
  data <- as_data(data, where)
  if (nrow(data) == 0) {
    return(no_input(record))
  }
  frame <- read_frame(data, design, design$terms, where)
  frame <- add_extras(frame, data, design, extras, caller, where)
  grown <- outgrown(frame, design)
  if (length(grown)) {
    check_identifiers(frame, grown, record$nobs + record$dropped, where)
    design$levels[grown] <- lapply(frame[grown], levels)
    check_width(design, record, where)
    design <- with_levels(design, design$levels[grown], where)
    check_memory(length(design$columns), record, where)
  }
  frame <- apply_na_action(frame, design$na_action, where)
  c(
    frame_input(frame, design, design$terms, where),
    dropped = nrow(data) - nrow(frame),
    if (length(grown)) list(map = level_map(record$design, design))
  )
}

#' Read the rows to predict; those with a missing value are dropped
#' @inheritParams formula_input
#' @param extras List with the expression for `offset`.
#' @returns Input, with the `names` of all rows.
#' @noRd
formula_newdata <- function(data, record, extras, caller) {
  design <- record$design
  terms <- stats::delete.response(design$terms)
  data <- as_data(data, "newdata")
  if (nrow(data) == 0) {
    return(no_input(record))
  }
  frame <- read_frame(data, design, terms, "newdata")
  frame <- add_extras(frame, data, design, extras, caller, "newdata")
  frame <- apply_na_action(frame, stats::na.omit, "newdata")
  grown <- outgrown(frame, design)
  if (length(grown)) {
    unseen <- Map(setdiff, lapply(frame[grown], levels), design$levels[grown])
    design <- with_levels(design, lapply(frame[grown], levels), "newdata")
    warn(
      "level", "`newdata` has levels that the fit has not seen: ",
      ticked(unseen[[1]]), " of ", ticked(grown[1]), ".",
      hint = "They have no effect, like the baseline."
    )
  }
  input <- frame_input(frame, design, terms, "newdata")
  if (length(grown)) {
    input$x <- input$x[, match(record$design$keys, design$keys), drop = FALSE]
  }
  c(input, list(names = row.names(data)))
}

#' An Input with no rows, on which bases such as splines cannot be evaluated
#' @param record Record.
#' @noRd
no_input <- function(record) {
  list(x = matrix(0, 0, length(record$columns)), y = numeric())
}

#' Evaluate a design's variables on a batch
#' @param data Data frame.
#' @param design Design.
#' @param terms Its terms, with or without the response.
#' @param where Number, the batch; or string, the argument.
#' @returns Frame: data frame of the model frame's variables, the matrix
#'   `(plain)`, and each row's number `(row)`.
#' @noRd
read_frame <- function(data, design, terms, where) {
  variables <- intersect(design$variables, all.vars(terms))
  check_present(data, c(variables, design$plain), where)
  frame <- evaluating(where, stats::model.frame(
    terms, data[variables],
    na.action = stats::na.pass
  ))
  for (name in names(design$types)) {
    frame[[name]] <- conform(frame[[name]], name, design, where)
  }
  frame[["(plain)"]] <- plain_matrix(data, design$plain, where)
  frame[["(row)"]] <- seq_len(nrow(data))
  frame
}

#' Add the weights and the offset, so that dropping rows keeps them aligned
#' @param frame Frame.
#' @inheritParams read_frame
#' @param extras Named list of expressions, each `NULL` if not given.
#' @param caller Environment to evaluate `extras` in.
#' @noRd
add_extras <- function(frame, data, design, extras, caller, where) {
  for (name in names(extras)) {
    values <- evaluating(where, eval(extras[[name]], data, caller))
    remembered <- design$extras[[name]]
    if (is.null(values) && !is.null(remembered)) {
      kind <- if (name == "offset") "offset" else "column"
      for (absent in setdiff(all.vars(remembered), names(data))) {
        abort_data(
          where, kind, "has no column ", ticked(absent), " for the ", name, "."
        )
      }
      env <- environment(design$terms)
      values <- evaluating(where, eval(remembered, data, env))
    }
    if (!is.null(values)) {
      check_length(values, name, nrow(data), where)
      frame[[paste0("(", name, ")")]] <- as.double(values)
    }
  }
  frame
}

#' Apply `na.action`, if there is anything for it to do
#' @param frame Frame.
#' @param na_action Function.
#' @param where Number, the batch; or string, the argument.
#' @noRd
apply_na_action <- function(frame, na_action, where) {
  if (!anyNA(frame, recursive = TRUE)) {
    return(frame)
  }
  tryCatch(na_action(frame), simpleError = function(e) {
    cells <- is.na(frame)
    cell <- arrayInd(which(cells)[1], dim(cells))
    name <- sub("^\\(plain\\)\\.?", "", colnames(cells)[cell[2]])
    abort_data(
      where, "value", "has NA in row ", cell[1], " of ",
      ticked(if (nzchar(name)) name else colnames(frame[["(plain)"]])),
      ", and `na.action` refuses it: ", conditionMessage(e)
    )
  })
}

#' Turn a frame into an Input
#' @param frame Frame, with its missing values dealt with.
#' @inheritParams read_frame
#' @noRd
frame_input <- function(frame, design, terms, where) {
  x <- frame[["(plain)"]]
  if (length(labels(terms))) {
    x <- cbind(x, coded_matrix(frame, design, terms, where)$x)
    x <- x[, design$order, drop = FALSE]
  }
  offsets <- c(frame[attr(terms, "offset")], frame[names(frame) == "(offset)"])
  list(
    x = x, y = if (attr(terms, "response") == 1) frame[[1]],
    weights = frame[["(weights)"]],
    offset = evaluating(where, Reduce(`+`, offsets)), rows = frame[["(row)"]]
  )
}
