test_that("each smoothed loss has its own derivatives, and its limit", {
  y <- rep(0:1, 150)
  eta <- seq(-4, 4, length.out = 300)
  limits <- list(
    huber = function(r) ifelse(abs(r) < 1, r^2 / 2, abs(r) - 0.5),
    quantile = function(r) r * (0.8 - (r < 0)),
    hinge = function(r) pmax(1 - (2 * y - 1) * eta, 0)
  )
  for (name in names(limits)) {
    at <- function(step, width) {
      record <- list(
        family = loss_object(name, tau = 0.8), noise = list(width = width),
        control = adiht_control(), centre = c(0, 0)
      )
      block <- list(x = cbind(0 * y), y = y + 0, weights = y + 0, offset = eta)
      lapply(score_rows(record, list(block), c(step, 0)), drop)
    }
    slope <- function(part) {
      (at(1e-6, 0.7)[[part]] - at(-1e-6, 0.7)[[part]]) / 2e-6
    }
    expect_equal(at(0, 0.7)$residual, -slope("deviance") / 2, tolerance = 1e-6)
    expect_equal(at(0, 0.7)$curvature, -slope("residual"), tolerance = 1e-5)
    sharp <- at(0, if (name == "huber") 1 else 1e-4)$deviance / 2
    expect_lt(max(abs(sharp - limits[[name]](y - eta))), 0.011)
  }
})

heavy <- function(n = 8000) {
  data <- simulate(n, 60)
  data$y <- 1 + drop(data$x[, 1:3] %*% c(0.8, -0.6, 0.5)) + rt(n, 2)
  data
}

test_that("a Huber stream ends near rlm() on the true support", {
  skip_if_not_installed("MASS")
  set.seed(1)
  data <- modifyList(heavy(), list(family = huber_loss()))
  expected <- coef(summary(MASS::rlm(data$y ~ data$x[, 1:3])))
  expect_no_warning(fit <- stream(data, 200))
  expect_identical(selected(fit), c("x1", "x2", "x3"))
  table <- coef(summary(fit))
  expect_lt(max(abs(table[, 1] - expected[, 1]) / expected[, 2]), 0.3)
  expect_lt(max(abs(table[, 2] / expected[, 2] - 1)), 0.08)
})

test_that("a quantile stream ends near rq() on the true support", {
  skip_if_not_installed("quantreg")
  for (tau in c(0.5, 0.9)) {
    set.seed(2)
    data <- if (tau == 0.5) heavy() else simulate(8000, 60)
    data$family <- quantile_loss(tau)
    expected <- quantreg::rq(data$y ~ data$x[, 1:3], tau)
    expected <- coef(summary(expected, se = "nid"))
    expect_no_warning(fit <- stream(data, 200))
    expect_identical(selected(fit), c("x1", "x2", "x3"))
    table <- coef(summary(fit))
    expect_lt(max(abs(table[, 1] - expected[, 1]) / expected[, 2]), 1)
    expect_lt(max(abs(table[, 2] / expected[, 2] - 1)), 0.25)
  }
})

test_that("robust fits follow the response's units, in any batches", {
  for (loss in list(huber_loss(), quantile_loss(0.3))) {
    set.seed(3)
    data <- modifyList(heavy(600), list(family = loss))
    for (size in c(3, 100)) {
      control <- adiht_control(hold = if (size == 100) 0)
      expected <- coef(stream(data, size, control = control))
      expect_true(all(expected[2:4] != 0))
      moved <- modifyList(data, list(y = 1e6 * (data$y + 50)))
      expect_equal(
        coef(stream(moved, size, control = control))[-1] / 1e6, expected[-1],
        tolerance = 1e-3
      )
    }
  }
})

test_that("noiseless and constant responses are ordinary", {
  set.seed(4)
  x <- simulate(300, 20)$x
  for (loss in list(huber_loss(), quantile_loss(), gaussian("log"))) {
    y <- 2 + x[, 3] / 4
    fit <- adiht(x, if (inherits(loss, "family")) exp(y) else y, loss)
    expect_identical(selected(fit), "x3")
    expect_equal(coef(fit)[["x3"]], 0.25, tolerance = 1e-6)
    expect_length(selected(adiht(x, rep(5, 300), loss)), 0)
  }
})

test_that("the hinge loss finds the direction of the best classifier", {
  set.seed(5)
  data <- simulate(6000, 40, "binomial", beta = c(2, -1, 1), intercept = 0)
  data$family <- hinge_loss()
  fit <- stream(data, 200)
  expect_identical(selected(fit), c("x1", "x2", "x3"))
  expect_equal(
    unname(coef(fit)[3:4] / coef(fit)[2]), c(-0.5, 0.5), tolerance = 0.1
  )
  expect_identical(
    predict(fit, data$x, "class"), (predict(fit, data$x) > 0) + 0
  )
  data$y <- 2 * data$y - 1
  expect_identical(coef(stream(data, 200)), coef(fit))
})

test_that("other families stream to the oracle, and check their response", {
  set.seed(6)
  data <- simulate(8000, 40)
  eta <- drop(data$x[, 1:3] %*% c(0.3, -0.2, 0.2))
  cases <- list(
    list(binomial("probit"), rbinom(8000, 1, pnorm(eta))),
    list(Gamma("log"), rgamma(8000, 2, 2000 / exp(eta))),
    list(Gamma(), rgamma(8000, 20, 20 * (3 + eta))),
    list(quasipoisson(), 3 * rpois(8000, exp(eta - 2)))
  )
  for (case in cases) {
    data[c("family", "y")] <- case
    expected <- coef(summary(glm(y ~ x[, 1:3], case[[1]], data[1:2])))
    expect_no_warning(fit <- stream(data, 200))
    expect_identical(selected(fit), c("x1", "x2", "x3"))
    table <- coef(summary(unserialize(serialize(fit, NULL))))
    expect_lt(max(abs(table[, 1] - expected[, 1]) / expected[, 2]), 0.6)
    expect_lt(max(abs(table[, 2] / expected[, 2] - 1)), 0.04)
  }
  expect_error(
    adiht(1:3, 0:2, Gamma), "0 in row 1", class = "adiht_error_response"
  )
})

test_that("every loss can be tuned for prediction, or run by a schedule", {
  set.seed(7)
  data <- simulate(600, 10)
  schedule <- adiht_schedule(function(b, n, p) 0.7 / n, 0.8, 2, 0.07, 4)
  for (loss in list(huber_loss(), quantile_loss(), quasi())) {
    data$family <- loss
    fits <- list(
      stream(data, tune = "prediction"),
      stream(data, control = adiht_control(schedule))
    )
    for (fit in fits) {
      expect_lt(max(abs(coef(fit)[2:4] - c(0.8, -0.6, 0.5))), 0.2)
    }
  }
})
