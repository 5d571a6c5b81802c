test_that("a Gram matrix is inverted on the columns that lm() keeps", {
  x <- cbind(1, mtcars$wt, 2 * mtcars$wt - 1, 0, 1e6 * mtcars$hp)
  inverse <- semidefinite_inverse(crossprod(x))
  kept <- c(1, 2, 5)
  expect_covariance(inverse[kept, kept], summary(lm(mtcars$mpg ~ 0 + x))$cov)
  expect_true(all(inverse[-kept, ] == 0))
  expect_equal(semidefinite_inverse(matrix(0)), matrix(0))
})

test_that("whatever the solver could estimate has lm()'s standard error", {
  set.seed(1)
  for (years in list(1990:2020, 1950:2020, 2000:2020, 2010:2020)) {
    data <- data.frame(x = rep(years, 10))
    data$y <- drop(scale(data$x))^3 + rnorm(nrow(data))
    for (degree in 2:4) {
      fit <- adiht(y ~ poly(x, degree, raw = TRUE), data, keep = TRUE)
      used <- coef(fit) != 0
      x <- model.matrix(fit, data)[, used]
      errors <- coef(summary(fit))[, 2]
      expect_equal(is.na(errors), !used)
      peer <- lm(data$y ~ 0 + x, tol = 1e-14)
      expect_ratio(errors[used], coef(summary(peer))[, 2], 0.02)
    }
  }
})
