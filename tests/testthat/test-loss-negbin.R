counts <- function(n, theta) {
  data <- data.frame(simulate(n, 8)$x, e = runif(n, 0.5, 2))
  data$y <- rnbinom(n, theta, mu = data$e * exp(1 + data$x1 / 2 - data$x2 / 3))
  data
}
truth <- y ~ x1 + x2 + offset(log(e))
model <- y ~ . - e + offset(log(e))

test_that("rows in hand give glm.nb()'s fit", {
  set.seed(1)
  data <- transform(counts(500, 1.5), w = rpois(500, 1) + 1)
  fit <- adiht(truth, data, "negbin", weights = w)
  peer <- MASS::glm.nb(truth, data, weights = w)
  expect_equal(summary(fit)$theta, peer$theta, tolerance = 0.003)
  expect_equal(coef(fit), coef(peer), tolerance = 1e-4)
  expect_covariance(vcov(fit), vcov(peer), 0.1)
  expect_equal(
    c(AIC(fit), deviance(fit)), c(AIC(peer), deviance(peer)), tolerance = 0.003
  )
  expect_equal(residuals(fit, data), residuals(peer), tolerance = 0.003)
  expect_equal(predict(fit, data, "response"), fitted(peer), tolerance = 1e-4)
})

test_that("theta is estimated along a stream, in a merge and over passes", {
  set.seed(2)
  for (theta in c(0.2, 5)) {
    data <- counts(6000, theta)
    peer <- MASS::glm.nb(truth, data)
    run <- function(data, ...) {
      stream_frame(model, data, 300, "negbin", control = adiht_control(...))
    }
    fits <- list(
      run(data), run(data, hold = 0), run(data, working_set = 4),
      adiht_merge(run(data[1:3000, ]), run(data[-(1:3000), ])),
      adiht_stream(model, data[order(data$y), ], "negbin", 500, passes = 3)
    )
    for (fit in fits) {
      expect_equal(summary(fit)$theta, peer$theta, tolerance = 0.05)
      gap <- abs(coef(fit)[1:3] - coef(peer)) / sqrt(diag(vcov(peer)))
      expect_lt(max(gap), 0.5)
    }
  }
})

test_that("counts with no extra variance give the Poisson fit", {
  set.seed(3)
  data <- transform(counts(2000, 1), y = rbinom(2000, 8, plogis(x1 - 2)))
  fit <- stream_frame(y ~ x1, data, 250, "negbin")
  expect_gt(summary(fit)$theta, 1000)
  expect_equal(coef(fit), coef(glm(y ~ x1, poisson, data)), tolerance = 0.01)
  zeros <- adiht(y ~ x1, transform(data, y = 0), "negbin")
  expect_lt(max(predict(zeros, data, "response")), 1e-3)
})
