# The Kronecker design, for rows with several linear predictors. A multinomial
# row has one for each class but the baseline, and a Cox row one for each
# interval of time. Its rows of Z are then x (x) I, the Kronecker product of its
# columns x with an identity matrix; the slopes of a Cox model are shared by all
# predictors. Z is never built: see src/kronecker.h. For any other model, a
# record's `kronecker` is NULL.
#
# The Loss says which predictors a row has, in a Plan:
#
# predictors  their names
# softmax     flag: whether they are `classes`, or else have a `time_scale`
# baseline    the class that has no predictor, counted from 0; NULL for 0
# caveat      NULL, or how a Cox model departs from coxph(): see loss-partial.R
# retired     names of predictors that only released rows had
#
# A Kronecker is a Plan with the `width` of a block, and for each column of Z:
#
# source      the column of the block, where 1 is the constant
# tag         the name of its predictor, or NA if it enters all
# predictor   the same, as C reads it
# anchor      the intercept that absorbs its centring
#
# The predictors' intercepts follow the first column; `levels` counts them.

plan_fields <- c(
  "predictors", "softmax", "classes", "baseline", "time_scale", "retired",
  "caveat"
)

kronecker_part <- new_part(
  new = function(start) list(kronecker = NULL),
  widen = function(record, map) {
    list(
      kronecker = map$kronecker %||% kronecker_on(record$kronecker, map$from)
    )
  },
  migrate = function(record, from) if (from < 3) list(kronecker = NULL),
  ignores = c("admit", "discount", "recentre", "absorb", "merge", "flip")
)

#' The Plan of a record, or `NULL`
#' @param record Record.
#' @noRd
plan_of <- function(record) {
  kronecker <- record$kronecker
  if (!is.null(kronecker)) kronecker[names(kronecker) %in% plan_fields]
}

#' The class that the others are set against, or `NULL`
#' @param plan Plan or `NULL`.
#' @noRd
baseline_of <- function(plan) plan$classes[1 + (plan$baseline %||% 0)]

#' A record whose Plan has a caveat, or has none
#' @param record Record.
#' @param caveat List or `NULL`.
#' @noRd
with_caveat <- function(record, caveat) {
  record$kronecker$caveat <- caveat
  record
}

#' The Kronecker of a Plan
#' @param plan Plan.
#' @param p Number of columns in the design.
#' @param intercept Flag.
#' @param strata Integer vector, the columns of the design that code strata.
#' @noRd
new_kronecker <- function(plan, p, intercept, strata) {
  tags <- c(plan$predictors, plan$retired)
  levels <- c(if (intercept) 1L, if (!plan$softmax) 1L + strata)
  others <- setdiff(1L + seq_len(p), levels)
  own <- c(levels, if (plan$softmax) others)
  shared <- others[!plan$softmax]
  linked(c(plan, list(
    width = p + 1, levels = length(levels) * length(tags),
    source = c(1L, rep(own, each = length(tags)), shared),
    tag = c(NA, rep(tags, length(own)), rep(NA, length(shared)))
  )))
}

#' A Kronecker with what follows from its sources and tags
#' @param kronecker List.
#' @noRd
linked <- function(kronecker) {
  kronecker$predictor <-
    match(kronecker$tag, c(NA, kronecker$predictors), 0L) - 1L
  constants <- which(kronecker$source == 1)
  kronecker$anchor <- c(constants, 1L)[
    match(kronecker$tag, kronecker$tag[constants], length(constants) + 1)
  ]
  kronecker
}

#' A Kronecker on some columns of Z alone; its blocks stay as they are
#' @param kronecker Kronecker or `NULL`.
#' @param columns Integer vector, ascending from 1.
#' @noRd
kronecker_on <- function(kronecker, columns) {
  if (!is.null(kronecker)) {
    kronecker$levels <- sum(columns <= kronecker$levels + 1) - 1
    kronecker[c("source", "tag")] <- lapply(
      kronecker[c("source", "tag")], `[`, columns
    )
    linked(kronecker)
  }
}

#' The columns of Z that some columns of the design give, with the intercepts
#' @param record Record.
#' @param used Integer vector, ascending.
#' @returns List of those `columns`, and the `layout`: `NULL`, or the Kronecker
#'   for blocks that have only the used columns.
#' @noRd
z_of_columns <- function(record, used) {
  own <- c(1L, 1L + used)
  if (is.null(record$kronecker)) {
    return(list(columns = own))
  }
  columns <- which(sources(record) %in% own)
  kronecker <- kronecker_on(record$kronecker, columns)
  kronecker$source <- match(kronecker$source, own)
  kronecker$width <- length(used) + 1
  list(columns = columns, layout = kronecker)
}

#' The part of a Map that is about the design and the blocks, or `NULL`
#' @param record Record.
#' @param map Map.
#' @noRd
base_map <- function(record, map) {
  if (is.null(record$kronecker %||% map$kronecker)) map else map$base
}

#' For each column of Z, that of the block
#' @param record Record.
#' @noRd
sources <- function(record) {
  record$kronecker$source %||% seq_len(length(record$columns) + 1)
}

#' For each column of Z, or for all, the intercept that absorbs its centring
#' @param record Record.
#' @param columns Integer vector: some columns, among which to count.
#' @noRd
anchors <- function(record, columns = seq_along(record$centre)) {
  anchor <- record$kronecker$anchor
  if (is.null(anchor)) 1L else match(anchor[columns], columns)
}

#' Whether a record's predictors are classes
#' @param record Record.
#' @noRd
is_softmax <- function(record) isTRUE(record$kronecker$softmax)

#' Whether the first column of Z has a coefficient
#' @param record Record.
#' @noRd
has_constant <- function(record) record$intercept && !is_softmax(record)

#' The number of columns of Z that are intercepts of predictors
#' @param record Record, or Settings.
#' @noRd
level_count <- function(record) record$kronecker$levels %||% 0

#' The number of columns of Z that each slope of the design has
#' @param record Record, or Settings.
#' @noRd
copies_of <- function(record) {
  if (is_softmax(record)) length(record$kronecker$predictors) else 1
}

#' The names of all columns of Z, or of some
#' @param record Record.
#' @param columns Integer vector, or `TRUE`.
#' @noRd
all_names <- function(record, columns = TRUE) {
  own <- sources(record)[columns] - 1L
  names <- rep("(Intercept)", length(own))
  names[own > 0] <- record$columns[own]
  tags <- record$kronecker$tag[columns]
  own <- which(!is.na(tags))
  replace(names, own, paste0(tags[own], ":", names[own]))
}

#' The columns of Z that the user sees
#' @param record Record.
#' @param among Integer vector, ascending: the only columns that are wanted.
#' @noRd
reported <- function(record, among = seq_along(record$beta)) {
  kronecker <- record$kronecker
  if (is_softmax(record)) {
    class <- match(kronecker$tag[among], kronecker$classes)
    return(among[order(class, na.last = NA)])
  }
  shown <- record$intercept && is.null(kronecker)
  if (shown) among else among[among > 1 + level_count(record)]
}

#' The names of the design's columns that have coefficients
#' @param record Record.
#' @noRd
design_names <- function(record) {
  c("(Intercept)", record$columns)[design_positions(record)]
}

#' Their positions, where the constant is the first
#' @param record Record.
#' @noRd
design_positions <- function(record) {
  if (!is_softmax(record)) {
    return(sources(record)[reported(record)])
  }
  c(if (record$intercept) 1, 1 + seq_along(record$columns))
}

#' The record's `keep` for each column of Z but the first; intercepts are kept
#' @param record Record.
#' @noRd
kept_in_z <- function(record) {
  if (is.null(record$kronecker)) {
    return(record$keep)
  }
  keep <- c(TRUE, record$keep)[sources(record)[-1]]
  replace(keep, seq_len(level_count(record)), TRUE)
}
