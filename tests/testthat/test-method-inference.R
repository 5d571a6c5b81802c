test_that("with every column kept, a gaussian stream has lm()'s inference", {
  set.seed(1)
  data <- simulate(250, 6)
  data$x[, 2] <- data$x[, 2] + 1000
  data$weights <- rexp(250)
  data$y <- data$x[, 1] + rnorm(250) / sqrt(data$weights)
  frame <- data.frame(data$x, y = data$y)
  expected <- lm(y ~ ., frame, weights = data$weights)
  fit <- stream(data, 30, keep = 1:6)
  expect_equal(coef(summary(fit)), coef(summary(expected)))
  expect_equal(vcov(fit), vcov(expected))
  expect_equal(vcov(fit, type = "debiased"), vcov(expected))
  expect_equal(confint(fit, level = 0.9), confint(expected, level = 0.9))
  expect_equal(confint(fit, 2:3, type = "selected"), confint(expected, 2:3))
  expect_equal(deviance(fit), deviance(expected))
  expect_equal(c(AIC(fit), BIC(fit)), c(AIC(expected), BIC(expected)))
  expect_equal(
    predict(fit, data$x[1:5, ], se.fit = TRUE),
    lapply(predict(expected, frame[1:5, ], se.fit = TRUE)[1:2], unname)
  )
})

test_that("a single batch has the inference of glm(), in every family", {
  skip_if_not_installed("MASS")
  skip_if_not_installed("sandwich")
  set.seed(2)
  data <- data.frame(a = rnorm(400), b = runif(400), w = rpois(400, 2) + 1)
  mu <- exp(1 + data$a / 4)
  responses <- list(
    share = rbinom(400, data$w, plogis(data$a)) / data$w,
    count = rnbinom(400, 3, mu = mu), size = rgamma(400, 8, 8 / mu)
  )
  cases <- list(
    share = list(
      binomial(), binomial("probit"), binomial("cloglog"), quasibinomial()
    ),
    count = list(
      poisson(), poisson("sqrt"), quasipoisson(), MASS::negative.binomial(3),
      quasi("log", "mu")
    ),
    size = list(
      gaussian(), gaussian("log"), Gamma(), Gamma("log"), Gamma("identity"),
      inverse.gaussian("log")
    )
  )
  for (kind in names(cases)) {
    for (family in cases[[kind]]) {
      data$y <- responses[[kind]]
      expected <- glm(
        y ~ a + b, family, data, w, control = list(epsilon = 1e-15)
      )
      expected <- update(expected, start = coef(expected))
      fit <- adiht(
        y ~ a + b, data, family, w,
        keep = 1:2, control = adiht_control(sandwich = TRUE)
      )
      known <- if (startsWith(family$family, "Negative")) 1
      expect_equal(
        coef(summary(fit, sandwich = FALSE)),
        coef(summary(expected, dispersion = known)),
        tolerance = 1e-5
      )
      expect_equal(vcov(fit), sandwich::sandwich(expected), tolerance = 1e-5)
      expect_equal(deviance(fit), deviance(expected))
      expect_equal(c(logLik(fit), AIC(fit)), c(logLik(expected), AIC(expected)))
      expect_equal(
        predict(fit, data[1:3, ], "response"), fitted(expected)[1:3],
        tolerance = 1e-5
      )
      expect_identical(family(fit)[1:2], family[1:2])
    }
  }
})

test_that("standard errors of a mean follow the link", {
  fit <- adiht(am ~ wt, mtcars, binomial, keep = 1)
  expected <- glm(am ~ wt, binomial, mtcars, control = list(epsilon = 1e-14))
  cars <- data.frame(wt = c(2, NA, 3))
  expect_equal(
    predict(fit, cars, "response", se.fit = TRUE),
    predict(expected, cars, "response", se.fit = TRUE)[1:2],
    tolerance = 1e-6
  )
})

test_that("a stream's sandwich errors are those of all its rows", {
  skip_if_not_installed("sandwich")
  set.seed(3)
  data <- simulate(12000, 20)
  data$y <- data$x[, 1] + rnorm(12000, sd = abs(data$x[, 1]))
  fit <- stream(
    data, 250, keep = 1:20, control = adiht_control(sandwich = TRUE)
  )
  expect_lt(adiht_history(fit)$held[48], nobs(fit) / 2)
  expected <- sandwich::sandwich(lm(data$y ~ data$x))
  expect_covariance(vcov(fit), expected, 0.02)
})

test_that("selected intervals are those of lm() on the support", {
  set.seed(4)
  data <- simulate(500, 30)
  expected <- confint(lm(y ~ x1 + x2 + x3, data.frame(data$x, y = data$y)))
  expect_equal(confint(stream(data), type = "selected"), expected)
  lasso <- confint(stream(data, penalty = "lasso"), type = "selected")
  expect_equal(rowMeans(lasso), rowMeans(expected))
  expect_true(all(is.na(confint(stream(data), "x9", type = "selected"))))
})

test_that("a debiased interval allows for a column's neighbours", {
  set.seed(5)
  data <- simulate(3000, 40, rho = 0.8)
  frame <- data.frame(data$x, y = data$y)
  expected <- confint(lm(y ~ x1 + x2 + x3 + x19 + x20 + x21, frame), "x20")
  expect_equal(confint(stream(data), "x20"), expected, tolerance = 0.005)
})

test_that("debiased intervals cover, with more columns than rows", {
  set.seed(6)
  truth <- c(1, -1, 0.1, 0)
  covered <- replicate(60, {
    fit <- stream(simulate(200, 300, beta = truth, rho = 0.5))
    limits <- confint(fit, 2:5)
    limits[, 1] < truth & truth < limits[, 2]
  })
  expect_gt(mean(covered), 0.9)
  expect_lt(mean(covered), 0.99)
})

test_that("sequential intervals follow the mixture boundary", {
  set.seed(7)
  fit <- stream(simulate(2000, 10, "binomial"))
  fixed <- confint(fit, "x1")
  sequential <- confint(fit, "x1", type = "sequential")
  expect_equal(mean(sequential), mean(fixed))
  # The mixture's likelihood ratio is 1 / alpha at the boundary.
  z <- qnorm(0.975) * diff(c(sequential)) / diff(c(fixed))
  ratio <- integrate(function(drift) {
    exp(drift * z * sqrt(2000) - drift^2 * 1000) * dnorm(drift, sd = 500^-0.5)
  }, -1, 1)$value
  expect_equal(ratio, 20, tolerance = 1e-4)
})

test_that("with forgetting, errors reflect the effective rows", {
  set.seed(8)
  data <- simulate(6000, 3)
  fit <- stream(data, 100, control = adiht_control(forget = 0.9))
  w <- rep(0.9^(59:0), each = 100)
  x <- cbind(1, data$x)
  bread <- solve(crossprod(x, w * x))
  expected <- diag(bread %*% crossprod(w * x) %*% bread)
  expect_lt(max(abs(diag(vcov(fit)) / expected - 1)), 0.15)
  expect_error(
    confint(fit, type = "sequential"), class = "adiht_error_argument"
  )
})

test_that("what the data do not determine is NA", {
  set.seed(9)
  data <- simulate(300, 4)
  data$x <- cbind(data$x, copy = data$x[, 1], flat = 3)
  limits <- confint(stream(data))
  expect_identical(names(which(is.na(limits[, 1]))), c("copy", "flat"))
  expect_true(all(is.na(confint(start_on(data, 1)))))
})

test_that("bad requests are refused", {
  fit <- adiht(mpg ~ ., mtcars)
  expect_refused(fit, confint(fit, "none"), "column", "`none`")
  expect_refused(fit, confint(fit, 12), "column", "`12`")
  expect_refused(fit, confint(fit, level = 95), "argument", "`level`")
  expect_refused(fit, vcov(fit, sandwich = TRUE), "argument", "sandwich = TRUE")
})

test_that("a missed column with a mean does not bias the debiased intercept", {
  set.seed(11)
  data <- simulate(300, 30, beta = 1, rho = 0, intercept = 0)
  data$x[, 2:3] <- data$x[, 2:3] + rep(c(4, -3), each = 300)
  data$y <- data$y + 0.12 * data$x[, 2]
  for (x in list(data$x, Matrix::Matrix(data$x, sparse = TRUE))) {
    fit <- adiht(x, data$y)
    expect_identical(selected(fit), "x1")
    expect_gt(confint(fit, 1, type = "selected")[1], 0)
    expected <- lm(data$y ~ data$x[, 1:3])
    limits <- confint(fit, 1)
    expect_equal(mean(limits), coef(expected)[[1]])
    expect_equal(c(limits), unname(confint(expected)[1, ]), tolerance = 0.05)
    expect_lt(prod(limits), 0)
  }
})
