shards_of <- function(data, count, ...) {
  rows <- split(seq_along(data$y), seq_along(data$y) %% count)
  lapply(rows, function(own) {
    batches <- lapply(batches_of(length(own), 100), function(i) own[i])
    feed(start_on(data, batches[[1]], ...), data, batches[-1])
  })
}

test_that("merged gaussian shards equal the single stream", {
  set.seed(1)
  data <- simulate(1330, 20)
  data$x[, 2] <- data$x[, 2] + 1e4
  data$weights <- rexp(1330)
  shards <- shards_of(data, 3)
  reordered <- modifyList(data, list(x = data$x[, 20:1]))
  shards[[3]] <- shards_of(reordered, 3)[[3]]
  before <- lapply(shards, contents)
  merged <- adiht_merge(shards[[1]], shards[[2]], shards[[3]])
  expected <- stream(data)
  expect_equal(contents(merged)[-3], contents(expected)[-3], tolerance = 1e-10)
  expect_equal(c(vcov(merged), AIC(merged)), c(vcov(expected), AIC(expected)))
  expect_identical(lapply(shards, contents), before)
  expect_equal(tail(adiht_history(merged)$N, 1), 1330)
  expect_equal(
    coef(feed(merged, data, list(1:100))),
    coef(feed(expected, data, list(1:100)))
  )
})

test_that("levels and baselines are aligned", {
  set.seed(2)
  data <- data.frame(
    x = rnorm(600, 30), g = sample(letters[1:4], 600, TRUE), z = rnorm(600, 50),
    h = sample(c("u", "v"), 600, TRUE)
  )
  data$y <- data$x * (data$g == "c") + data$z + rnorm(600)
  part <- ifelse(data$g == "d", 3, ifelse(data$g == "a", 1, 1 + 1:600 %% 2))
  for (formula in c(y ~ ., y ~ x * g + z + g:h, y ~ 0 + g + h + z)) {
    x <- model.matrix(formula, data)
    for (hold in list(0, NULL)) {
      merged <- adiht_merge(lapply(split(data, part), function(own) {
        stream_frame(formula, own, 20, control = adiht_control(hold = hold))
      }))
      summaries <- adiht_summaries(merged)
      expect_equal(summaries$hess, crossprod(x), tolerance = 1e-10)
      expect_equal(
        summaries$inter, -drop(crossprod(x, data$y)), tolerance = 1e-10
      )
      expect_equal(coef(merged), coef(adiht(formula, data)))
    }
  }
})

test_that("other families, losses and tunings merge", {
  set.seed(3)
  data <- simulate(6000, 20, "binomial")
  expected <- oracle(data, 1:3)$coefficients
  expect_equal(
    coef(adiht_merge(shards_of(data, 8)))[1:4], expected, tolerance = 1e-3
  )
  tuned <- adiht_merge(shards_of(data, 3, tune = "prediction"))
  expect_equal(coef(tuned)[1:4], expected, tolerance = 0.1)

  data <- modifyList(simulate(8000, 20), list(family = huber_loss()))
  expect_equal(
    coef(summary(adiht_merge(shards_of(data, 2))))[, 1:2],
    coef(summary(stream(data)))[, 1:2],
    tolerance = 0.01
  )
})

test_that("fits that do not belong together are refused", {
  fit <- adiht(am ~ wt + hp, mtcars)
  others <- list(
    family = adiht(am ~ wt + hp, mtcars, binomial),
    columns = adiht(am ~ wt + qsec, mtcars), twice = fit,
    intercept = adiht(am ~ wt + hp - 1, mtcars)
  )
  for (cause in names(others)) {
    expect_refused(fit, adiht_merge(fit, others[[cause]]), "merge", cause)
  }
  bases <- lapply(split(mtcars, 1:2), \(cars) adiht(mpg ~ poly(wt, 2), cars))
  expect_error(adiht_merge(bases), "frozen bases", class = "adiht_error_merge")
  expect_error(adiht_merge(fit, 1), class = "adiht_error_argument")
})

test_that("a kept term keeps the levels that a merge brings", {
  set.seed(1)
  part <- \(levels) data.frame(y = rnorm(60), g = rep(levels, 30))
  fits <- lapply(list(c("a", "b"), c("c", "d")), function(levels) {
    adiht(y ~ g, part(levels), keep = "g")
  })
  expect_identical(selected(adiht_merge(fits)), c("gb", "gc", "gd"))
})
