self_tuned <- function(..., trace = FALSE) {
  adiht_control(adiht_schedule(...), trace = trace)
}

test_that("the values are the documented ones, and the steps Algorithm 1's", {
  set.seed(1)
  data <- simulate(200, 5)
  data$x <- t(t(data$x + 50) * 10^(-2:2))
  fit <- start_on(data, 1:200, control = self_tuned(trace = TRUE))
  used <- adiht_history(fit)
  z <- scale(data$x) * sqrt(200 / 199)
  ends <- range(eigen(crossprod(z))$values)
  rate <- ends[2] / sum(ends)
  expect_ratio(
    unlist(used[c("eta", "kappa", "lambda0", "refine")]),
    c(
      2 / sum(ends), rate^0.9, max(abs(crossprod(z, data$y))) / ends[1],
      -1 / log(rate)
    )
  )
  dispersion <- sigma(lm(data$y ~ z[, 1:3]))^2
  noise <- qnorm(1 - 1 / 20) * sqrt(200 * dispersion)
  expect_ratio(used$lambda, used$eta * noise, 0.05)

  expect_equal(used$shortened, 0)
  trace <- adiht_trace(fit)
  beta <- numeric(5)
  expected <- vapply(trace$steps$lambda[-1], function(lambda) {
    h <- drop(beta - used$eta * crossprod(z, z %*% beta - data$y))
    beta <<- h * (abs(h) >= lambda)
    slopes <- beta / attr(z, "scaled:scale") * sqrt(200 / 199)
    c(mean(data$y) - sum(slopes * colMeans(data$x)), slopes)
  }, numeric(6))
  expect_equal(as.matrix(trace$coefficients)[-1, ], t(expected),
    ignore_attr = TRUE
  )
})

test_that("the floor's z score is Bonferroni's for the columns and batches", {
  set.seed(9)
  data <- simulate(4000, 20)
  used <- adiht_history(stream(data, 1000, control = self_tuned()))
  rows <- 1000 * 1:4
  spread <- vapply(rows, \(n) sigma(lm(data$y[1:n] ~ data$x[1:n, 1:3])), 0)
  z <- used$lambda / (used$eta * spread * sqrt(rows))
  expect_ratio(z, qnorm(1 - 1 / (4 * 20 * 1:4)), 0.02)
})

for (family in all_families) {
  test_that(paste("it finds the truth in any units:", family), {
    set.seed(2)
    data <- simulate(3000, 40, family)
    data$weights <- sample(3, 3000, TRUE)
    data$offset <- rnorm(3000, sd = 0.1)
    fit <- stream(data, 500, keep = 9, control = self_tuned())
    used <- which(coef(fit)[-1] != 0)
    expect_true(all(c(1:3, 9) %in% used) && length(used) <= 6)
    best <- oracle(data, used)$coefficients
    expect_lt(max(abs(coef(fit)[names(best)] - best)), 0.01)

    unit <- 10^runif(40, -8, 8)
    times <- if (family == "gaussian") 1e-6 else 1
    data[c("y", "offset")] <- lapply(data[c("y", "offset")], `*`, times)
    data$x <- cbind(t(t(data$x + 1e6) * unit), constant = 7, zero = 0)
    other <- stream(data, 500, keep = 9, control = self_tuned())
    expect_equal(coef(other)[2:41] * unit / times, coef(fit)[-1],
      tolerance = 1e-5
    )
    expect_equal(unname(coef(other)[42:43]), c(0, 0))
  })
}

test_that("any of the values may be given", {
  set.seed(3)
  data <- simulate(600, 20, "poisson")
  best <- oracle(data, 1:3)$coefficients
  givens <- list(
    list(eta = 1e6), list(kappa = 0.6), list(lambda0 = 50, refine = 4),
    list(lambda_inf = 0.2), list(eta = 4e-4, kappa = 0.9, start = "warm")
  )
  for (given in givens) {
    fit <- start_on(data, 1:600, control = do.call(self_tuned, given))
    expect_equal(coef(fit)[coef(fit) != 0], best, tolerance = 0.01)
    used <- adiht_history(fit)
    used$lambda_inf <- used$lambda
    given$start <- NULL
    expect_equal(as.list(used[names(given)]), given)
    expect_true(used$shortened > 0 || !identical(given$eta, 1e6))
  }
  low <- start_on(data, 1:600, control = self_tuned(lambda0 = 1e-9))
  expect_equal(adiht_history(low)$lambda0, adiht_history(low)$lambda)
  expect_true(all(c("x1", "x2", "x3") %in% selected(low)))
})

test_that("other families reach the fit on the true support", {
  set.seed(4)
  x <- simulate(1500, 15)$x
  eta <- x[, 1] - x[, 2]
  cases <- list(
    list(binomial("probit"), rbinom(1500, 1, pnorm(eta))),
    list(Gamma(), 1000 * rgamma(1500, 5, 5 * (7 + eta))),
    list(quasipoisson(), rpois(1500, exp(eta)) / 100),
    list(poisson(), rpois(1500, exp(eta)) * 100),
    list(huber_loss(), 500 + eta + rt(1500, 2)),
    list(quantile_loss(0.8), 500 + eta + rt(1500, 2))
  )
  for (case in cases) {
    fit <- adiht(x, case[[2]], case[[1]], control = self_tuned())
    best <- adiht(x[, 1:2], case[[2]], case[[1]], keep = 1:2)
    expect_lte(length(selected(fit)), 3)
    expect_ratio(coef(fit)[2:3], coef(best)[2:3], 0.02)
  }
})

test_that("strong Poisson effects are found in a small first batch", {
  set.seed(5)
  data <- simulate(120, 100, "poisson", rep(c(-0.5, 0.5), 5), rho = 0)
  fit <- start_on(data, 1:120, control = self_tuned())
  expect_true(all(paste0("x", 1:10) %in% selected(fit)))
})

test_that("sparse columns, new levels and a whole source change nothing", {
  set.seed(6)
  data <- rare_levels("poisson", 3000, 1)
  dense <- stream(data, 500, control = self_tuned())
  data$x <- sparse(data$x)
  expect_equal(coef(stream(data, 500, control = self_tuned())), coef(dense))

  frame <- data.frame(g = rep(c("a", "b", "a", "c"), each = 2), x = rnorm(400))
  frame$g[1:100] <- c("a", "b")
  frame$y <- frame$x + 2 * (frame$g == "c") + rnorm(400)
  fit <- stream_frame(y ~ ., frame, 100, control = self_tuned())
  best <- coef(lm(y ~ I(g == "c") + x, frame))
  expect_ratio(unname(coef(fit)[coef(fit) != 0]), unname(best), 1e-3)
  whole <- adiht_stream(y ~ ., frame, batch_size = 100, control = self_tuned())
  expect_equal(coef(whole)[names(coef(fit))], coef(fit))
})

test_that("degenerate data give the plain answer", {
  set.seed(7)
  x <- simulate(100, 8)$x
  run <- \(...) unname(coef(adiht(..., control = self_tuned())))
  expect_equal(run(x, 3 + 2 * x[, 1]), c(3, 2, numeric(7)), tolerance = 1e-6)
  expect_equal(run(x, rep(3, 100)), c(3, numeric(8)))
  expect_equal(run(x[1, , drop = FALSE], 3), c(3, numeric(8)))
  expect_equal(run(0 * x, x[, 1], intercept = FALSE), numeric(8))
  expect_lt(run(x, numeric(100), "binomial")[1], qlogis(1 / 100))
  expect_ratio(
    run(Employed ~ ., longley, keep = names(longley)[1:6]),
    unname(coef(lm(Employed ~ ., longley))), 1e-4
  )
})

test_that("a saved fit goes on, and sorted rows are warned of", {
  set.seed(8)
  data <- simulate(2000, 10, "binomial")
  fit <- start_on(data, 1:200, control = self_tuned())
  copy <- unserialize(serialize(fit, NULL))
  rest <- list(201:400, integer())
  expect_identical(
    contents(feed(copy, data, rest)), contents(feed(fit, data, rest))
  )
  sorted <- split(order(data$y), rep(1:10, each = 200))
  fit <- start_on(data, sorted[[1]], control = self_tuned())
  expect_warning(
    feed(fit, data, sorted[-1]), "sorted",
    class = "adiht_warning_stream"
  )
})

test_that("a whole-batch loss needs all five values", {
  loss <- custom_loss(
    \(beta, x, y) sum((x %*% beta - y)^2) / 2,
    \(beta, x, y) crossprod(x, x %*% beta - y), \(beta, x, y) crossprod(x),
    type = "batch"
  )
  expect_error(
    adiht(1:5, 1:5, loss, control = self_tuned()), "all five",
    class = "adiht_error_argument"
  )
})
