test_that("a gaussian path has the best subset of each size", {
  set.seed(1)
  data <- simulate(500, 7, beta = c(1, -0.7, 0.4, 0.2), rho = 0.6)
  fit <- stream(data, control = adiht_control(hold = 0))
  before <- contents(fit)
  path <- adiht_path(fit)
  expect_equal(path$size, 0:7)
  expect_equal(path$size[path$chosen], length(selected(fit)))
  for (size in 0:7) {
    subsets <- combn(7, size, function(s) oracle(data, s), simplify = FALSE)
    best <- subsets[[which.min(vapply(subsets, `[[`, 0, "deviance"))]]
    expect_equal(path$deviance[size + 1], best$deviance)
    beta <- coef(fit, size = size)
    expect_equal(beta[beta != 0], best$coefficients)
    expect_equal(predict(fit, data$x, size = size), best$fitted.values)
  }
  expect_identical(path$added[1:2], c("", selected(fit, size = 1)))
  expect_identical(contents(fit), before)
})

test_that("a logistic path from the summaries is close to glm()", {
  set.seed(2)
  data <- simulate(8000, 20, "binomial")
  fit <- stream(data, 500)
  expect_lt(adiht_history(fit)$held[16], nobs(fit) / 2)
  expected <- oracle(data, selected(fit, size = 6))
  beta <- coef(fit, size = 6)
  expect_equal(beta[beta != 0], expected$coefficients, tolerance = 0.01)
  expect_equal(adiht_path(fit, 6)$deviance[7], expected$deviance,
    tolerance = 1e-3
  )
})

test_that("a size that cannot be had is refused", {
  set.seed(3)
  fit <- stream(simulate(200, 5), keep = 4:5)
  expect_equal(adiht_path(fit)$size, 2:5)
  for (size in list(1, 6, -1, 1.5, 1:2)) {
    expect_error(
      coef(fit, size = size), "`size`", class = "adiht_error_argument"
    )
  }
})

test_that("the intercept alone is exact, and other models say if they are", {
  for (family in c("binomial", "poisson")) {
    set.seed(4)
    data <- simulate(8000, 6, family, beta = c(1.2, -0.9, 0.6))
    data$weights <- runif(8000)
    data$offset <- if (family == "poisson") rnorm(8000, sd = 0.2)
    expected <- suppressWarnings(lapply(0:2, \(k) oracle(data, seq_len(k))))
    deviances <- vapply(expected, `[[`, 0, "deviance")
    fit <- suppressWarnings(stream(data, 500))
    path <- adiht_path(fit, 2)
    expect_equal(path$deviance[1], deviances[1])
    expect_equal(coef(fit, size = 0)[1], expected[[1]]$coefficients)
    expect_equal(path$deviance, deviances, tolerance = 0.05)
    expect_identical(path$exact, c(TRUE, FALSE, FALSE))

    control <- adiht_control(hold = 8000)
    path <- adiht_path(
      suppressWarnings(stream(data, 500, control = control)), 2
    )
    expect_equal(path$deviance, deviances)
    expect_true(all(path$exact))
  }
})

test_that("the average weighs the best subsets by their criterion", {
  set.seed(5)
  data <- simulate(120, 6, beta = c(1, 0.25, 0.2))
  fit <- stream(data, 40)
  models <- lapply(0:6, function(size) {
    subsets <- combn(6, size, function(s) oracle(data, s), simplify = FALSE)
    subsets[[which.min(vapply(subsets, `[[`, 0, "deviance"))]]
  })
  cost <- 120 * log(vapply(models, `[[`, 0, "deviance")) + 2 * log(7) * 0:6
  weights <- exp((min(cost) - cost) / 4)
  weights[weights < 0.01] <- 0
  expect_gt(sum(weights > 0.1), 1)
  expected <- sapply(models, `[[`, "fitted.values") %*% proportions(weights)
  expect_equal(predict(fit, data$x, size = "average"), c(expected))

  exact <- adiht(data$x, 2 * data$x[, 1])
  expect_equal(coef(exact, size = "average"), coef(exact))
  flat <- adiht(data$x, numeric(120))
  expect_equal(coef(flat, size = "average"), coef(flat))
  few <- adiht(data$x[1:3, ], data$y[1:3])
  expect_equal(coef(few, size = "average"), coef(few))
  alike <- adiht(data$x, numeric(120), "binomial")
  expect_equal(coef(alike, size = "average"), coef(alike))
  expect_error(coef(fit, size = "mean"), class = "adiht_error_argument")
  grouped <- adiht(data$x, data$y, groups = rep(1:3, 2))
  expect_error(
    coef(grouped, size = "average"), "groups",
    class = "adiht_error_argument"
  )
})
