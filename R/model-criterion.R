#' The threshold on a squared z statistic
#'
#' The largest of p of them is about 2 log(p). Looking again as the rows grow
#' adds 2 log(log(n)), by the law of the iterated logarithm.
#' @param record Record that has seen some rows.
#' @noRd
threshold_of <- function(record) {
  2 * log(2 * max(record$moments$free, 1) * log(max(effective_rows(record), 3)))
}

#' The share of the degrees of freedom that is left, or half if that is more
#' @inheritParams threshold_of
#' @noRd
residual_share <- function(record) {
  max(1 - (model_size(record$beta) + 1) / effective_rows(record), 0.5)
}

#' Whether a record's loss has no variance of its own
#' @param record Record.
#' @noRd
is_calibrated <- function(record) loss_of(record)$dispersion == "calibrated"

#' The criterion of hard thresholding: see src/criterion.h
#' @param record Record that has seen some rows.
#' @noRd
record_criterion <- function(record) {
  dispersion <- loss_of(record)$dispersion
  list(
    threshold = threshold_of(record), n = effective_rows(record),
    unit = switch(dispersion,
      free = discounted_variance(record) * rounding_variance(record),
      fixed = discounted_variance(record) * unit_weight(record),
      calibrated = 1
    ),
    estimated = dispersion == "free",
    inflation = if (record$noise$unit > 0) record$noise$unit else 1
  )
}

#' The same, if the variance is the model's
#' @param record Record that has seen some rows.
#' @inheritParams chi_square_unit
#' @noRd
model_unit <- function(record, deviance) {
  chi_square_unit(replace(record_criterion(record), "inflation", 1), deviance)
}

#' The deviance of one chi-square
#' @param criterion List from `record_criterion()`.
#' @param deviance Number, the deviance of the fit.
#' @noRd
chi_square_unit <- function(criterion, deviance) {
  criterion$inflation *
    max(criterion$unit, if (criterion$estimated) deviance / criterion$n)
}

#' The same, for a record's own estimate
#' @param record Record that has seen some rows.
#' @noRd
record_unit <- function(record) {
  chi_square_unit(record_criterion(record), record$deviance)
}
