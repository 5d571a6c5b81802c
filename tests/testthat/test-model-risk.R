test_that("a row's variance and averaged expansion are those of plain R", {
  set.seed(1)
  data <- simulate(300, 3, "poisson")
  fit <- stream(data, 300, keep = TRUE, control = adiht_control(hold = 300))
  record <- read_record(fit)
  f <- surrogate(record, fit$state)
  outlook <- outlook_of(record, f, belief_of(record, f))
  peer <- glm(data$y ~ data$x, poisson)
  variance <- unname(predict(peer, se.fit = TRUE)$se.fit^2)
  expect_equal(
    outlook$expected / record_unit(record), variance, tolerance = 1e-3
  )
  expect_equal(outlook$bend, unname(fitted(peer)), tolerance = 0.05)

  # The mean of a lognormal
  f$variance <- 30 * variance
  means <- unname(fitted(peer)) * exp(f$variance / 2)
  at <- expand(f, record$beta)
  expect_equal(at$curvature, means, tolerance = 1e-3)
  expect_equal(at$gradient[1], sum(means - data$y), tolerance = 1e-2)
})

test_that("a belief keeps weak signals where they are many, and no noise", {
  believed <- function(beta) {
    set.seed(2)
    data <- simulate(2000, 200, "binomial", beta, rho = 0)
    fit <- stream(data, 2000, control = adiht_control(hold = 2000))
    record <- read_record(fit)
    belief <- belief_of(record, surrogate(record, fit$state), rounds = 12)
    truth <- c(beta, numeric(200 - length(beta)))
    lapply(list(belief$mean, record$beta), \(x) sum((x[-1] - truth)^2))
  }
  many <- believed(rep(c(0.12, -0.12), 60))
  expect_lt(many[[1]], 0.6 * many[[2]])
  expect_lt(believed(0)[[1]], 0.003)
})
