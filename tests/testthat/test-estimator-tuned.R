test_that("the lasso equals glmnet's at the reported lambda", {
  skip_if_not_installed("glmnet")
  for (family in all_families) {
    for (tune in c("selection", "prediction")) {
      set.seed(1)
      data <- simulate(900, 60, family, beta = 0.5 / 1:12, rho = 0.7)
      data$x <- t(t(data$x) * 1:60 + 1:60)
      data$weights <- rbinom(900, 1, 0.2) + 1
      control <- adiht_control(hold = 900)
      fit <- stream(data, tune = tune, penalty = "lasso", control = control)
      expected <- with(data, precise_glmnet(
        x, y, family, weights,
        lambda = adiht_history(fit)$lambda[9], thresh = 1e-16
      ))
      expect_gt(length(selected(fit)), 2)
      expect_equal(coef(fit), coef(expected)[, 1], tolerance = 1e-4)
    }
  }
})

test_that("prediction beats selection when many weak effects matter", {
  for (family in c("gaussian", "binomial")) {
    set.seed(2)
    beta <- rnorm(80, sd = if (family == "gaussian") 0.05 else 0.1)
    data <- simulate(2000, 100, family, beta)
    error <- function(size = 100, ...) {
      sum((coef(stream(data, size, ...))[-1] - c(beta, numeric(20)))^2)
    }
    selection <- error()
    expect_lt(error(tune = "prediction"), 0.6 * selection)
    expect_lt(error(tune = "prediction", penalty = "hard"), 0.8 * selection)
    expect_lt(error(2000, tune = "prediction"), 0.6 * selection)
  }
})

test_that("prediction picks hard thresholding when the truth is sparse", {
  set.seed(3)
  fit <- stream(simulate(4000, 200, beta = rep(1, 8)), tune = "prediction")
  expect_identical(adiht_history(fit)$penalty[40], "hard")
  expect_lte(length(selected(fit)), 10)
})

test_that("the lasso never thresholds a kept column", {
  set.seed(4)
  data <- simulate(500, 20)
  fit <- stream(data, penalty = "lasso", keep = "x15")
  expect_equal(sum(data$x[, 15] * (data$y - predict(fit, data$x))), 0,
    tolerance = 1e-3
  )
})

test_that("a run of empty candidates does not hide the useful ones below it", {
  set.seed(5)
  data <- simulate(400, 8, "binomial", beta = c(0.7, 0.7), rho = 0)
  for (size in c(10, 400)) {
    fit <- stream(data, size, tune = "prediction", penalty = "lasso")
    expect_gt(min(coef(fit)[2:3]), 0.3)
  }
})

test_that("a small change in the noise does not repeat the cross-validation", {
  package <- environment(adiht)
  count <- 0
  suppressMessages(trace(
    "first_tuner", function() count <<- count + 1,
    where = package, print = FALSE
  ))
  on.exit(suppressMessages(untrace("first_tuner", where = package)))
  # Until they are fitted, the effects look like overdispersion.
  validations <- function(effect) {
    set.seed(1)
    x <- matrix(rnorm(400 * 100), 400)
    before <- count
    y <- rpois(400, exp(effect * rowSums(x)))
    adiht(x, y, "poisson", tune = "prediction")
    count - before
  }
  expect_equal(validations(0.055), 1)
  expect_gt(validations(0.12), 1)
})
