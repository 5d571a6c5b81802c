#' The threshold on a squared z statistic
#'
#' The largest of p of them is about 2 log(p). Looking again as the rows grow
#' adds 2 log(log(n)), by the law of the iterated logarithm.
#' @param record Record that has seen some rows.
#' @noRd
threshold_of <- function(record) {
  2 * log(2 * max(record$moments$free, 1) * log(max(effective_rows(record), 3)))
}

#' The criterion of hard thresholding: see src/criterion.h
#' @param record Record that has seen some rows.
#' @noRd
record_criterion <- function(record) {
  dispersion <- loss_of(record)$dispersion
  list(
    threshold = threshold_of(record), n = effective_rows(record),
    unit = switch(dispersion,
      free = discounted_variance(record) * rounding_variance(record),
      calibrated = record$noise$unit,
      discounted_variance(record)
    ),
    estimated = dispersion %in% c("free", "inflated")
  )
}

#' The deviance of one chi-square
#' @param criterion List from `record_criterion()`.
#' @param deviance Number, the deviance of the fit.
#' @noRd
chi_square_unit <- function(criterion, deviance) {
  max(criterion$unit, if (criterion$estimated) deviance / criterion$n)
}

#' The same, for a record's own estimate
#' @param record Record that has seen some rows.
#' @noRd
record_unit <- function(record) {
  chi_square_unit(record_criterion(record), record$deviance)
}
