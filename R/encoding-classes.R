# A column means what its class says, and the same in every batch: a later one
# is given the class, the units and the zone of the first.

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
  attributes(data) <- list(
    names = names(data), class = "data.frame",
    row.names = .row_names_info(data, 0L) %||% .set_row_names(rows),
    spellings = attr(data, "spellings") # a file's: see `read_rows()`
  )
  data
}

#' Unwrap the columns that have a class
#' @param data Data frame.
#' @param code List of the expressions that will read them.
#' @noRd
unwrap_columns <- function(data, code) {
  classed <- which(vapply(data, is.object, NA))
  if (length(classed) == 0) {
    return(data)
  }
  labels <- any(
    c("as_factor", "to_factor") %in% unlist(lapply(code, all.names))
  )
  columns <- lapply(.subset(data, classed), unwrapped, labels)
  replace_columns(data, classed, columns)
}

#' Give the needed columns their names, and check that each is there, once
#'
#' [read.csv()] rewrites the names in a file, and our reader does not.
#' @param data Data frame.
#' @param needed Character vector.
#' @param where Number, the batch; or string, the argument.
#' @noRd
find_columns <- function(data, needed, where) {
  absent <- needed[!needed %in% names(data)]
  if (length(absent)) {
    spare <- replace(make.names(names(data)), names(data) %in% needed, NA)
    found <- match(make.names(absent), spare)
    found[duplicated(found)] <- NA
    if (anyNA(found)) {
      abort_data(
        where, "column", "has no column ", ticked(absent[is.na(found)]), "."
      )
    }
    names(data)[found] <- absent
  }
  twice <- intersect(names(data)[duplicated(names(data))], needed)
  if (length(twice)) {
    abort_data(where, "column", "has more than one column ", ticked(twice), ".")
  }
  data
}

#' How a variable enters a model matrix
#' @param x Any column.
#' @noRd
variable_type <- function(x) {
  if (is.factor(x) || is.character(x)) {
    return("categorical")
  }
  if (is.logical(x)) {
    return("logical")
  }
  if (!is_numbers(x) || has_units(x)) {
    return(if (is.list(x)) "a list" else utils::tail(class(x), 1))
  }
  if (NCOL(x) == 1) "numeric" else paste("numeric in", NCOL(x), "columns")
}

#' Test for numbers in a unit that can change
#' @param x Any column.
#' @noRd
has_units <- function(x) inherits(x, c("difftime", "units"))

#' Test for numbers that count time
#' @param x Any column.
#' @noRd
is_time <- function(x) inherits(x, c("Date", "POSIXct", "difftime"))

#' The zone of some times; `NULL` for any other column
#' @param x Any column.
#' @noRd
zone_of <- function(x) if (inherits(x, "POSIXct")) c(attr(x, "tzone"), "")[1]

#' Test for a column that says nothing of its class
#' @param x Any column.
#' @noRd
is_blank <- function(x) is.logical(x) && all(is.na(x))

#' Give a column the measure of another: its class of time, zone and units
#' @param x Any column.
#' @param like Any column, with no rows; or `NULL`.
#' @param name String.
#' @param where Number, the batch; or string, the argument.
#' @noRd
measured_like <- function(x, like, name, where) {
  if (is.null(like)) {
    return(x)
  }
  if (is_blank(x)) {
    return(column_rows(like, rep(NA_integer_, NROW(x))))
  }
  converted <- if (has_units(like)) {
    if (has_units(x)) or_null(`units<-`(x, units(like)))
  } else if (is_time(like)) {
    as_time_like(x, like)
  } else if (!is_time(x) || variable_type(like) == "categorical") {
    x
  }
  converted %||% abort_type(x, name, variable_type(like), where)
}

#' A column as an expression must see it
#' @inheritParams measured_like
#' @noRd
as_argument <- function(x, like, name, where) {
  x <- measured_like(x, like, name, where)
  if (is.factor(like) && !identical(levels(x), levels(like))) {
    levels <- union(levels(like), levels(as.factor(x)))
    return(factor(x, levels, exclude = NULL, ordered = is.ordered(like)))
  }
  if (is.factor(x) && !is.null(like) && !is.factor(like)) {
    return(as.character(x))
  }
  # Whole numbers must not overflow, or be written otherwise, in some batches.
  if (is.integer(x) && !is.object(x)) x + 0 else x
}

#' Give a variable the type that it had in the first batch
#' @param x Any column of a frame.
#' @param name String.
#' @param design Design.
#' @param where Number, the batch; or string, the argument.
#' @noRd
as_variable <- function(x, name, design, where) {
  like <- design$prototype[[name]]
  type <- variable_type(like)
  if (type == "categorical" && is.atomic(x) && NCOL(x) == 1) {
    is_level <- anyNA(design$levels[[name]]) && !anyNA(levels(x)) && anyNA(x)
    return(if (is_level) addNA(x) else x)
  }
  x <- measured_like(x, like, name, where)
  if (variable_type(x) != type) {
    abort_type(x, name, type, where)
  }
  x
}

#' Check the columns that enter as they are
#' @param columns Named list.
#' @param where Number, the batch; or string, the argument.
#' @noRd
plain_columns <- function(columns, where) {
  usual <- vapply(columns, is.numeric, NA) & !vapply(columns, is.object, NA) &
    !vapply(columns, is.array, NA)
  for (j in which(!usual)) {
    x <- unwrapped(columns[[j]])
    if (!variable_type(x) %in% c("numeric", "logical") || NCOL(x) > 1) {
      abort_type(x, names(columns)[j], "numeric", where)
    }
    columns[[j]] <- as.double(x)
  }
  columns
}

#' Report a column of the wrong type
#' @param x Any column.
#' @param name,type Strings: its name, and the type wanted.
#' @param where Number, the batch; or string, the argument.
#' @noRd
abort_type <- function(x, name, type, where) {
  abort_data(
    where, "column", "has a column ", ticked(name), " that is ",
    variable_type(x), ", where the model needs one that is ", type, ".",
    hint = if (type == "numeric" && is.numeric(where) && where > 1) {
      paste(
        "The first batch settles a column's type, and `impute` takes an empty",
        "one for numbers. Give it its type there; in a stream, name a",
        "categorical column in `factors`."
      )
    }
  )
}

#' A response without the data frame or the class around its values
#' @param y Any object.
#' @noRd
bare_response <- function(y) {
  if (!is.data.frame(y)) {
    return(unwrapped(y))
  }
  if (ncol(y) == 1) unwrapped(y[[1]]) else as.matrix(unwrap_columns(y, list()))
}
