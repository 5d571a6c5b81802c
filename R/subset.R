# Views of a fit that cost little, or that have no raw rows.

#' The matrices that a fit keeps: Hess, and perhaps the meat
#' @param record Record.
#' @returns List of the value of `meat` that names each, for `stored_block()`.
#' @noRd
stored_matrices <- function(record) as.list(c(FALSE, TRUE)[c(TRUE, record$meat)])

#' A copy of Hess, or of the meat, on some columns of Z
#' @param record Record.
#' @param state External pointer.
#' @param columns Integer vector.
#' @param meat Flag.
#' @noRd
stored_block <- function(record, state, columns, meat = FALSE) {
  .Call(C_state_block, list(
    engine = engine(record$control), state = state, d = length(record$beta),
    columns = as.integer(columns), meat = meat,
    discount = record$past$discount^(1 + meat)
  ))
}

#' A fit on only some columns of Z
#' @param record Record.
#' @param state External pointer.
#' @param columns Integer vector, ascending from 1, with the whole support.
#' @noRd
narrow <- function(record, state, columns) {
  # The origin may lie outside the columns, and the estimate does not.
  f <- surrogate(record, state, list())
  at <- solve_with(C_expand, f, record$beta)
  blocks <- lapply(stored_matrices(record), function(meat) {
    stored_block(record, state, columns, meat)
  })
  record$past[c("inter", "origin", "constant", "discount")] <-
    list(at$gradient, record$beta, at$value, 1)
  new_fit(select_columns(record, columns), blocks)
}

#' A record with other columns
#' @param record Record.
#' @param from Integer vector: for each new column of Z, the old one, or `NA`
#'   for one that has been zero so far. The first is 1.
#' @noRd
select_columns <- function(record, from) {
  pick <- function(x, from) {
    x <- if (is.matrix(x)) x[from, , drop = FALSE] else x[from]
    replace(x, is.na(x), FALSE)
  }
  with_response <- c(from, length(record$beta) + 1:2)
  record <- map_coefficients(record, function(beta) pick(beta, from))
  record$columns <- record$columns[from[-1] - 1]
  record$keep <- pick(record$keep, from[-1] - 1)
  record$centre <- pick(record$centre, from)
  record$past$inter <- pick(record$past$inter, from)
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
