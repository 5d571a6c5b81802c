# expect_equal() compares differences, not ratios, once the values are smaller
# than its tolerance: any two small variances are then equal.

# Each value is within a share `tolerance` of the one expected, or, if that is
# given, of its `scale`. Names are ignored, and NA matches only NA.
expect_ratio <- function(found, expected, tolerance = 1e-6, scale = expected) {
  label <- deparse1(substitute(found))
  alike <- length(expected) > 0 && length(found) == length(expected) &&
    all(is.na(c(found)) == is.na(c(expected)))
  gap <- if (alike) {
    off <- which(c(found) != c(expected))
    max(abs((c(found) - c(expected)) / c(scale))[off], 0)
  }
  testthat::expect(isTRUE(gap <= tolerance), if (alike) {
    sprintf("%s is off by a share of %.3g, over %g.", label, gap, tolerance)
  } else {
    sprintf("%s has another length, or other NAs, than expected.", label)
  })
  invisible(found)
}

# A covariance may be near zero, so its scale is the product of the two errors.
expect_covariance <- function(found, expected, tolerance = 1e-6) {
  expect_ratio(found, expected, tolerance, tcrossprod(sqrt(diag(expected))))
}
