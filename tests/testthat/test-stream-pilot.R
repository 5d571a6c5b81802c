set.seed(1)
sorted <- local({
  data <- data.frame(
    day = 1:24000 %/% 80, g = sample(c("c", "b", "a"), 24000, TRUE),
    x = round(rnorm(24000), 3)
  )
  eta <- sin(data$day / 60) + data$x - (data$g == "a")
  data$y <- rbinom(24000, 1, plogis(eta))
  data[order(data$y, data$g != "c", data$day), ]
})
formula <- y ~ poly(day, 3) + g + x

gap_to <- function(fit, data = sorted) {
  gap_of(fit, model.matrix(fit, data)[, -1], data$y, binomial)
}

test_that("a sorted source gives the fit to all rows, with no warning", {
  path <- write_table(sorted)
  for (source in list(sorted, path, c(path, write_table(sorted[0, ])))) {
    expect_silent(fit <- adiht_stream(formula, source, binomial, 1000))
    expect_identical(names(coef(fit))[5:6], c("gb", "gc"))
    expect_equal(nobs(fit), 24000)
    expect_lt(gap_to(fit), 0.3)
  }
  # The first batches have one class, and are predicted by that alone.
  history <- adiht_history(fit)
  expect_lt(history$loss[2], 0.01)
  expect_equal(history$size[2], 0)
  expect_silent(
    adiht_stream(x ~ day, sorted[order(sorted$x), ], batch_size = 500)
  )
})

test_that("a fit that forgets does not look ahead", {
  control <- adiht_control(forget = 0.9)
  expect_equal(
    suppressWarnings(
      coef(adiht_stream(y ~ x + g, sorted, binomial, 4000, control = control))
    ),
    suppressWarnings(
      coef(stream_frame(y ~ x + g, sorted, 4000, binomial, control = control))
    )
  )
  expect_error(
    adiht_stream(y ~ x, sorted, binomial, passes = 2, control = control),
    "`forget", class = "adiht_error_argument"
  )
  expect_error(
    adiht_stream(y ~ x, \() NULL, passes = 2), "read again",
    class = "adiht_error_argument"
  )
})

test_that("more passes reach glm(), from any source that can be read again", {
  path <- withr::local_tempfile()
  write.csv(sorted, gzfile(path), row.names = FALSE)
  warnings <- capture_warnings(
    adiht_stream(y ~ day + x + g, path, binomial, 1000)
  )
  expect_match(warnings, "sorted", all = FALSE)
  expect_silent(
    fit <- adiht_stream(y ~ day + x + g, path, binomial, 1000, passes = Inf)
  )
  expect_lt(gap_to(fit), 1e-3)
  expect_equal(nobs(fit), 24000)
  peer <- glm(y ~ day + x + g, binomial, sorted)
  expect_equal(deviance(fit), deviance(peer))
  expect_ratio(vcov(fit)["x", "x"], vcov(peer)["x", "x"], 1e-3)

  narrow <- adiht_control(working_set = 8)
  wide <- cbind(sorted, matrix(rnorm(24000 * 12), 24000))
  fit <- adiht_stream(y ~ ., wide, binomial, passes = 2, control = narrow)
  expect_lt(gap_to(fit, wide), 0.05)

  parts <- split(sorted, gl(3, 8000))
  expect_lt(gap_to(adiht_shards(formula, parts, binomial)), 0.3)
  expect_lt(gap_to(adiht_shards(formula, parts, binomial, passes = 2)), 0.01)

  first <- seq(1, 24000, by = 4)
  fit <- adiht(y ~ day + x + g, sorted[first, ], binomial)
  adiht_stream(fit, sorted[-first, ], batch_size = 1000, passes = Inf)
  expect_lt(gap_to(fit), 0.2)
})

test_that("passes recover from a first one that was hopeless", {
  formula <- y ~ day + x + g
  fit <- adiht(formula, sorted[1:10, ], binomial)
  adiht_stream(fit, sorted[-(1:10), ], batch_size = 1000, passes = Inf)
  expect_lt(gap_to(fit), 0.1)
})

test_that("a checkpoint resumes a guided stream, in any pass", {
  go <- function(...) {
    adiht_stream(formula, sorted, binomial, 3000, ..., passes = 3)
  }
  expected <- contents(go())
  for (calls in c(3, 11, 20)) {
    checkpoint <- withr::local_tempfile()
    suppressWarnings(go(checkpoint, callback = \(x) (calls <<- calls - 1) > 0))
    expect_equal(contents(go(checkpoint)), expected)
  }
})

test_that("levels that the pilot hardly saw are as glm() has them", {
  set.seed(2)
  shares <- c(1, rep(4e-4, 30))
  data <- data.frame(x = rnorm(5e4), g = factor(sample(31, 5e4, TRUE, shares)))
  data$y <- rbinom(5e4, 1, plogis(data$x - 1))
  expect_silent(fit <- adiht_stream(y ~ ., data, binomial, keep = TRUE))
  expect_lt(gap_to(fit, data), 0.1)
})
