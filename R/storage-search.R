# A search passes over the rows in hand dozens of times. Where they are very
# many, it is given most of them as a quadratic, and raw only those whose linear
# predictors it could move far: chiefly the rows of rare columns. The fit itself
# keeps them all raw.

#' A record with a new estimate, from few raw rows if those will do
#'
#' They do if they give the estimate's deviance to within a column's price.
#' @param view Draft on a few columns, from `narrow()`.
#' @param how Function of a record and a state, which gives the new record.
#' @noRd
solve_on_fewer_rows <- function(view, how) {
  record <- view$record
  many <- record$in_hand > tuning$searched_rows && has_past(record) &&
    supports(record, "holding")
  safe <- if (many) search_risks(view) <= negligible_risk(record)
  if (many && mean(safe) > 1 / 2) {
    fewer <- as_draft(record, .Call(C_state_copy, view$state))
    fewer <- accumulate_in_place(fewer, safe)
    solved <- how(fewer$record, fewer$state)
    both <- lapply(list(view, fewer), \(own) surrogate(own$record, own$state))
    values <- vapply(both, \(f) expand(f, solved$beta, 1)$value, 0)
    price <- threshold_of(record) * dispersion_of(solved)
    if (isTRUE(2 * abs(diff(values)) < price)) {
      return(solved)
    }
  }
  how(record, view$state)
}

#' The risk in expanding each row in hand, for one search from the estimate
#'
#' Each coefficient may move by its own Newton step, or by enough to pass the
#' threshold.
#' @inheritParams solve_on_fewer_rows
#' @noRd
search_risks <- function(view) {
  record <- view$record
  f <- surrogate(record, view$state)
  at <- expand(f, record$beta, also = list(own = NULL))
  own <- centred(record, at$also$own, at, at$first + at$also$own[, 1])
  price <- threshold_of(record) * dispersion_of(record)
  squares <- pmax(at$gradient^2 / own$information, price) / own$information
  posterior <- list(
    mean = record$beta, joint = 1L, probes = matrix(0),
    hidden = price / at$diagonal[1],
    reach = rbind(own$middle, 0, pmin(squares, 1e6, na.rm = TRUE))
  )
  row_risks(with_posterior(record, posterior), view$state, record$held)$risk
}
