# A Reading says how a fit's rows were read, so that later rows mean the same.
# It is a list of those of these that were given, or that a file has shown:
#
# na, factors, dates, dec, sep, header, encoding   as in adiht_stream()
# mark    the decimal mark of the last file that showed one
# units   named character vector: of each numeric column of a text file, or ""
# orders  named character vector: of the fields in each column of dates

reading_part <- new_part(
  new = function(start) list(reading = list()),
  merge = function(record, other) {
    list(reading = pool_readings(record$reading, other$reading))
  },
  migrate = function(record, from) {
    if (from == 3) {
      list(reading = Filter(Negate(is.null), list(na = record$design$missing)))
    }
  },
  ignores = c("admit", "discount", "widen", "recentre", "absorb", "flip"),
  loose = "reading"
)

#' Set the Reading
#' @param record Record.
#' @param reading Reading.
#' @noRd
with_reading <- function(record, reading) {
  replace(record, "reading", list(reading))
}

#' A Reading of only some columns
#' @param reading Reading.
#' @param columns Character vector. Those that a `header` names become `fields`:
#'   a list of their `names`, where they are `at`, and the `count` of all.
#' @noRd
compact_reading <- function(reading, columns) {
  own <- function(names) make.names(names) %in% make.names(columns)
  reading$factors <- reading$factors[own(reading$factors)]
  for (field in c("units", "orders")) {
    reading[[field]] <- reading[[field]][own(names(reading[[field]]))]
  }
  if (is.character(header <- reading$header)) {
    at <- which(own(header))
    reading$fields <- list(names = header[at], at = at, count = length(header))
    reading$header <- NULL
  }
  reading
}

#' The same with a `header` again, in which the other columns have stand-ins
#' @param reading Reading.
#' @noRd
whole_reading <- function(reading) {
  if (!is.null(fields <- reading$fields)) {
    unread <- sprintf("(field %d)", seq_len(fields$count))
    reading$header <- replace(unread, fields$at, fields$names)
    reading$fields <- NULL
  }
  reading
}

#' The Reading of two fits together
#'
#' What is missing or categorical in either is so in both. A way of writing in
#' which they differ is forgotten, and each later file must show its own.
#' @param first,second Readings.
#' @noRd
pool_readings <- function(first, second) {
  for (name in clashing_units(first$units, second$units)) {
    abort(
      "merge", "The fits differ in the unit of ", ticked(name), ": ",
      unit_name(first$units[[name]]), " and ", unit_name(second$units[[name]]),
      "."
    )
  }
  agreed <- function(a, b) {
    shared <- intersect(names(a), names(b))
    differ <- shared[!as.logical(Map(identical, a[shared], b[shared]))]
    both <- c(a, b)
    both[!duplicated(names(both)) & !names(both) %in% differ]
  }
  units <- c(first$units, second$units)
  units <- units[order(units %in% "")]
  pooled <- agreed(first, second)
  pooled$na <- union(first$na, second$na)
  pooled$factors <- union(first$factors, second$factors)
  pooled$orders <- agreed(first$orders, second$orders)
  pooled$units <- units[!duplicated(names(units))]
  pooled
}

#' The columns whose numbers cannot be in the same unit
#'
#' A bare number may lack its unit, but 0.5 among percentages is in doubt.
#' @param first,second Named character vectors of units, or `NULL`.
#' @noRd
clashing_units <- function(first, second) {
  shared <- intersect(names(first), names(second))
  a <- as.character(first[shared])
  b <- as.character(second[shared])
  shared[a != b & (nzchar(a) & nzchar(b) | a == "%" | b == "%")]
}

#' A unit, for a message
#' @param unit String.
#' @noRd
unit_name <- function(unit) if (nzchar(unit)) ticked(unit) else "none"

#' Apply `na` and `factors` to columns that have their types already
#' @param data Any object.
#' @param reading Reading.
#' @param table Flag: whether it is a list of columns. Nothing else is changed.
#' @noRd
apply_reading <- function(data, reading, table = is.data.frame(data)) {
  if (!table || length(c(reading$na, reading$factors)) == 0) {
    return(data)
  }
  columns <- unclass(data)
  if (length(reading$na)) {
    columns[] <- lapply(columns, coded_as_na, missing_codes(reading$na))
  }
  named <- names(columns) %in% reading$factors
  columns[named] <- lapply(columns[named], function(x) {
    if (is.atomic(x) && !is.factor(x) && is.null(dim(x))) as_labels(x) else x
  })
  `oldClass<-`(columns, oldClass(data))
}

#' The values of each type that some spellings of missing stand for
#' @param na Character vector.
#' @noRd
missing_codes <- function(na) {
  known <- function(x) x[!is.na(x)]
  list(
    text = na, logicals = known(as.logical(na)),
    numbers = known(suppressWarnings(as.double(chartr(",", ".", na)))),
    times = grep("^\\d{4}-\\d\\d-\\d\\d", na, value = TRUE)
  )
}

#' Which values of a vector stand for a missing one
#' @param x Vector.
#' @param codes List from `missing_codes()`.
#' @noRd
is_coded <- function(x, codes) {
  if (inherits(x, c("Date", "POSIXct"))) {
    return(as.double(x) %in% unlist(lapply(codes$times, as_time_like, x)))
  }
  if (is.numeric(x)) {
    numbers <- codes$numbers
    return(if (length(numbers)) as.double(unwrapped(x)) %in% numbers else FALSE)
  }
  x %in% if (is.logical(x)) codes$logicals else codes$text
}

#' A column with `NA` for those values
#' @param x Any column of a data frame.
#' @inheritParams is_coded
#' @noRd
coded_as_na <- function(x, codes) {
  if (inherits(x, "dgCMatrix")) {
    x@x <- coded_as_na(x@x, codes)
  } else if (is.factor(x)) {
    if (any(coded <- levels(x) %in% codes$text)) {
      x <- factor(x, levels(x)[!coded], exclude = NULL)
    }
  } else if (is.atomic(x) && !inherits(x, "Surv")) {
    if (any(coded <- is_coded(x, codes))) x[coded] <- NA
  }
  x
}

#' Rows that the user has handed to a fit, with its `na` and `factors`
#' @param data Any object. Rows `from_source` have had their call's applied.
#' @param record Record.
#' @noRd
as_fit_reads <- function(data, record) {
  if (is.null(attr(data, "from_source"))) {
    apply_reading(data, record$reading, is.list(data))
  } else {
    data
  }
}
