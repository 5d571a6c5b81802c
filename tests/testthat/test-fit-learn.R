# Data that look odd, and must simply work.

for (family in all_families) {
  test_that(paste("constant, zero and duplicated columns:", family), {
    set.seed(1)
    data <- simulate(1500, 8, family)
    plain <- coef(stream(data))
    data$x <- cbind(data$x, constant = 0.1, zero = 0, x1 = data$x[, 1])
    fit <- stream(data)
    expect_equal(
      coef(fit), c(plain, constant = 0, zero = 0, x1.1 = 0), tolerance = 1e-3
    )
    expect_equal(
      predict(stream(data, 1500, keep = 1:11), data$x),
      oracle(modifyList(data, list(x = data$x[, 1:8])))$linear.predictors
    )
  })

  test_that(paste("a column that is zero at first:", family), {
    set.seed(2)
    data <- simulate(2000, 8, family)
    data$x[1:1000, 3] <- 0
    data$y <- respond(drop(data$x[, 1:3] %*% c(0.8, -0.6, 0.5)), family)
    fit <- suppressWarnings(stream(data), classes = "adiht_warning_stream")
    expect_equal(
      coef(fit)[1:4], oracle(data, 1:3)$coefficients, tolerance = 0.02
    )
  })

  test_that(paste("zero weights equal absent rows:", family), {
    set.seed(3)
    data <- simulate(600, 10, family)
    data$weights <- rbinom(600, 1, 0.7) * (1:600 %/% 100 != 2)
    data$x[data$weights == 0, 5] <- 1e200
    batches <- lapply(batches_of(600, 100), function(i) i[data$weights[i] > 0])
    without <- feed(start_on(data, batches[[1]]), data, batches[-1])
    expect_identical(contents(stream(data)), contents(without))
  })

  test_that(paste("a column with mean 1e9 and spread 1:", family), {
    set.seed(4)
    data <- simulate(1000, 10, family)
    control <- adiht_control(hold = 0)
    near <- stream(data, control = control)
    eta <- predict(near, data$x)
    data$x[, c(1, 7)] <- data$x[, c(1, 7)] + 1e9
    far <- stream(data, control = control)
    expect_equal(coef(far)[-1], coef(near)[-1], tolerance = 1e-6)
    expect_equal(predict(far, data$x), eta, tolerance = 1e-6)
  })

  test_that(paste("every tuning copes with tiny batches:", family), {
    set.seed(5)
    data <- simulate(40, 60, family)
    for (tune in c("selection", "prediction")) {
      for (penalty in list(NULL, "hard", "lasso")) {
        fit <- stream(data, 1, tune = tune, penalty = penalty)
        expect_true(all(is.finite(coef(fit))))
      }
    }
  })
}

test_that("a single predictor, as a vector or a matrix", {
  fit <- adiht(cars$speed[c(TRUE, FALSE)], cars$dist[c(TRUE, FALSE)])
  partial_fit(fit, cbind(cars$speed[c(FALSE, TRUE)]), cars$dist[c(FALSE, TRUE)])
  expected <- unname(coef(lm(dist ~ speed, cars)))
  expect_equal(unname(coef(fit)), expected)
  expect_equal(predict(fit, c(0, 1)), cumsum(expected))
})

test_that("no predictor at all", {
  expect_equal(coef(adiht(dist ~ 1, cars)), coef(lm(dist ~ 1, cars)))
})

test_that("an empty batch changes only the count of batches", {
  set.seed(6)
  data <- simulate(200, 5)
  fit <- start_on(data, integer())
  expect_equal(unname(coef(fit)), numeric(6))
  expect_output(print(fit), "0 rows in 1 batch")
  feed(fit, data, list(1:100, integer(), 101:200))
  expect_identical(contents(fit)[-3], contents(stream(data))[-3])
  expect_equal(adiht_history(fit)$n, c(0, 100, 0, 100))
})

test_that("a constant response gives the intercept alone", {
  set.seed(7)
  data <- simulate(300, 20)
  for (value in c(0, 0.1, -1e9)) {
    data$y <- rep(value, 300)
    for (tune in c("selection", "prediction")) {
      expect_equal(
        unname(coef(stream(data, tune = tune))), c(value, numeric(20))
      )
    }
  }
  data[c("y", "family")] <- list(rep(3, 300), "poisson")
  expect_equal(unname(coef(stream(data))), c(log(3), numeric(20)))
})

test_that("noiseless data give the exact model", {
  set.seed(8)
  data <- simulate(400, 300)
  beta <- c(5, 1, -2, 0.001, numeric(297))
  data$y <- drop(cbind(1, data$x) %*% beta)
  fit <- stream(data, 40)
  expect_identical(selected(fit), c("x1", "x2", "x3"))
  expect_equal(unname(coef(fit)), beta, tolerance = 1e-10)
})

test_that("a one-class batch gives a finite fit, which then recovers", {
  for (family in c("binomial", "poisson")) {
    set.seed(9)
    data <- simulate(3000, 10, family, intercept = -1)
    order <- order(!seq_len(3000) %in% which(data$y == 0)[1:30])
    data[c("x", "y")] <- list(data$x[order, ], data$y[order])
    for (hold in list(NULL, 0)) {
      fit <- start_on(data, 1:30, control = adiht_control(hold = hold))
      expect_equal(unname(predict(fit, data$x[1, ], "response")), 0.5 / 30)
      feed(fit, data, split(31:3000, 31:3000 %/% 200))
      expect_equal(coef(fit)[1:4], oracle(data, 1:3)$coefficients,
        tolerance = 0.08
      )
    }
  }
})

test_that("separable data give a finite fit that separates them", {
  set.seed(10)
  data <- simulate(400, 10, "binomial")
  data$y <- as.numeric(data$x[, 4] > 0.3)
  for (hold in list(NULL, 0)) {
    fit <- stream(data, control = adiht_control(hold = hold))
    expect_identical(selected(fit), "x4")
    expect_lt(coef(fit)[["x4"]], 1000)
    expect_gt(mean(predict(fit, data$x, "class") == data$y), 0.98)
  }
  kept <- stream(data, 400, keep = 1:10)
  expect_gt(mean(predict(kept, data$x, "class") == data$y), 0.98)
})

test_that("large counts", {
  for (intercept in c(10, 20, 27)) {
    set.seed(11)
    data <- simulate(1000, 30, "poisson", intercept = intercept)
    fit <- stream(data)
    expect_identical(selected(fit), c("x1", "x2", "x3"))
    expect_equal(unname(coef(fit)[1:4]), c(intercept, 0.8, -0.6, 0.5),
      tolerance = 1e-4
    )
  }
})

test_that("a wild row in a later batch cannot make the fit diverge", {
  set.seed(12)
  data <- simulate(400, 5, "poisson")
  data$x[300, 1] <- 5000
  fit <- stream(data, 200, keep = 1:5, control = adiht_control(hold = 400))
  score <- crossprod(
    cbind(1, data$x), data$y - predict(fit, data$x, "response")
  )
  expect_lt(max(abs(score)), 1e-5)
})

test_that("the summaries stay exact while a column drifts far away", {
  set.seed(13)
  data <- simulate(2000, 3)
  data$x[, 2] <- data$x[, 2] + rep(c(50, 1e8), c(100, 1900))
  data$x[, 3] <- data$x[, 3] + rep(c(-1e3, 0), c(100, 1900))
  data$y <- data$x[, 1] + rnorm(2000)
  x <- cbind("(Intercept)" = 1, data$x)
  summaries <- adiht_summaries(suppressWarnings(stream(data, keep = 1:3)))
  expect_equal(summaries$hess / crossprod(x), x[1:4, ] * 0 + 1,
    ignore_attr = TRUE, tolerance = 1e-9
  )
})
