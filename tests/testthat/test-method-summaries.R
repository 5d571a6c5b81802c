test_that("gaussian summaries are X'WX and -X'Wy, held rows included", {
  set.seed(1)
  data <- simulate(230, 6)
  data$x[, 2] <- data$x[, 2] + 500
  data$weights <- rexp(230)
  data$offset <- rnorm(230)
  x <- cbind("(Intercept)" = 1, data$x)
  expect_equal(adiht_summaries(stream(data)), list(
    hess = crossprod(x, data$weights * x),
    inter = -drop(crossprod(x, data$weights * (data$y - data$offset)))
  ))
})

test_that("the estimate minimises the summaries on its support", {
  for (family in c("binomial", "poisson")) {
    set.seed(2)
    data <- simulate(900, 10, family)
    fit <- stream(data, 300, control = adiht_control(hold = 900))
    x <- cbind("(Intercept)" = 1, data$x)
    weights <- get(family)()$mu.eta(predict(fit, data$x))
    summaries <- adiht_summaries(fit)
    expect_equal(summaries$hess, crossprod(x, weights * x))
    expect_equal(
      summaries$inter + drop(summaries$hess %*% coef(fit)),
      drop(crossprod(x, predict(fit, data$x, "response") - data$y))
    )
  }
})

test_that("forgetting equals geometrically falling weights", {
  for (family in all_families) {
    set.seed(3)
    data <- simulate(600, 5, family)
    hold <- if (family != "gaussian") 600
    control <- adiht_control(forget = 0.9, hold = hold)
    fit <- stream(data, 25, keep = 1:5, control = control)
    data$weights <- rep(0.9^(23:0), each = 25)
    expect_equal(coef(fit), suppressWarnings(oracle(data))$coefficients)
    expect_output(print(fit), paste(
      "worth", round(sum(data$weights)^2 / sum(data$weights^2)), "rows"
    ))
  }
})

test_that("with forgetting, a new support replaces the old", {
  for (family in all_families) {
    set.seed(4)
    data <- simulate(20000, 40, family)
    data$x[10001:20000, ] <- data$x[10001:20000, 40:1]
    control <- adiht_control(forget = 0.9)
    expect_no_warning(fit <- stream(data, 200, control = control))
    expect_identical(selected(fit), c("x38", "x39", "x40"))
  }
})
