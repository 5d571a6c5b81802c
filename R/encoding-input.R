# One batch of a formula, from a data frame to an Input: a list of the design
# `x`, `y`, `weights` and `offset`, which `as_batch()` has yet to check.

#' The record and the first input of a formula
#' @param formula Formula.
#' @param data Any object.
#' @param settings Settings.
#' @param keep Any object, as for [adiht()].
#' @param extras List of the expressions for `weights`, `offset` and `subset`.
#' @param na_action Any object, as for [adiht()].
#' @param caller Environment to evaluate `extras` in.
#' @param where Number, the batch.
#' @noRd
formula_start <- function(formula, data, settings, keep, extras, na_action,
                          caller, where = 1) {
  if (length(formula) != 3) {
    abort("formula", "The formula needs a response, to the left of `~`.")
  }
  if (isTRUE(settings$control$open_columns)) {
    abort(
      "argument", "`open_columns` is for a fit from a matrix, not a formula.",
      hint = "A formula's factors take new levels without it."
    )
  }
  environment(formula) <- environment(formula) %||% caller
  data <- complete_data(data, formula)
  moved <- without_cluster_term(formula, extras)
  formula <- moved$formula
  extras <- moved$extras
  if (imputes(settings)) {
    data <- blanks_as_numbers(data, formula)
  }
  design <- new_design(formula, data, settings$intercept, extras, caller)
  design$impute <- new_impute(settings)
  design$na_action <- check_na_action(na_action)
  settings$intercept <-
    loss_of(settings)$intercept(attr(design$terms, "intercept") == 1)
  read <- read_frame(data, design, extras, caller, where)
  design <- settle_design(design, read, data, extras$subset)
  frame <- code_levels(read$frame, design, design$from_file)$frame
  check_identifiers(frame, lengths(design$levels), 0, where)

  columns <- column_names(design)
  keep <- keep_labels(keep, design)
  if (nrow(frame) == 0) {
    design$pending <- list(keep = keep)
    keep <- if (is.character(keep)) intersect(keep, columns)
  }
  kept <- keeping(design, keep, columns)
  record <- new_record(settings, kept$design, columns, kept$keep)
  filled <- imputed_frame(frame, record, NULL)
  record <- with_first_gaps(
    record, filled$map, column_terms(design), term_labels(design)
  )
  input <- frame_input(filled$frame, record$design, record, read)
  list(record = record, input = input)
}

#' A list of the `design` with its kept terms, and of the flags to `keep`
#' @param design Design.
#' @param keep Any object, as for [adiht()].
#' @param columns Character vector, the names of the design's.
#' @noRd
keeping <- function(design, keep, columns) {
  keep <- keep_labels(keep, design)
  design$kept_terms <- if (is.character(keep)) keep else if (isTRUE(keep)) {
    names(design$products)
  }
  if (!is.null(design$impute)) {
    design$impute$keep_all <- isTRUE(keep)
  }
  list(design = design, keep = check_keep(keep, columns, column_terms(design)))
}

#' The data, with any column that the formula finds in its environment
#' @param data Any object; `NULL` for none.
#' @param formula Formula with a response.
#' @noRd
complete_data <- function(data, formula) {
  columns <- if (!is.null(data)) as_data(data, 1)
  outside <- setdiff(all.vars(formula), c(names(columns), "."))
  values <- look_up(outside, environment(formula))
  n <- if (is.null(data)) NROW(values[[1]]) else nrow(columns)
  per_row <- vapply(values, function(x) is.atomic(x) && NROW(x) == n, NA) &
    lengths(values) > (if (is.null(data)) 0 else 1)
  if (!is.null(data)) {
    per_row[per_row] <- !is_lookup(outside[per_row], formula, columns)
  }
  structure(
    c(columns, values[per_row]),
    class = "data.frame", spellings = attr(columns, "spellings"),
    row.names = .row_names_info(columns, 0L) %||% .set_row_names(n)
  )
}

#' Which of some vectors a formula only looks values up in, as in `id %in% ids`
#' @param names Character vector.
#' @param formula Formula with a response.
#' @param data Data frame.
#' @noRd
is_lookup <- function(names, formula, data) {
  code <- if (length(names)) c(formula[[2]], formula_variables(formula[[3]]))
  reads <- lapply(code, all.vars)
  vapply(names, function(name) {
    own <- code[vapply(reads, is.element, NA, el = name)]
    all(vapply(own, is_of_columns, NA, data, environment(formula)))
  }, NA)
}

#' `keep`, with its terms written as the design writes them
#' @param keep Any object.
#' @param design Design.
#' @noRd
keep_labels <- function(keep, design) {
  keep <- keep_names(keep)
  if (!is.character(keep)) {
    return(keep)
  }
  as_labelled(keep, c(design$plain, names(design$products)))
}

#' Read a later batch
#' @param data Any object.
#' @param record Record.
#' @inheritParams formula_start
#' @inheritParams read_frame
#' @param again Flag: whether the fit has counted the batch, in an earlier pass.
#' @returns Input, for `as_batch()`, with the number of rows `dropped` and their
#'   `gaps`; and a `map` if the batch changes the design, or a new `record` if
#'   it is the first with rows.
#' @noRd
formula_input <- function(data, record, extras, caller, where, several = FALSE,
                          again = FALSE) {
  design <- record$design
  data <- as_data(data, where)
  if (nrow(data) == 0) {
    return(no_input(record))
  }
  if (!is.null(design$pending)) {
    return(start_again(data, record, extras, caller, where))
  }
  read <- read_frame(data, design, extras, caller, where, several)
  coded <- code_levels(read$frame, design, !is.null(attr(data, "spellings")))
  if (!again) {
    record <- with_design(
      record, with_ranges(design, data, read$rows, record$nobs, where)
    )
  }
  map <- if (length(coded$new)) {
    levels <- Map(c, design$levels[names(coded$new)], coded$new)
    check_identifiers(coded$frame, lengths(levels), record$nobs, where)
    growth_map(record, levels, where)
  } else if (!identical(record$design$ranges, design$ranges)) {
    named_map(record$design, record$columns)
  }
  filled <- imputed_frame(coded$frame, record, map)
  design <- filled$map$design %||% design
  input <- frame_input(filled$frame, design, record, read)
  input$map <- filled$map
  input$fills <- filled$first
  input
}

#' Fix the design by this batch, since no earlier one had rows to go by
#'
#' Levels that were declared then still hold.
#' @inheritParams formula_input
#' @noRd
start_again <- function(data, record, extras, caller, where) {
  design <- record$design
  data <- find_columns(data, c(design$variables, design$plain), where)
  data <- data[names(data) %in% c(
    design$variables, design$plain, all.vars(design$formula),
    vars_in(c(extras, design$written))
  )]
  declared <- names(Filter(is.factor, design$classes))
  for (name in intersect(declared, names(data))) {
    like <- design$classes[[name]]
    x <- as_argument(data[[name]], like, name, where)
    if (nlevels(x) == nlevels(like)) {
      attr(x, "contrasts") <- attr(like, "contrasts")
    }
    data[[name]] <- x
  }
  attr(data, "spellings") <- if (isTRUE(design$from_file)) list()
  formula <- design$formula
  environment(formula) <- environment(design$terms)
  given <- !vapply(extras, is.null, NA)
  start <- formula_start(
    formula, data, record, design$pending$keep,
    utils::modifyList(as.list(design$written), extras[given]), design$na_action,
    if (any(given)) caller else environment(formula), where
  )
  c(start$input, start["record"])
}

#' Read the rows to predict; those with a missing value are left out
#' @inheritParams formula_input
#' @param response Flag: whether to read that too.
#' @returns Input, with the `names` of all rows.
#' @noRd
formula_newdata <- function(data, record, extras, caller, response) {
  design <- record$design
  shares <- attr(data, "shares")
  data <- as_data(data, "newdata")
  if (nrow(data) == 0) {
    return(no_input(record))
  }
  if (!response) {
    design$code <- design$code[-1]
  }
  read <- read_frame(data, design, extras, caller, "newdata")
  coded <- code_levels(read$frame, design, !is.null(attr(data, "spellings")))
  for (name in intersect(names(coded$new), names(design$others))) {
    unlisted <- coded$frame[[name]] > length(design$levels[[name]])
    coded$frame[[name]][unlisted] <- design$others[[name]]
    coded$new[[name]] <- NULL
  }
  check_growth(design, coded$new, "newdata")
  coded$frame <- imputed_newdata(coded$frame, design, record, shares)
  for (name in names(coded$new)) {
    unseen <- coded$frame[[name]] > length(design$levels[[name]])
    coded$frame[[name]][unseen] <- NA
  }
  if (length(coded$new)) {
    each <- Map(function(levels, name) {
      paste(ticked(levels), "of", ticked(name))
    }, coded$new, names(coded$new))
    warn(
      "level", "`newdata` has levels that the fit has not seen: ",
      paste(each, collapse = "; "), ".",
      hint = "They have no effect, like the baseline."
    )
  }
  input <- frame_input(coded$frame, design, record, read, response)
  input$x <- built(input$x, engine_of(record))
  if (length(record$columns) < design$width) {
    input$x <- input$x[, design$picked, drop = FALSE]
  }
  c(input, list(names = row.names(data)))
}

#' An Input with no rows, on which bases such as splines cannot be evaluated
#' @param record Record.
#' @noRd
no_input <- function(record) {
  list(x = matrix(0, 0, length(record$columns)), y = numeric())
}

#' Turn a frame into an Input
#' @param frame Frame, with integer codes.
#' @param design Design.
#' @param record Record.
#' @param read List from `read_frame()`.
#' @param response Flag: whether the frame has one.
#' @noRd
frame_input <- function(frame, design, record, read, response = TRUE) {
  offsets <- c(.subset(frame, design$offsets), offset = list(read$offset))
  offsets <- without_nulls(offsets)
  lapply(offsets, check_length, "offset", nrow(frame), record$batches + 1)
  y <- if (response) frame[[1]]
  timed <- !is.null(time_of(y)) && loss_of(record)$range[2] == Inf &&
    (has_units(y) || loss_of(record)$range[1] == -Inf)
  c(list(
    x = coded_rows(frame, design, !supports(record, "sparsity")),
    y = if (timed) as.double(y) else y, weights = read$weights,
    offset = Reduce(`+`, offsets), given_offset = read$offset, rows = read$rows
  ), if (response) {
    list(dropped = read$dropped, gaps = read$gaps, cluster = read$cluster)
  })
}
