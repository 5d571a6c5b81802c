test_that("rows have the covariance and the columns that a design asks for", {
  lag <- abs(outer(1:4, 1:4, `-`))
  expected <- list(
    identity = diag(4), autoregressive = 0.6^lag,
    equicorrelated = 0.6^(lag > 0),
    changing = (0.6 * cos(3))^lag
  )
  set.seed(1)
  for (covariance in names(expected)) {
    for (columns in c("normal", "uniform", "rademacher")) {
      design <- adiht_design(
        p = 4, s = 1, batch_sizes = c(1, 1, 1, 4e4), covariance = covariance,
        rho = 0.6, columns = columns
      )
      x <- adiht_draw(design, 4)$x
      expect_lt(max(abs(crossprod(x) / 4e4 - expected[[covariance]])), 0.03)
    }
  }
  expect_setequal(adiht_draw(adiht_design(columns = "rademacher"))$x, c(-1, 1))
})

test_that("responses follow the model", {
  set.seed(2)
  for (family in all_families) {
    design <- adiht_design(family, 4, 3, c(0.5, -0.3), 4e4, intercept = -1)
    data <- c(adiht_draw(design), family = family)
    expect_lt(
      max(abs(oracle(data)$coefficients - c(-1, 0.5, -0.3, 0.5, 0))), 0.04
    )
  }
})

test_that("a bad design is refused", {
  bad <- list(
    p = 0, s = 201, signal = 0, batch_sizes = c(10, 0), rho = 1, sigma = 0,
    covariance = "block", columns = "cauchy", intercept = NA, family = "gamma"
  )
  for (k in seq_along(bad)) {
    expect_error(
      do.call(adiht_design, bad[k]), names(bad)[k],
      class = "adiht_error_argument"
    )
  }
  expect_error(adiht_draw(adiht_design(), 21), class = "adiht_error_argument")
})
