# The variables of a data frame: each must be there, with the type that it had
# in the first batch.

#' Convert to a base data frame
#' @param data Any object.
#' @param where Number, the batch; or string, the argument.
#' @noRd
as_data <- function(data, where) {
  if (is.matrix(data)) {
    data <- as.data.frame(data)
  }
  rows <- if (is.data.frame(data)) nrow(data) else if (is.list(data)) {
    unique(vapply(data, NROW, 0))
  }
  if (length(rows) != 1 || is.null(names(data))) {
    abort_data(
      where, "argument", "must be a data frame, not ", describe(data), "."
    )
  }
  names <- attr(data, "row.names") %||% seq_len(rows)
  attributes(data) <- list(names = names(data), row.names = names)
  structure(data, class = "data.frame")
}

#' Check that each needed column is there, once
#' @param data Data frame.
#' @param needed Character vector.
#' @param where Number, the batch; or string, the argument.
#' @noRd
check_present <- function(data, needed, where) {
  if (!all(needed %in% names(data))) {
    abort_data(
      where, "column", "has no column ", ticked(setdiff(needed, names(data))),
      "."
    )
  }
  twice <- intersect(names(data)[duplicated(names(data))], needed)
  if (length(twice)) {
    abort_data(where, "column", "has more than one column ", ticked(twice), ".")
  }
}

#' How a variable enters a model matrix
#' @param x Any column of a model frame.
#' @noRd
variable_type <- function(x) {
  if (is.factor(x) || is.character(x)) {
    return("categorical")
  }
  if (is.logical(x)) {
    return("logical")
  }
  if (!is_numbers(x)) {
    return(class(x)[1])
  }
  if (NCOL(x) == 1) "numeric" else paste("numeric in", NCOL(x), "columns")
}

#' Give a variable the type and the levels that it had in the first batch
#' @param x Any column of a model frame.
#' @param name String, its name.
#' @param design Design.
#' @param where Number, the batch; or string, the argument.
#' @noRd
conform <- function(x, name, design, where) {
  type <- design$types[[name]]
  if (type == "categorical" && is.atomic(x)) {
    return(extend_levels(x, design$levels[[name]]))
  }
  if (is.logical(x) && all(is.na(x))) {
    return(if (type == "logical") x else x + 0)
  }
  if (variable_type(x) != type || type == "integer64") {
    abort_type(x, name, if (type == "integer64") "numeric" else type, where)
  }
  x
}

#' Report a column of the wrong type
#' @param x Any column.
#' @param name,type Strings: its name, and the type wanted.
#' @param where Number, the batch; or string, the argument.
#' @noRd
abort_type <- function(x, name, type, where) {
  abort_data(
    where, "column", "has a column ", ticked(name), " that is ",
    variable_type(x), ", where the model needs one that is ", type, "."
  )
}

#' Bind the plain numeric columns
#' @inheritParams check_present
#' @param names Character vector.
#' @noRd
plain_matrix <- function(data, names, where) {
  columns <- .subset(data, names)
  x <- .Call(C_bind, columns, nrow(data))
  if (is.null(x)) {
    types <- vapply(columns, variable_type, "")
    for (name in names[!types %in% c("numeric", "logical")]) {
      abort_type(columns[[name]], name, "numeric", where)
    }
    x <- as.double(unlist(columns, use.names = FALSE))
    dim(x) <- c(nrow(data), length(names))
  }
  dimnames(x) <- list(NULL, names)
  x
}

#' Give our class to an error in the user's formula
#' @param where Number, the batch; or string, the argument.
#' @param code Expression.
#' @noRd
evaluating <- function(where, code) {
  tryCatch(code, simpleError = function(e) {
    abort_data(
      where, "formula", "does not fit the formula: ", conditionMessage(e)
    )
  })
}

#' Code a variable by the known levels, and then any new ones
#' @param x Atomic vector.
#' @param levels Character vector.
#' @noRd
extend_levels <- function(x, levels) {
  labels <- as.character(x)
  new <- setdiff(labels[!is.na(labels)], levels)
  new <- if (is.factor(x)) intersect(levels(x), new) else sort(new)
  structure(
    match(labels, c(levels, new)),
    levels = c(levels, new), class = "factor"
  )
}
