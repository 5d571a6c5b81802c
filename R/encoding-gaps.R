# Mean imputation with missing indicators. Under `impute = TRUE`, a design's
# `impute` is a list of
#
# gaps      names of the variables that have had a missing value, and so have an
#           indicator
# fills     named list: the number that stands in each column of a numeric one,
#           in the sums and in the rows that the fit keeps. It is NA, and acts
#           as 0, until a value is seen. A formula also has those of its first
#           batch here, for variables whose mean no column gives
# keep_all  flag: whether new indicators are kept
# final     NULL; or TRUE in a narrow design, which has the fill of each number
#
# A missing category is zero in its factor's columns, so its indicator is one
# more level. fit-impute.R moves the fills to the means.

#' The `impute` of a new design, or `NULL`
#' @param settings Settings, or a Record.
#' @noRd
new_impute <- function(settings) {
  if (imputes(settings)) list(gaps = character(), fills = list())
}

#' What stands for a missing value of each variable, at prediction
#'
#' In a formula, a variable is a plain column or an element of the design's
#' `code`, such as `log(x)`; it is missing if any of its own columns is. Each
#' term has a copy in the design's `products` for every subset of its variables
#' that have indicators. There, `gaps` flags the `variables` that are replaced
#' by their indicators, and `of` has their own names.
#' @param record Record, from `read_record()`.
#' @returns `NULL` if the fit does not impute. Otherwise a list of each
#'   predictor's name, as `variable`; its `fill`, a list with a number for each
#'   of its own columns, or `NULL` for a category, which is then zero in all its
#'   columns; and the position in `record$columns` of its `indicator` as a main
#'   effect, or `NA` if there is none.
#' @noRd
imputed_variables <- function(record) {
  if (!imputes(record)) {
    return(NULL)
  }
  own <- indicators_of(record)
  fills <- lapply(fills_for(record, names(own))[names(own)], function(fill) {
    if (!is.null(fill)) or_zero(fill)
  })
  list(variable = names(own), fill = unname(fills), indicator = unname(own))
}

#' The `impute` of a narrow design
#' @param known List from `imputed_variables()`.
#' @param variables,gaps Character vectors: those that it reads, and those of
#'   them that have an indicator.
#' @noRd
final_impute <- function(known, variables, gaps) {
  fills <- stats::setNames(known$fill, known$variable)[variables]
  list(gaps = gaps, fills = without_nulls(fills), final = TRUE)
}

#' Fills as they act
#' @param fill Double vector.
#' @noRd
or_zero <- function(fill) replace(fill, is.na(fill), 0)

#' The weighted means of some variables, in the rows that have them
#' @param record Record.
#' @param names Character vector.
#' @returns Named list, without those whose mean is unknown.
#' @noRd
observed_means <- function(record, names) {
  numbers <- numbers_of(record)
  own <- lapply(numbers, `[`, numbers$main & numbers$variable %in% names)
  if (record$moments$weight == 0 || length(own$k) == 0) {
    return(list())
  }
  means <- record$moments$mean[
    match(1 + c(own$column, own$indicator), sources(record))
  ]
  slot <- paste(own$k, own$variable)
  sums <- unname(rowsum(matrix(or_zero(means), ncol = 2), slot, FALSE))
  own <- lapply(own, `[`, !duplicated(slot))
  fill <- fill_at(fills_of(record), own)
  seen <- 1 - sums[, 2]
  known <- seen > tuning$least_observed
  split((fill + (sums[, 1] - fill) / seen)[known], own$variable[known])
}

#' The same for all that have had gaps
#' @param record Record.
#' @noRd
means_for_gaps <- \(record) observed_means(record, record$design$impute$gaps)

#' The fill in each element of some Numbers, or zero
#' @param fills Named list.
#' @param numbers Numbers.
#' @noRd
fill_at <- function(fills, numbers) {
  before <- cumsum(lengths(fills)) - lengths(fills)
  at <- before[match(numbers$variable, names(fills))] + numbers$k
  or_zero(as.double(unlist(fills))[at])
}

#' A record's fills, with the mean so far of some variables that had no gap
#' @inheritParams observed_means
#' @noRd
fills_for <- function(record, names) {
  impute <- record$design$impute
  new <- if (is.null(impute$final)) setdiff(names, impute$gaps)
  means <- if (length(new)) observed_means(record, new)
  replace(impute$fills, names(means), means)
}

#' The `impute` of a record whose variables have more gaps
#' @param record Record.
#' @param gaps Character vector, some variables.
#' @param others Named list of fills, for those that the record has none of.
#' @noRd
with_more_gaps <- function(record, gaps, others) {
  impute <- record$design$impute
  fills <- fills_for(record, gaps)
  impute$fills <- c(fills, others[setdiff(names(others), names(fills))])
  impute$gaps <- union(impute$gaps, gaps)
  impute
}

#' The mean of the finite values in each column of a variable, or `NA`
#' @param x Vector or matrix of numbers.
#' @noRd
batch_mean <- function(x) {
  x <- as.matrix(unclass(x))
  means <- unname(colMeans(x[is.finite(rowSums(x)), , drop = FALSE]))
  replace(means, is.na(means), NA_real_)
}

#' How a batch to learn from changes the `impute`
#' @param record Record.
#' @param gaps Character vector, the variables with missing values in it.
#' @param means Function of some names: the batch's means of the numeric ones.
#' @returns List of the `impute` with any new gaps; whether it has `grown`; the
#'   `first` fills of variables that had no value so far; and all the `fills`
#'   for this batch.
#' @noRd
gaps_after <- function(record, gaps, means) {
  impute <- record$design$impute
  new <- setdiff(gaps, impute$gaps)
  if (length(new)) {
    impute <- with_more_gaps(record, new, means(new))
  }
  # Zero may be so far from the values that the sums would lose their digits.
  blank <- names(impute$fills)[vapply(impute$fills, anyNA, NA)]
  first <- Filter(Negate(anyNA), means(blank))
  list(
    impute = impute, grown = length(new) > 0, first = if (length(first)) first,
    fills = replace(impute$fills, names(first), first)
  )
}

#' A filled block with `NA` in its gaps again
#' @param block Block.
#' @param record Record.
#' @param columns Integer vector, the columns of the design to do that in.
#' @noRd
unfilled <- function(block, record, columns) {
  if (length(record$design$impute$gaps) == 0) {
    return(block)
  }
  numbers <- numbers_of(record)
  own <- numbers$column %in% columns & !is.na(numbers$indicator)
  x <- built(block$x, engine_of(record))
  flags <- x[, numbers$indicator[own], drop = FALSE] != 0
  cells <- (if (isS4(x)) Matrix::which else which)(flags, arr.ind = TRUE)
  cells[, 2] <- numbers$column[own][cells[, 2]]
  if (isS4(x)) {
    gaps <- rep(NA_real_, nrow(cells))
    x <- x +
      Matrix::sparseMatrix(cells[, 1], cells[, 2], x = gaps, dims = dim(x))
  } else {
    x[cells] <- NA
  }
  replace(block, "x", list(x))
}

#' The gaps of some records together, and a fill for each
#' @param records List of Records.
#' @noRd
pooled_gaps <- function(records) {
  each <- lapply(records, function(record) record$design$impute)
  fills <- do.call(c, lapply(each, `[[`, "fills"))
  replace(each[[1]], c("gaps", "fills"), list(
    unique(unlist(lapply(each, `[[`, "gaps"))), fills[!duplicated(names(fills))]
  ))
}

#' A record with no rows, given the indicators of its first batch
#'
#' Groups and bounds by position count only the user's columns.
#' @param record Record.
#' @param map Map or `NULL`.
#' @param terms,labels Character vectors, as for `with_constraints()`.
#' @noRd
with_first_gaps <- function(record, map, terms, labels) {
  if (is.null(map)) {
    return(record)
  }
  revise(with_constraints(record, terms, labels), "widen", map)
}
