# emmeans takes only complete rows. So for a fit that imputes, it is given the
# table as one would fill it for lm(): a missing category is one more level, and
# a missing number is its mean, with an indicator that is held at its own mean.

missing_level <- "(missing)"

#' Complete rows for a reference grid, and how their gaps were filled
#' @param data Data frame of the predictors' columns, weights and offset.
#' @param record Record.
#' @param terms Terms, without the response.
#' @returns List of the `data`, and of named lists: the `types` of the columns
#'   that gained a level; the `means` of those that were filled, and flags for
#'   where they were `absent`; and the mean of each indicator, as `shares`.
#' @noRd
grid_gaps <- function(data, record, terms) {
  design <- record$design
  if (is.null(design$impute)) {
    return(list(data = stats::na.omit(data)))
  }
  code <- c(sapply(design$plain, as.name, simplify = FALSE), design$code[-1])
  roles <- vapply(names(Filter(anyNA, data)), function(name) {
    uses <- Filter(\(own) name %in% all.vars(own), code)
    gap_role(data[[name]], uses, design)
  }, "")
  with_role <- \(role) as.character(names(roles)[roles == role])
  for (name in with_role("none")) {
    data <- frame_rows(data, which(stats::complete.cases(data[[name]])))
  }
  levelled <- data[with_role("level")]
  numbers <- data[with_role("mean")]
  is_absent <- function(x) !stats::complete.cases(x)
  frame <- evaluating(
    "data", stats::model.frame(terms, data, na.action = stats::na.pass)
  )
  indicated <- setdiff(
    intersect(design$impute$gaps, names(frame)),
    c(names(design$contrasts), names(levelled))
  )
  means <- lapply(numbers, batch_mean)
  absent <- lapply(numbers, is_absent)
  data[names(levelled)] <- lapply(levelled, with_missing_level)
  data[names(numbers)] <- Map(function(x, absent, mean) {
    cells <- rep_len(absent, length(x))
    filled <- replace(unclass(x), cells, rep(mean, each = sum(absent)))
    `attributes<-`(filled, attributes(x))
  }, numbers, absent, means)
  list(
    data = data, types = lapply(levelled, \(x) mode(as.vector(x))),
    means = means, absent = absent,
    shares = lapply(frame[indicated], \(x) mean(is_absent(x)))
  )
}

#' Whether a column's gaps become a `"level"`, its `"mean"`, or `"none"`
#'
#' emmeans takes a number with two values for a factor.
#' @param x Any column.
#' @param uses Named list, the code of the design's variables that read it.
#' @param design Design.
#' @noRd
gap_role <- function(x, uses, design) {
  if (length(uses) == 0 || any(names(uses) %in% design$offsets)) {
    return("none")
  }
  calls <- vapply(Filter(is.call, uses), called_name, "")
  text <- variable_type(x) == "categorical"
  coded <- any(names(uses) %in% names(design$contrasts), text, is.logical(x))
  can_be_level <- all(
    names(uses) %in% design$impute$gaps, NCOL(x) == 1, !is_time(x),
    text | calls %in% c("factor", "as.factor", "ordered")
  )
  values <- length(unique(x[!is.na(x)]))
  if (can_be_level && (coded || values <= 2)) {
    return("level")
  }
  if (coded || values == 0) "none" else "mean"
}

#' A column as text or a factor, with a level for its gaps
#' @param x Vector or factor.
#' @noRd
with_missing_level <- function(x) {
  if (is.character(x)) {
    return(replace(x, is.na(x), missing_level))
  }
  x <- addNA(x)
  levels(x)[is.na(levels(x))] <- missing_level
  x
}

#' A reference grid as the fit reads it
#'
#' A grid of counterfactuals has the rows of the data, which get their own gaps
#' back. Any other has the `shares` for its indicators.
#' @param grid Data frame.
#' @param gaps List with the `types`, `means` and `shares` of `grid_gaps()`.
#' @noRd
with_grid_gaps <- function(grid, gaps) {
  for (name in names(gaps$types)) {
    x <- as.character(grid[[name]])
    is.na(x) <- x == missing_level
    grid[[name]] <- as.vector(x, gaps$types[[name]])
  }
  own <- names(gaps$means)[indicator_key(names(gaps$means)) %in% names(grid)]
  for (name in own) {
    x <- unclass(grid[[name]])
    is.na(grid[[name]]) <- grid[[indicator_key(name)]] &
      x == rep(gaps$means[[name]], each = nrow(grid))
  }
  structure(grid, shares = if (length(own) == 0) gaps$shares)
}
