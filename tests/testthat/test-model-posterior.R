test_that("a row's variance, risk and expansion are those of plain R", {
  set.seed(1)
  data <- simulate(300, 3, "poisson")
  fit <- stream(data, 300, keep = TRUE, control = adiht_control(hold = 300))
  record <- read_record(fit)
  f <- surrogate(record, fit$state)
  record <- with_posterior(record, posterior_of(record, f, rounds = 0))
  found <- row_risks(record, fit$state, record$held)
  peer <- glm(data$y ~ data$x, poisson)
  variance <- unname(predict(peer, se.fit = TRUE)$se.fit^2)
  unit <- dispersion_of(record)
  expect_ratio(found$variance / unit, variance, 2e-3)

  # The error of the linearised score is worst above, where exp() is steeper.
  s <- sqrt(unit * variance + record$posterior$hidden)
  error <- unname(fitted(peer)) * (exp(4 * s) - 1 - 4 * s)
  leverage <- mean(fitted(peer)) * s^2 / unit
  expect_ratio(found$risk, s * error / unit + leverage^2, 5e-3)

  # The mean of a lognormal
  f$variance <- 30 * variance
  means <- unname(fitted(peer)) * exp(f$variance / 2)
  at <- expand(f, record$beta)
  expect_equal(at$curvature, means, tolerance = 1e-3)
  expect_equal(at$gradient[1], sum(means - data$y), tolerance = 1e-2)
})

test_that("the posterior keeps many weak signals, and no noise", {
  errors <- function(beta) {
    set.seed(2)
    data <- simulate(2000, 200, "binomial", beta, rho = 0)
    fit <- stream(data, 2000, control = adiht_control(hold = 2000))
    record <- read_record(fit)
    posterior <- posterior_of(record, surrogate(record, fit$state))
    truth <- c(beta, numeric(200 - length(beta)))
    lapply(list(posterior$mean, record$beta), \(x) sum((x[-1] - truth)^2))
  }
  many <- errors(rep(c(0.12, -0.12), 60))
  expect_lt(many[[1]], 0.6 * many[[2]])
  expect_lt(errors(0)[[1]], 0.003)
})

test_that("a common error in many statistics is not taken for weak effects", {
  set.seed(5)
  data <- simulate(300, 20000, "binomial", 1.5, rho = 0)
  fit <- start_on(data, 1:300, control = adiht_control(working_set = 50))
  doubt <- function(inflation) {
    record <- read_record(fit)
    record$noise$inflation <- inflation
    posterior <- posterior_of(record, surrogate(record, fit$state), rounds = 0)
    record <- with_posterior(record, posterior)
    mean(row_risks(record, fit$state, record$held)$variance)
  }
  # Every z statistic then has a variance of 1.25.
  expect_lt(doubt(0.8), 2 * doubt(1))
})

test_that("a row that is taken for certain, far out in a tail, stays", {
  set.seed(3)
  data <- simulate(12000, 3, "binomial")
  data$x[c(100, 11000), 1] <- 999
  data$y[c(100, 11000)] <- 0:1
  fit <- stream(data, 500, keep = TRUE)
  held <- do.call(rbind, lapply(open_record(fit)$held, `[[`, "x"))
  expect_equal(sum(held[, 1] == 999), 2)
  expect_lt(gap_of(fit, data$x, data$y, binomial), 0.1)
})
