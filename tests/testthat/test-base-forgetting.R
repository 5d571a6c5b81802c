ages <- function(n, half_life) 2^(-(n - seq_len(n)) / half_life)

in_batches <- function(data, sizes, ..., family = "gaussian") {
  rows <- split(seq_len(nrow(data)), rep(seq_along(sizes), sizes))
  fit <- adiht(
    y ~ a + g, data[rows[[1]], ], family,
    weights = w, keep = TRUE, control = adiht_control(...)
  )
  for (own in rows[-1]) partial_fit(fit, data[own, ])
  fit
}

drifting <- function(n) {
  data <- data.frame(
    a = rnorm(n, 50), g = factor(sample(letters[1:3], n, TRUE)), w = rexp(n)
  )
  data$y <- data$a * seq_len(n) / n / 50 + rnorm(n) / sqrt(data$w)
  data
}

test_that("a half-life gives the weights of lm(), for any batching", {
  set.seed(1)
  data <- drifting(600)
  v <- ages(600, 80)
  model <- lm(y ~ a + g, data, weights = w * v)
  fits <- lapply(
    list(600, rep(20, 30), c(30, 1, 1, 400, 168)), in_batches,
    data = data, half_life = 80
  )
  fits$stream <- adiht_stream(
    y ~ a + g, data,
    weights = w, keep = TRUE, batch_size = 70,
    control = adiht_control(half_life = 80)
  )
  variance <- deviance(model) / (sum(v)^2 / sum(v^2) - 4)
  for (fit in fits) {
    expect_ratio(coef(fit), coef(model), 1e-8)
    expect_ratio(deviance(fit), deviance(model), 1e-8)
    expect_covariance(vcov(fit), variance * summary(model)$cov.unscaled)
  }
  expect_output(print(fit), "half-life of 80 rows: worth 228 rows")
  expect_true(is.na(logLik(fit)))
})

test_that("a batch may be many half-lives long, and lose rows", {
  set.seed(2)
  data <- drifting(30000)
  data$a[29990] <- NA
  data$w[29995] <- 0
  used <- data[-c(29990, 29995), ]
  model <- lm(y ~ a + g, used, weights = w * ages(29998, 10))
  fit <- in_batches(data, c(15000, 15000), half_life = 10)
  expect_ratio(coef(fit), coef(model), 1e-7)
})

test_that("a frequency weight ages the other rows that many times", {
  set.seed(3)
  data <- transform(drifting(200), w = rpois(200, 2) + 1)
  long <- transform(data[rep(1:200, data$w), ], w = 1)
  fit <- in_batches(data, c(50, 150), half_life = 90, weighting = "frequency")
  same <- in_batches(long, nrow(long), half_life = 90)
  expect_ratio(coef(fit), coef(same), 1e-8)
  expect_covariance(vcov(fit), vcov(same))
})

test_that("logistic errors are those of the weighted score", {
  set.seed(4)
  data <- transform(drifting(4000), w = 1, y = rbinom(4000, 1, plogis(a - 50)))
  v <- ages(4000, 600)
  model <- glm(y ~ a + g, quasibinomial(), data, weights = v)
  bread <- summary(model)$cov.unscaled
  x <- model.matrix(model) * v * sqrt(fitted(model) * (1 - fitted(model)))
  errors <- sqrt(diag(bread %*% crossprod(x) %*% bread))
  fit <- in_batches(data, rep(500, 8), half_life = 600, family = "binomial")
  expect_ratio(coef(fit), coef(model), 0.05, errors)
  expect_ratio(sqrt(diag(vcov(fit))), errors, 0.05)
})

test_that("a half-life is checked, and refused where `forget` is", {
  refused <- \(code, words) expect_error(code, words, class = "adiht_error")
  refused(adiht_control(half_life = 0), "half_life")
  refused(adiht_control(half_life = 9, forget = 0.9), "not both")
  control <- adiht_control(half_life = 9)
  fit <- adiht(mpg ~ wt, mtcars, control = control)
  refused(adiht_merge(fit, adiht(mpg ~ wt, mtcars)), "half_life")
  refused(update(fit, control = list(half_life = NULL)), "half_life")
  refused(
    adiht_stream(am ~ wt, mtcars, binomial(), passes = 2, control = control),
    "half_life"
  )
  whole <- custom_loss(\(...) 0, \(...) 0, \(...) 0, "batch")
  refused(adiht(mpg ~ wt, mtcars, whole, control = control), "half_life")
})
