true <- c("x1", "x2", "x3")

test_that("real noise brings in no false columns, however the fit is made", {
  set.seed(1)
  base <- simulate(4000, 200)
  eta <- drop(base$x[, 1:3] %*% c(0.5, -0.5, 0.5))
  rare <- base$x
  rare[, -(1:3)] <- runif(4000 * 197) < 0.005
  cases <- list(
    list(family = "poisson", y = rnbinom(4000, 0.3, mu = exp(eta))),
    list(
      family = "binomial", weights = rep(20, 4000),
      y = rbinom(4000, 20, plogis(eta + rnorm(4000))) / 20
    ),
    list(y = eta + rnorm(4000), weights = rlnorm(4000)),
    list(y = eta + rlnorm(4000), x = rare),
    list(y = eta + rnorm(4000), x = rare, family = quantile_loss())
  )
  for (case in cases) {
    data <- replace(base, names(case), case)
    halves <- lapply(batches_of(4000, 2000), start_on, data = data)
    fits <- suppressWarnings(list(
      stream(data, 1000), adiht_merge(halves),
      stream(data, 1000, penalty = "lasso"),
      stream(data, 1000, control = adiht_control(forget = 0.9, hold = 1000)),
      stream(data, 1000, control = adiht_control(working_set = 30))
    ))
    expect_identical(lapply(fits, selected), rep(list(true), 5))
  }
})

test_that("one stray row does not hide a strong, skewed column", {
  for (seed in 1:3) {
    set.seed(seed)
    x <- matrix(rnorm(5000), 500)
    x[, 1] <- c(8, rbinom(499, 1, 0.2) * rlnorm(499))
    y <- c(1, rbinom(499, 1, plogis(x[-1, 2] - 3 * x[-1, 1])))
    expected <- suppressWarnings(coef(glm(y ~ x[, 1:2], binomial)))
    expect_equal(
      unname(coef(adiht(x, y, "binomial"))), c(unname(expected), numeric(8)),
      tolerance = 1e-6
    )
  }
})

test_that("large effects in a small table are not taken for noise", {
  cells <- expand.grid(a = 0:1, b = 0:1, c = 0:1)
  cells$yes <- round(1000 * plogis(with(cells, a - b + c)))
  for (size in c(8, 1)) {
    fit <- stream_frame(cbind(yes, 1000 - yes) ~ ., cells, size, binomial)
    expected <- glm(cbind(yes, 1000 - yes) ~ ., binomial, cells)
    expect_equal(coef(fit), coef(expected), tolerance = 1e-6)
  }
})

test_that("no slope of a quasi family depends on a scale", {
  set.seed(2)
  data <- simulate(7000, 10, "poisson")
  data$family <- quasipoisson()
  slopes <- function(y = data$y, weights = 1, family = quasipoisson()) {
    own <- list(x = data$x, y = y, family = family)
    coef(stream(c(own, list(weights = rep(weights, 7000))), 1000))[-1]
  }
  expect_identical(names(which(slopes() != 0)), true)
  for (scale in c(1e-6, 1e6)) {
    expect_equal(slopes(scale * data$y), slopes(), tolerance = 1e-6)
    expect_equal(slopes(weights = scale), slopes(), tolerance = 1e-6)
    expect_equal(
      slopes(data$y > 0, scale, quasibinomial()),
      slopes(data$y > 0, 1, quasibinomial()),
      tolerance = 1e-6
    )
  }
})

weighted_as <- function(weighting, ...) {
  adiht_control(..., weighting = weighting)
}

test_that("under frequency weights, a row of weight 3 is three rows", {
  set.seed(1)
  x <- matrix(rbinom(6000 * 6, 1, 0.4), 6000)
  eta <- drop(x[, 1:3] %*% c(0.3, -0.3, 0.3))
  for (family in all_families) {
    whole <- data.frame(x, y = round(respond(eta, family)))
    cells <- aggregate(list(n = rep(1, 6000)), whole, sum)
    cells <- cells[sample(nrow(cells)), ]
    for (sandwich in c(FALSE, TRUE)) {
      expected <- adiht(
        y ~ ., whole, family,
        control = adiht_control(hold = 6000, sandwich = sandwich)
      )
      fit <- adiht_stream(
        y ~ . - n, cells, family, 40,
        weights = n, control = weighted_as("frequency", sandwich = sandwich)
      )
      expect_identical(selected(fit), c("X1", "X2", "X3"))
      expect_equal(confint(fit), confint(expected), tolerance = 1e-6)
      expect_equal(logLik(fit), logLik(expected))
      expect_equal(c(nobs(fit), df.residual(fit)), c(6000, 5996))
    }
  }
})

test_that("sampling weights have no scale, and the errors of a survey", {
  for (family in all_families) {
    set.seed(2)
    data <- simulate(12000, 20, family)
    w <- rlnorm(12000, sd = 0.7)
    fits <- lapply(c(1e-5, 1e3), function(scale) {
      data$weights <- scale * w
      stream(data, 1000, control = weighted_as("sampling"))
    })
    expect_equal(confint(fits[[1]]), confint(fits[[2]]), tolerance = 1e-6)
    peer <- survey::svyglm(
      y ~ x1 + x2 + x3,
      survey::svydesign(~1, weights = w, data = data.frame(data$x, y = data$y)),
      family = get(sub("^(?=[bp])", "quasi", family, perl = TRUE))()
    )
    errors <- sqrt(diag(vcov(fits[[1]])) / diag(vcov(peer)))
    expect_lt(max(abs(errors - 1)), 0.02)
    expect_error(vcov(fits[[1]], sandwich = FALSE), "sampling")
  }
})

test_that("binomial weights that cannot be trials get one warning", {
  expect_warning(
    fit <- adiht(am ~ wt, mtcars, binomial, weights = drat), "`adiht_control",
    class = "adiht_warning_weights"
  )
  expect_silent(partial_fit(fit, mtcars))
  expect_silent(adiht(am ~ wt, mtcars, binomial, weights = gear))
  expect_error(weighted_as("survey"), class = "adiht_error_argument")
})

test_that("intervals say when the data contradict the model's variance", {
  set.seed(3)
  data <- simulate(2000, 5, "poisson")
  expect_silent(confint(stream(data, 500)))
  data$y <- rnbinom(2000, 1, mu = exp(data$x[, 1]))
  fit <- stream(data, 500)
  expect_warning(confint(fit), "quasi", class = "adiht_warning_variance")
  expect_output(print(summary(fit)), "times the model's variance")
  robust <- stream(data, 500, control = adiht_control(sandwich = TRUE))
  expect_silent(confint(robust))
  y <- data$x[, 1] * (1 + rnorm(2000))
  expect_warning(confint(adiht(data$x, y)), "scores of `x1`.*`sandwich")
})

test_that("many effects that hide each other as noise are found together", {
  set.seed(1)
  beta <- rep(c(0.16, -0.16), 60)
  data <- simulate(1500, 200, "poisson", beta, rho = 0)
  expect_true(all(paste0("x", 1:120) %in% selected(stream(data, 1500))))
})
