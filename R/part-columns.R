# The model: its Settings, how a batch is read, and its columns. Coefficients
# have the intercept first, and refer to the columns less their `centre`.

settings_fields <- c(
  "family", "intercept", "tune", "penalties", "control", "meat"
)

penalties <- c("hard", "lasso", "elastic")

columns_part <- new_part(
  new = function(start) {
    own <- start[c(settings_fields, "design", "columns", "keep")]
    c(own, list(centre = zeros(start)))
  },
  widen = function(record, map) {
    centre <- list(centre = pick(record$centre, map$like %||% map$from))
    if (!is.null(map$shear)) {
      return(list(centre = sheared_sums(record$centre, map$shear)))
    }
    map <- base_map(record, map)
    from <- map$from[-1] - 1
    c(centre, if (!is.null(map)) {
      list(
        design = map$design %||% record$design,
        columns = map$columns %||% record$columns[from],
        keep = pick(record$keep, from) | map$keep %||% FALSE
      )
    })
  },
  recentre = function(record, centre) list(centre = centre),
  migrate = function(record, from) {
    if (from == 1) {
      return(list(control = c(record$control, weighting = "precision")))
    }
    if (from == 2 && length(record$penalties) > 1) list(penalties = penalties)
  },
  ignores = c("admit", "discount", "absorb", "merge", "flip"),
  loose = c("family", "penalties", "control")
)

#' A record whose spare columns have taken names
#' @param record Record.
#' @param map Map.
#' @noRd
with_names <- function(record, map) {
  record[c("design", "columns")] <- map[c("design", "columns")]
  if (!is.null(map$keep)) {
    record$keep <- record$keep | map$keep
  }
  record
}

#' The same model, with the default way of selecting
#' @param record Record.
#' @noRd
as_selection <- function(record) {
  with_settings(record, tune = "selection", penalties = "hard")
}

#' Replace how a batch is read, with the same columns
#' @param record Record.
#' @param design List.
#' @noRd
with_design <- function(record, design) replace(record, "design", list(design))

#' Whether missing predictors are imputed
#' @param settings Settings, or a Record.
#' @noRd
imputes <- function(settings) {
  isTRUE(settings$impute) || !is.null(settings$design$impute)
}

#' The numbers that stand in a record's gaps: see encoding-gaps.R
#' @param record Record.
#' @noRd
fills_of <- function(record) record$design$impute$fills

#' Note some other such numbers
#' @param record Record.
#' @param fills Named list.
#' @noRd
with_fills <- function(record, fills) {
  record$design$impute$fills[names(fills)] <- fills
  record
}

#' A zero for each column of Z
#' @param record Record, or any list with its `columns`.
#' @noRd
zeros <- function(record) numeric(length(sources(record)))

#' Names for the coefficients: none blank, and no two alike
#' @param names Character vector or `NULL`.
#' @param p Number of columns.
#' @noRd
complete_names <- function(names, p) {
  if (is.null(names)) {
    return(lazy_names(p, numbered_names))
  }
  blank <- is.na(names) | !nzchar(names)
  names[blank] <- sprintf("V%d", which(blank))
  make.unique(c("(Intercept)", names))[-1]
}

#' The names of columns that have none
#' @param positions Integer vector.
#' @noRd
numbered_names <- function(positions) sprintf("V%d", positions)

#' The terms of a `keep` that is a formula; any other as it is
#' @param keep Any object.
#' @noRd
keep_names <- function(keep) {
  if (!inherits(keep, "formula")) {
    return(keep)
  }
  if ("." %in% all.vars(keep)) TRUE else labels(stats::terms(keep))
}

#' Some names, with any term written as its label is: `b:a` as `a:b`
#' @param names,labels Character vectors.
#' @noRd
as_labelled <- function(names, labels) {
  key <- function(labels) {
    parts <- strsplit(gsub("[` ]", "", labels), ":", fixed = TRUE)
    vapply(parts, function(x) paste(sort(x), collapse = ":"), "")
  }
  odd <- which(!names %in% labels)
  found <- if (length(odd)) labels[match(key(names[odd]), key(labels))]
  replace(names, odd[!is.na(found)], found[!is.na(found)])
}

#' Turn `keep` into a flag for each column
#' @param keep Character, numeric or logical vector, or `NULL`.
#' @param columns Character vector, the names of the columns.
#' @param terms Character vector, the term behind each column.
#' @param name String, the argument.
#' @noRd
check_keep <- function(keep, columns, terms = columns, name = "keep") {
  if (is.character(keep)) {
    unknown <- setdiff(keep, c("(Intercept)", columns, terms))
    if (length(unknown)) {
      abort(
        "column", ticked(name), " names ", ticked(unknown),
        ", which is no column."
      )
    }
    return(columns %in% keep | terms %in% keep)
  }
  positions <- seq_along(columns)
  if (isTRUE(keep) || (is.logical(keep) && length(keep) == length(columns))) {
    return(rep_len(keep %in% TRUE, length(columns)))
  }
  if (!all(is.numeric(keep) & keep %in% positions)) {
    wanted <- paste("column names, or positions from 1 to", length(columns))
    abort_argument(name, wanted, keep)
  }
  positions %in% keep
}

#' Change some of the Settings, the `design` or `keep`
#' @param record Record.
#' @param ... Their new values, named.
#' @noRd
with_settings <- function(record, ...) replace(record, ...names(), list(...))
