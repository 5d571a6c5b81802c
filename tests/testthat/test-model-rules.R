test_that("a heavy tail or a wild value neither hides nor shrinks an effect", {
  for (seed in 1:3) {
    set.seed(seed)
    columns <- list(
      1 / runif(3000) - 2, c(999, rnorm(2999)), c(1e9, rnorm(2999))
    )
    for (x in columns) {
      y <- rbinom(3000, 1, plogis(x))
      fit <- adiht(cbind(x), y, binomial)
      ordinary <- x < 100 # the rest are fitted exactly
      peer <- suppressWarnings(glm(y ~ x, binomial, subset = ordinary))
      expect_ratio(coef(fit)[["x"]], coef(peer)[["x"]], 1e-4)
    }
  }
})

test_that("one separated level does not shrink the other coefficients", {
  set.seed(1)
  data <- data.frame(age = runif(2000, 40, 80), rare = 1:2000 <= 3)
  chance <- plogis(0.004 * (data$age - 60)^2 - 1) * !data$rare
  data$y <- rbinom(2000, 1, chance)
  fit <- adiht(y ~ age + I(age^2) + rare, data, binomial, keep = TRUE)
  peer <- glm(y ~ age + I(age^2), binomial, data[-(1:3), ])
  expect_ratio(coef(fit)[1:3], coef(peer), 1e-3)
  expect_gt(coef(fit)[[4]], -15)
})

test_that("a robust scale is that of the bulk, dense or sparse", {
  set.seed(2)
  x <- cbind(c(rnorm(199), 1e6), 1:200 == 7, 5 + 3 * (1:200 > 3), 2)
  scales <- function(x) {
    fit <- adiht(x, rpois(200, 2), poisson)
    robust_scales(surrogate(read_record(fit), fit$state))[-1]
  }
  bulk <- x[170:200, 1]
  apart <- abs(x[, 1] - median(bulk))
  expect_equal(scales(x), c(median(tail(apart[apart > 0], 31)), 1, 3, 0))
  expect_equal(scales(sparse(x)), scales(x))
})

test_that("a sparse column's robust scale is right at any density", {
  by_hand <- function(column) {
    apart <- abs(column - median(tail(column, 31)))
    if (any(apart > 0)) median(tail(apart[apart > 0], 31)) else 0
  }
  set.seed(5)
  # From 0 to 31 of the last 31 values are non-zero, and a few earlier ones.
  x <- sapply(0:31, function(k) {
    rexp(150) * c(runif(119) < 0.1, sample(31) <= k)
  })
  x <- cbind(x, -x[, 16:18], 0, 1:150 == 1, 1:150 == 150, 1:150 %in% 120:135)
  y <- rpois(150, 2)
  for (last in c(1, 30, 31, 80)) {
    rows <- seq_len(150 - last)
    fit <- adiht(sparse(x[rows, ]), y[rows], poisson)
    partial_fit(fit, sparse(x)[-rows, , drop = FALSE], y[-rows])
    scales <- robust_scales(surrogate(open_record(fit), fit$state))
    expect_equal(scales[-1], apply(x, 2, by_hand))
  }
})

test_that("nor do columns that together separate many rows", {
  set.seed(3)
  data <- data.frame(end = runif(1000, 0, 400), x = rnorm(1000))
  early <- runif(1000) < 0.1
  data$time <- data$end - early * rexp(1000, 0.05)
  data$y <- early | runif(1000) < plogis(data$x - 3)
  fit <- adiht(y ~ ., data, binomial, keep = TRUE)
  peer <- glm(y ~ x + end, binomial, data[!early, ])
  expect_lt(deviance(fit) - deviance(peer), 0.3)
  expect_lt(abs(coef(fit)[["x"]] - coef(peer)[["x"]]), 0.01)
})

test_that("a coefficient that has overshot far into a tail comes back", {
  set.seed(4)
  x <- cbind(rnorm(500), 1:500 <= 20)
  y <- rbinom(500, 1, plogis(x[, 1]))
  fit <- adiht(x, y, binomial, keep = TRUE)
  f <- surrogate(read_record(fit), fit$state)
  for (start in c(-60, -2000)) {
    found <- refine(f, c(0, 1, start))$beta
    expect_ratio(found, coef(glm(y ~ x, binomial)), 1e-5)
  }
})
