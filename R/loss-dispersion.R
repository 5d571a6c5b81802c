# The dispersion phi, in Var(y) = phi V(mu) / w. A drop in the deviance, over
# phi, is a chi-square. There are three ways to know it, and each function here
# gives the elements of a Loss for one:
#
# criterion(record)   the `dispersion`, or its floor if it is `estimated`, as
#                     in src/criterion.h
# df_share(share)     what that must be divided by to allow for the coefficients
#                     fitted, given the share of degrees of freedom left
# inflation(noise, ratio, df)  the Noise, given the ratio of the scores'
#                     variance to the model's
# lowered(inflation, share)    a lower inflation to start a search with
# unbiased(record, df)         the `unit` of variance for standard errors, and
#                     the `df` of t
# rounding(record)    the phi that rounding alone could give
# pseudocount(record) what one success or count adds to the weighted responses
# remedy              string or NULL: advice for scores that contradict it
#
# For the monitor of model-monitor.R:
#
# known(variance)     a variance at phi = 1 if that is the model's, or else NULL
# total_dispersion(measured, deviance)  of some rows: one of those two
# loss_alarm(z)       the z score of a rise in the loss; 0 if that also moves
#                     with the distribution of the columns

#' A loss with no variance of its own: phi is measured from the scores
#' @noRd
calibrated_dispersion <- function() {
  list(
    dispersion = "calibrated", adaptive = FALSE, remedy = NULL,
    criterion = function(record) list(dispersion = 1, estimated = FALSE),
    df_share = function(share) 1, rounding = function(record) 0,
    inflation = function(noise, ratio, df) {
      ratio[!is.finite(ratio)] <- max(noise$inflation, 1)
      # Noiseless data leave only rounding, which must not pass for a signal.
      noise$largest <- max(noise$largest, min(ratio, 1e300))
      noise$inflation <- max(ratio, 1e-20 * noise$largest, 1e-300)
      noise
    },
    lowered = function(inflation, share) inflation,
    known = function(variance) NULL, loss_alarm = function(z) 0,
    total_dispersion = function(measured, deviance) measured,
    unbiased = function(record, df) { # Pearson's statistic over its df
      pearson <- max(record$deviance + record$past$residuals[["pearson"]], 0)
      list(unit = if (df > 0) pearson / df else NA, df = df)
    },
    # The scales of the weights and of the response must not matter.
    pseudocount = function(record) {
      mean <- mean_response(record$moments)
      mean_weight(record) * if (mean <= 0) 1 else mean
    }
  )
}

#' The gaussian family's: phi is the mean deviance
#' @noRd
free_dispersion <- function() {
  rounding <- \(record) discounted_variance(record) * rounding_variance(record)
  c(overdispersion(), list(
    dispersion = "free", df_share = identity, rounding = rounding,
    loss_alarm = identity,
    criterion = \(record) list(dispersion = rounding(record), estimated = TRUE)
  ))
}

#' The binomial and Poisson families': phi is 1
#' @noRd
fixed_dispersion <- function() {
  c(overdispersion(), list(
    dispersion = "fixed", remedy = "; or use a quasi family",
    criterion = function(record) {
      phi <- discounted_variance(record) * unit_weight(record)
      list(dispersion = phi, estimated = FALSE)
    },
    unbiased = \(record, df) list(unit = discounted_variance(record), df = Inf),
    pseudocount = unit_weight, known = identity
  ))
}

#' What those two share: the model's phi stands unless the scores clearly have
#' more variance
#' @noRd
overdispersion <- function() {
  list(
    inflation = function(noise, ratio, df) {
      replace(noise, "inflation", significant_ratio(ratio, df))
    },
    lowered = function(inflation, share) max(inflation * share, 1),
    total_dispersion = function(measured, deviance) deviance
  )
}

#' A ratio of variances if it is significantly above 1, and otherwise 1
#'
#' A ramp joins the two cases, so that the result is continuous.
#' @param ratio,df Double vectors.
#' @noRd
significant_ratio <- function(ratio, df) {
  allowance <- pmax(tuning$plain_z * sqrt(2 / df) + 3 / df, tuning$plain_share)
  ramp <- 1 + 2 * (ratio - 1 - allowance)
  pmax(pmin(ratio, ramp, 1e100), 1, na.rm = TRUE)
}
