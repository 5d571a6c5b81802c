# A record's `constraints` are the user's `groups`, `lower`, `upper` and
# `focus`, or NULL. From them come, for each column of Z:
#
# group         NULL, or the first column of its group. `breadth` is the
#               mean size of a group
# lower, upper  NULL, or its bounds
# focus         NULL, or whether it is in the focus

constraints_part <- new_part(
  new = function(start) {
    list(
      constraints = start$constraints, group = NULL, breadth = 1, lower = NULL,
      upper = NULL, focus = NULL
    )
  },
  # New columns get theirs from `with_constraints()`, which follows.
  widen = function(record, map) {
    own <- lapply(record[c("group", "lower", "upper", "focus")], `[`, map$from)
    if (!is.null(own$group)) {
      own$group <- match(own$group, own$group)
    }
    if (!is.null(own$focus)) {
      own$focus <- own$focus %in% TRUE
    }
    own
  },
  migrate = function(record, from) {
    if (from < 3) constraints_part$new(list()) else list(focus = NULL)
  },
  ignores = c("admit", "discount", "recentre", "absorb", "merge", "flip")
)

# Each step of a search costs the cube of a group's size.
largest_group <- 500

#' Work out each column's group and bounds
#' @param record Record.
#' @param terms Character vector, the term behind each column of the design.
#' @param labels Character vector of all terms; some may have no column yet.
#' @param new Flag: whether the user's have yet to be checked.
#' @noRd
with_constraints <- function(record, terms, labels, new = record$updates == 0) {
  if (new && !is.null(record$constraints)) {
    record$constraints <- Map(
      named_constraint, record$constraints, names(record$constraints),
      MoreArgs = list(columns = record$columns, terms = terms, labels = labels)
    )
  }
  given <- function(name, otherwise) {
    own <- by_column(record$constraints[[name]], record$columns, terms)
    replace(own, is.na(own), otherwise)
  }
  source <- sources(record)
  levels <- seq_len(1 + level_count(record))
  if (any(c("lower", "upper") %in% names(record$constraints))) {
    check_ordered(given("lower", -Inf), given("upper", Inf), record$columns)
    record$lower <- replace(c(0, given("lower", -Inf))[source], levels, -Inf)
    record$upper <- replace(c(0, given("upper", Inf))[source], levels, Inf)
  }
  if (!is.null(record$constraints$focus)) {
    record$focus <- replace(c(NA, given("focus", FALSE))[source], levels, FALSE)
  }
  groups <- record$constraints$groups
  if (!is.null(groups) || copies_of(record) > 1) {
    labels <- if (identical(groups, "terms")) terms else given("groups", NA)
    first <- match(labels, labels, incomparables = NA)
    size <- tabulate(first, length(first))[first] * copies_of(record)
    alone <- is.na(first) | size > largest_group
    first[alone] <- which(alone)
    label <- replace(c(0, first)[source], levels, -levels)
    record$group <- match(label, label)
    record$breadth <- max(length(label[-levels]), 1) /
      max(length(unique(label[-levels])), 1)
  }
  record
}

#' The same for other constraints of the user's
#' @inheritParams with_constraints
#' @param constraints List or `NULL`.
#' @noRd
with_given_constraints <- function(record, constraints, terms, labels) {
  own <- constraints_part$new(list(constraints = constraints))
  with_constraints(replace(record, names(own), own), terms, labels, TRUE)
}

#' One of the user's constraints, checked, and named unless it is for all
#' @param given Vector.
#' @param name String, its argument.
#' @param columns,terms,labels Character vectors.
#' @noRd
named_constraint <- function(given, name, columns, terms, labels) {
  if (name == "focus") {
    return(named_focus(given, columns, terms, labels))
  }
  for_all <- identical(given, "terms") || name != "groups" && length(given) == 1
  if (is.null(names(given)) && !for_all) {
    if (length(given) != length(columns)) {
      abort(
        "shape", ticked(name), " has ", counted(length(given), "value"),
        ", but there are ", counted(length(columns), "column"), ".",
        hint = "Give one for each, the intercept aside, or name them."
      )
    }
    # A term whose columns agree passes its value on to new levels.
    each <- lapply(split(given, terms), unique)
    each <- each[lengths(each) == 1 & !names(each) %in% columns]
    given <- c(
      stats::setNames(given, columns), vapply(each, identity, given[1])
    )
  }
  unknown <- setdiff(names(given), c(columns, terms, labels))
  if (length(unknown)) {
    abort(
      "column", ticked(name), " names ", ticked(unknown),
      ", which is no column.",
      hint = if ("(Intercept)" %in% unknown) "The intercept is always free."
    )
  }
  given
}

#' The `focus` as flags named by columns and terms; or `TRUE` for all
#' @inheritParams named_constraint
#' @noRd
named_focus <- function(given, columns, terms, labels) {
  if (isTRUE(given) && is.null(names(given))) {
    return(given)
  }
  own <- names(given) %||% columns[check_keep(given, columns, name = "focus")]
  known <- unique(c(columns, terms, labels))
  own <- as_labelled(own, known)
  check_keep(own, known, name = "focus")
  stats::setNames(rep(TRUE, length(own)), own)
}

#' The columns of Z in the focus
#' @param record Record.
#' @noRd
focus_of <- function(record) which(record$focus %||% FALSE)

#' Each column's value, by its name or its term's; `NA` if it has none
#' @inheritParams named_constraint
#' @noRd
by_column <- function(given, columns, terms) {
  if (is.null(names(given))) {
    return(rep(given %||% NA, length(columns)))
  }
  own <- match(columns, names(given))
  unname(given[ifelse(is.na(own), match(terms, names(given)), own)])
}

#' Refuse a lower bound above the upper one
#' @param lower,upper Double vectors.
#' @param columns Character vector.
#' @noRd
check_ordered <- function(lower, upper, columns) {
  crossed <- lower > upper | lower == Inf | upper == -Inf
  if (any(crossed)) {
    abort(
      "argument", "`lower` and `upper` leave no value for ",
      ticked(columns[crossed]), "."
    )
  }
}

#' Flag each column of Z, but the first, that is never thresholded
#' @param record Record.
#' @noRd
kept <- function(record) {
  keep <- kept_in_z(record)
  if (!is.null(record$focus)) {
    keep <- keep | record$focus[-1]
  }
  lower <- record$lower
  if (is.null(lower)) keep else keep | (lower > 0 | record$upper < 0)[-1]
}

#' Some columns of Z, with all others of their groups
#' @param record Record.
#' @param columns Integer vector.
#' @returns Integer vector, in which each group is together.
#' @noRd
with_groups <- function(record, columns) {
  if (is.null(record$group)) {
    return(columns)
  }
  rank <- match(record$group, record$group[columns])
  order(rank, na.last = NA)
}

#' The columns of Z whose coefficients are held at a bound
#' @param record Record.
#' @noRd
at_bounds <- function(record) {
  which(record$beta == record$lower | record$beta == record$upper)
}
