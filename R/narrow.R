# Views of a fit that cost little, or that have no raw rows.

#' A fit on only some columns of Z
#' @param record Record.
#' @param state External pointer.
#' @param columns Integer vector, ascending from 1, with the whole support.
#' @noRd
narrow <- function(record, state, columns) {
  # The origin may lie outside the columns, and the estimate does not.
  at <- expand(surrogate(record, state, list()), record$beta, columns)
  blocks <- lapply(stored_matrices(record), function(meat) {
    stored_block(record, state, columns, meat)
  })
  record["working"] <- list(NULL)
  small <- select_columns(record, columns)
  small$past[c("inter", "origin", "constant", "discount")] <-
    list(at$gradient, small$beta, at$value, 1)
  new_fit(small, blocks)
}

#' What a solver can work on: all columns, or those of the working set
#' @param record Record.
#' @param state External pointer.
#' @returns List of a `record` and a `state` with all of their Hess, and a
#'   function to `widen` their coefficients to the original columns.
#' @noRd
solver_view <- function(record, state) {
  if (is.null(record$working)) {
    return(list(record = record, state = state, widen = identity))
  }
  columns <- sort(record$working$members)
  small <- narrow(record, state, columns)
  list(
    record = read_record(small), state = small$state,
    widen = function(beta) replace(numeric(length(record$beta)), columns, beta)
  )
}

#' A record with other columns
#' @param record Record.
#' @param from Integer vector: for each new column of Z, the old one, or `NA`
#'   for one that has been zero so far. The first is 1.
#' @noRd
select_columns <- function(record, from) {
  with_response <- c(from, length(record$beta) + 1:2)
  record <- map_coefficients(record, function(beta, columns = NULL) {
    if (is.null(columns)) {
      return(pick(beta, from))
    }
    if (is.null(record$working)) pick(beta, match(from, columns)) else beta
  })
  tuned <- seq_along(from)
  if (!is.null(record$working)) {
    record$working$members <- match(record$working$members, from)
    tuned <- match(record$tuner$columns, from)
  }
  if (!is.null(record$tuner)) {
    record$tuner$columns <- tuned
  }
  if (!is.null(record$guide)) {
    record$guide$beta <- pick(record$guide$beta, from)
  }
  record$columns <- record$columns[from[-1] - 1]
  record$keep <- pick(record$keep, from[-1] - 1)
  record$centre <- pick(record$centre, from)
  record$past$inter <- pick(record$past$inter, from)
  record$past$surprise <- pick(record$past$surprise, from)
  moments <- record$moments
  record$moments[c("mean", "squares", "scale", "role")] <- c(
    lapply(moments[c("mean", "squares")], pick, with_response),
    lapply(moments[c("scale", "role")], pick, from)
  )
  record$held <- lapply(record$held, function(block) {
    x <- if (anyNA(from)) cbind(block$x, 0) else block$x
    block$x <- x[, ifelse(is.na(from), ncol(x), from - 1)[-1], drop = FALSE]
    block
  })
  record
}

#' Some elements of a vector, or rows of a matrix, with zeros for `NA`
#' @param x Vector or matrix.
#' @param from Integer vector.
#' @noRd
pick <- function(x, from) {
  x <- if (is.matrix(x)) x[from, , drop = FALSE] else x[from]
  replace(x, is.na(x), FALSE)
}

#' A fit like this one, with its raw rows expanded at the estimate
#' @param fit A fit, which is not changed.
#' @noRd
released <- function(fit) {
  record <- read_record(fit)
  if (length(record$held) == 0) {
    return(fit)
  }
  copy <- adiht_copy(fit)
  commit(copy, fold(record, copy$state, length(record$held), record$centre))
  copy
}
