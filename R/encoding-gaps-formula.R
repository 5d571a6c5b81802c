# Filling the gaps of a formula's frame: see encoding-gaps.R.

#' The first batch, with any column that has no value and no type as numbers
#' @param data Data frame.
#' @param formula Formula with a response.
#' @noRd
blanks_as_numbers <- function(data, formula) {
  blank <- vapply(data, \(x) is.logical(x) && all(is.na(x)), NA) &
    !names(data) %in% all.vars(formula[[2]]) & nrow(data) > 0
  replace_columns(data, blank, lapply(.subset(data, blank), `+`, 0))
}

#' The predictors of a frame that have missing values
#' @param frame Frame.
#' @param design Design.
#' @noRd
gaps_in <- function(frame, design) {
  names <- intersect(fillable(design), names(frame))
  names[vapply(.subset(frame, names), has_gaps, NA)]
}

#' The means of the numeric ones of some variables of a frame
#' @inheritParams gaps_in
#' @param names Character vector.
#' @noRd
frame_means <- function(frame, design, names) {
  lapply(.subset(frame, setdiff(names, names(design$contrasts))), batch_mean)
}

#' A frame with its numbers filled, and with the design's indicators
#' @param frame Frame, with integer codes.
#' @param design Design.
#' @param fills Named list.
#' @noRd
filled_frame <- function(frame, design, fills) {
  gaps <- gaps_in(frame, design)
  absent <- lapply(.subset(frame, gaps), function(x) {
    if (is.matrix(x)) rowSums(is.na(x)) > 0 else is.na(x)
  })
  indicated <- design$impute$gaps
  flags <- rep(list(numeric(nrow(frame))), length(indicated))
  own <- indicated %in% gaps
  flags[own] <- lapply(absent[indicated[own]], as.double)
  numeric <- setdiff(gaps, names(design$contrasts))
  filled <- Map(function(x, absent, fill) {
    x <- unclass(x)
    x[rep_len(absent, length(x))] <- rep(or_zero(fill), each = sum(absent))
    x
  }, .subset(frame, numeric), absent[numeric], fills[numeric])
  replace_columns(frame, c(numeric, indicator_key(indicated)), c(filled, flags))
}

#' A batch to learn from, filled
#' @param frame Frame, with integer codes.
#' @param record Record.
#' @param map Map for its new levels, or `NULL`.
#' @returns List of the `frame`, the `map` with any new indicators, and the
#'   `first` fills of `gaps_after()`.
#' @noRd
imputed_frame <- function(frame, record, map) {
  design <- map$design %||% record$design
  if (is.null(design$impute)) {
    return(list(frame = frame, map = map))
  }
  after <- gaps_after(
    record, gaps_in(frame, design), \(names) frame_means(frame, design, names)
  )
  if (after$grown) {
    design$room <- NULL
    design <- with_indicators(design, after$impute)
    map <- level_map(record, design, appended = TRUE)
  }
  list(
    frame = filled_frame(frame, design, after$fills), map = map,
    first = after$first
  )
}

#' Rows to predict, filled
#' @inheritParams imputed_frame
#' @param design Design.
#' @param shares `NULL`, or a named list of the values at which to hold some
#'   variables' indicators, in a reference grid.
#' @noRd
imputed_newdata <- function(frame, design, record, shares = NULL) {
  if (is.null(design$impute)) {
    return(frame)
  }
  gaps <- gaps_in(frame, design)
  new <- intersect(setdiff(gaps, design$impute$gaps), names(design$contrasts))
  if (length(new)) {
    warn(
      "level", "`newdata` has missing values of ", ticked(new),
      ", and the fit has seen none.",
      hint = "They have no effect, like a new level."
    )
  }
  frame <- filled_frame(frame, design, fills_for(record, gaps))
  keys <- indicator_key(names(shares))
  replace_columns(frame, keys, Map(pmax, .subset(frame, keys), shares))
}

#' A frame of made-up rows, with gaps at random wherever a design has had them
#' @param frame Frame, without the plain columns.
#' @param design Design.
#' @noRd
with_probe_gaps <- function(frame, design) {
  for (name in design$impute$gaps) {
    x <- frame[[name]] %||% numeric(nrow(frame))
    count <- length(levels_of(design, name) %||% 1)
    is.na(x) <- rep_len(stats::runif(nrow(frame)) < 1 / (count + 1), length(x))
    frame[[name]] <- x
  }
  frame
}
