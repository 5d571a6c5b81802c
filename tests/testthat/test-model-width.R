test_that("smoothing leaves a quantile well within its standard error", {
  set.seed(1)
  x <- cbind(rbinom(1e4, 1, 0.5), rnorm(1e4))
  noises <- list("0.05" = rexp(1e4), "0.9" = rnorm(1e4, 0, 0.2 + 1.8 * x[, 1]))
  for (tau in names(noises)) {
    y <- x[, 2] + noises[[tau]]
    data <- list(x = x, y = y, family = quantile_loss(as.double(tau)))
    tests <- coef(summary(stream(data, 1000, keep = TRUE)))
    peer <- coef(quantreg::rq(y ~ x, as.double(tau)))
    expect_lt(max(abs(tests[, 1] - peer) / tests[, 2]), 0.6)
  }
})
