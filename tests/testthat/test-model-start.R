test_that("links that are poor or invalid at zero need no intercept", {
  families <- list(Gamma("log"), Gamma(), inverse.gaussian(), poisson("sqrt"))
  for (family in families) {
    expected <- coef(glm(breaks ~ 0 + tension, family, warpbreaks))
    for (size in c(54, 9)) {
      fit <- stream_frame(breaks ~ 0 + tension, warpbreaks, size, family)
      expect_equal(coef(fit), expected, tolerance = 1e-5)
    }
  }
})

test_that("a first batch of zeros is a start like any other", {
  skip_if_not_installed("mgcv")
  set.seed(1)
  data <- data.frame(x = rnorm(2000))
  data$y <- rgamma(2000, 2 * rpois(2000, exp(data$x / 2))) * (1:2000 > 50)
  families <- list(
    mgcv::Tweedie(1.5), quasi("log", "mu"), quasi("log", "constant")
  )
  for (family in families) {
    expected <- glm(y ~ x, family, data, start = 1:0)
    fit <- stream_frame(y ~ x, data, 50, family)
    errors <- sqrt(diag(vcov(expected)))
    expect_lt(max(abs(coef(fit) - coef(expected)) / errors), 0.5)
  }
})

test_that("a link with a bounded range streams near its bound", {
  set.seed(4)
  data <- data.frame(x = runif(6000), z = rnorm(6000))
  cases <- list(
    list(poisson("identity"), rpois(6000, 0.05 + 3 * data$x), c(0.1, 3)),
    list(binomial("log"), rbinom(6000, 1, exp(-0.03 - 2 * data$x)), c(-1, -1)),
    list(
      binomial("identity"), rbinom(6000, 1, 0.02 + 0.9 * data$x), c(0.1, 0.5)
    )
  )
  for (case in cases) {
    data$y <- case[[2]]
    expected <- suppressWarnings(glm(y ~ x, case[[1]], data, start = case[[3]]))
    fit <- stream_frame(y ~ x + z, data, 500, case[[1]])
    errors <- sqrt(diag(vcov(expected)))
    expect_lt(max(abs(coef(fit)[1:2] - coef(expected)) / errors), 0.5)
  }
})
