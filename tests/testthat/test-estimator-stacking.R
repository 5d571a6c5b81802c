test_that("the elastic net is glmnet's", {
  set.seed(1)
  data <- simulate(400, 20, rho = 0.7)
  data$y <- data$y / sqrt(mean((data$y - mean(data$y))^2))
  fit <- start_on(data, 1:400, penalty = "elastic")
  rule <- adiht_history(fit)
  peer <- precise_glmnet(
    data$x, data$y,
    lambda = rule$lambda + rule$ridge, thresh = 1e-14,
    alpha = rule$lambda / (rule$lambda + rule$ridge)
  )
  expect_gt(rule$ridge, 0.1)
  expect_equal(coef(fit), coef(peer)[, 1], tolerance = 1e-5)
})

test_that("an ensemble has the weights that least squares would give it", {
  set.seed(2)
  y <- rnorm(500)
  eta <- cbind(y + rnorm(500), y + rnorm(500, sd = 1.5), 0 * y + 9)
  tuner <- list(loss = colSums((y - eta)^2), dispersion = 1, stand_in = 1:3)
  tuner$derivatives <- directional_derivatives(
    list(eta = eta, residual = y - eta), 1, which.min(tuner$loss),
    tuner$dispersion
  )
  share <- coef(lm(I(y - eta[, 1]) ~ 0 + I(eta[, 2] - eta[, 1])))[[1]]
  expect_equal(stacking_weights(tuner), c(1 - share, share, 0))
})

test_that("dense effects are predicted better than by the lasso", {
  set.seed(3)
  data <- simulate(6000, 300, beta = rep(c(0.08, -0.08), 150), rho = 0)
  train <- list(x = data$x[1:600, ], y = data$y[1:600], family = "gaussian")
  loss <- function(...) {
    fit <- stream(train, 100, tune = "prediction", ...)
    mean((data$y - predict(fit, data$x))[-(1:600)]^2)
  }
  expect_lt(
    max(loss(), loss(penalty = "elastic")), 0.95 * loss(penalty = "lasso")
  )
})

test_that("a sparse truth that has been found gives the default's estimate", {
  set.seed(4)
  for (family in all_families) {
    data <- simulate(3000, 100, family)
    expect_equal(
      coef(stream(data, 250, tune = "prediction")), coef(stream(data, 250)),
      tolerance = 0.01
    )
  }
})

test_that("outlying rows under interactions are not predicted wildly", {
  set.seed(5)
  losses <- replicate(3, {
    data <- data.frame(matrix(rt(2400 * 10, 2.5), 2400))
    data$y <- rowSums(tanh(as.matrix(data[1:6]))) + rnorm(2400)
    loss <- function(...) {
      fit <- suppressWarnings(stream_frame(y ~ .^2, data[1:400, ], 100, ...))
      mean(residuals(fit, data[-(1:400), ])^2)
    }
    c(
      loss(tune = "prediction"), loss(tune = "prediction", penalty = "lasso"),
      loss(keep = TRUE)
    )
  })
  expect_lt(max(losses[1, ] / losses[2, ]), 1.2)
  expect_lt(mean(losses[1, ] / losses[3, ]), 0.85)
})

test_that("the default is taken if Cp gives the lasso little weight", {
  set.seed(6)
  weights <- sapply(seq(0, 0.06, 0.01), function(weak) {
    data <- simulate(1000, 60, beta = c(rep(1, 5), rep(weak, 55)), rho = 0)
    fit <- start_on(data, 1:1000)
    default <- read_record(fit)
    f <- surrogate(default, fit$state)
    f$criterion <- record_criterion(default)
    lassos <- sapply(c(1.5, 0.65 * sqrt(f$criterion$threshold)), function(z) {
      solve_rule(f, default, list(penalty = "lasso", level = z, ridge = 0))$beta
    })
    z <- cbind(1, sweep(data$x, 2, default$centre[-1]))
    residual <- data$y - z %*% default$beta
    step <- z %*% (lassos %*% c(1, 2) / 3 - default$beta)
    df <- sum(colSums(lassos != 0) * c(1, 2) / 3) - sum(default$beta != 0)
    share <- (sum(residual * step) - df * mean(residual^2)) / sum(step^2)
    tuner <- list(solutions = list(lasso = lassos[, 1]))
    expect_identical(lasso_helps(default, f, tuner), share > 0.08)
    share
  })
  expect_setequal(weights > 0.08, c(TRUE, FALSE))
})

test_that("the default is given up once weak effects show", {
  set.seed(7)
  data <- simulate(6000, 60, beta = c(rep(1, 10), rep(0.025, 50)), rho = 0)
  fit <- start_on(data, 1:300, tune = "prediction")
  expect_identical(selected(fit), selected(start_on(data, 1:300)))
  fit <- feed(fit, data, split(301:6000, 301:6000 %/% 500))
  expect_gt(length(selected(fit)), 40)
})

# The first 241 rows of a stream with ten true columns among 1,000.
early_errors <- function(family, signal, seeds, ...) {
  design <- adiht_design(family, 1000, 10, signal, 721, "autoregressive")
  sapply(seeds, function(seed) {
    set.seed(seed)
    data <- c(adiht_draw(design), family = family)
    fit <- feed(start_on(data, 1:100, ...), data, list(101:241))
    sqrt(sum((coef(fit)[-1] - design$beta)^2))
  })
}

test_that("an ensemble does not run away to a separating model", {
  errors <- early_errors("binomial", 0.5, 112:117, tune = "prediction")
  expect_lt(max(errors), 2)
})

test_that("a truth that is found all at once is taken at once", {
  errors <- function(...) early_errors("poisson", c(-0.5, 0.5), 101:112, ...)
  expect_lt(mean(errors(tune = "prediction")), 1.2 * mean(errors()))
})

test_that("the default's early losses do not outlast its finding the truth", {
  design <- adiht_design("binomial", 300, 10, 0.5, 3000, "autoregressive")
  for (seed in 1:4) {
    set.seed(seed)
    data <- c(adiht_draw(design), family = "binomial")
    fit <- stream(data, 300, tune = "prediction")
    expect_equal(unname(coef(fit)[-1] != 0), design$beta != 0)
  }
})

test_that("a tuned lasso on many sparse columns is glmnet's", {
  set.seed(5)
  x <- Matrix::rsparsematrix(900, 300, 0.015, rand.x = \(n) rpois(n, 1) + 1)
  y <- as.numeric(x %*% rnorm(300)) + rnorm(900)
  y <- y / sqrt(mean((y - mean(y))^2))
  # The rows are all in the summary, or some of them, or none.
  for (hold in c(0, 400, 5000)) {
    fit <- stream(
      list(x = x, y = y, family = "gaussian"), 300,
      tune = "prediction", penalty = "lasso",
      control = adiht_control(hold = hold)
    )
    rule <- utils::tail(adiht_history(fit), 1)
    peer <- precise_glmnet(x, y, lambda = rule$lambda, thresh = 1e-14)
    expect_gt(sum(coef(fit) != 0), 20)
    expect_equal(coef(fit), coef(peer)[, 1], tolerance = 1e-4)
  }
})

test_that("the default does not stand in for a plainly better elastic net", {
  set.seed(6)
  data <- simulate(6000, 300, beta = rep(c(0.08, -0.08), 150), rho = 0)
  train <- list(x = data$x[1:600, ], y = data$y[1:600], family = "gaussian")
  fit <- stream(train, 100, tune = "prediction")
  left <- (data$y - predict(fit, data$x))[-(1:600)]
  expect_lt(mean(left^2), 0.7 * var(data$y))
})
