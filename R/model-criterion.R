# The criterion of hard thresholding: best-subset selection with an L0 penalty,
#
#   deviance / phi + tau * (number of columns),  tau = 2 log(2 p log(n)),
#
# where phi is the dispersion. So a column enters if its squared z statistic
# passes tau. See src/criterion.h.

#' The threshold on a squared z statistic
#'
#' The largest of p of them is about 2 log(p). Looking again as the rows grow
#' adds 2 log(log(n)), by the law of the iterated logarithm.
#' @param record Record that has seen some rows.
#' @param n Number of independent units.
#' @noRd
threshold_of <- function(record, n = effective_rows(record)) {
  choices <- max(record$moments$free / record$breadth, 1)
  2 * log(2 * choices * log(max(n, 3)))
}

#' Each column's share of the threshold, or `NULL` if none is in a group
#'
#' A group's threshold is the chi-square that is as unlikely as a single
#' column's.
#' @inheritParams threshold_of
#' @noRd
threshold_shares <- function(record) {
  if (!is.null(record$group)) {
    free <- record$group[record$moments$role == penalised]
    size <- pmax(tabulate(free, length(record$group))[record$group], 1)
    threshold <- threshold_of(record)
    chance <- stats::pchisq(threshold, 1, lower.tail = FALSE)
    sizes <- unique(size)
    own <- stats::qchisq(chance, sizes, lower.tail = FALSE) / sizes / threshold
    own[match(size, sizes)]
  }
}

#' The share of the degrees of freedom that is left, or half if that is more
#' @inheritParams threshold_of
#' @noRd
residual_share <- function(record) {
  max(1 - (model_size(record$beta) + 1) / effective_rows(record), 0.5)
}

#' The criterion of hard thresholding: see src/criterion.h
#' @param record Record that has seen some rows.
#' @noRd
record_criterion <- function(record) {
  c(loss_of(record)$criterion(record), list(
    threshold = threshold_of(record), n = effective_rows(record),
    inflation = if (record$noise$inflation > 0) record$noise$inflation else 1
  ))
}

#' The dispersion phi: the drop in deviance that is one chi-square
#' @param criterion List from `record_criterion()`.
#' @param deviance Number, the deviance of the fit.
#' @noRd
dispersion_at <- function(criterion, deviance) {
  criterion$inflation *
    max(criterion$dispersion, if (criterion$estimated) deviance / criterion$n)
}

#' The same, for a record's own estimate
#' @param record Record that has seen some rows.
#' @noRd
dispersion_of <- function(record) {
  dispersion_at(record_criterion(record), record$deviance)
}
