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

test_that("fits whose formulas only look alike are refused", {
  set.seed(1)
  data <- transform(simple_table(), w = rexp(400))
  refuse <- function(make, first, second, words) {
    expect_error(
      adiht_merge(make(first), make(second)), words,
      class = "adiht_error_merge"
    )
    expect_equal(nobs(adiht_merge(make(first), make(first))), 800)
  }
  refuse(\(m) adiht(y ~ I(x - m), data), 0, 50, "constants")
  refuse(\(.m) adiht(y ~ I(x - .m), data), 0, 50, "constants")
  refuse(\(f) adiht(y ~ f(x), data), pnorm, plogis, "functions")
  refuse(function(m) {
    shift <- function(x) x - m
    adiht(y ~ shift(x), data)
  }, 0, 1, "constants")
  refuse(\(v) adiht(y ~ v[g], data), c(a = 1, b = 2), c(b = 1, a = 2), "const")
  refuse(\(k) adiht(y ~ x, data, offset = k * w), 1, 2, "offset")
  refuse(\(k) adiht(y ~ x, data, weights = w^k), 1, 2, "weights")
  refuse(\(keep) adiht(y ~ ., data, keep = keep), NULL, "w", "`keep`")
  refuse(\(top) adiht(y ~ ., data, upper = top), c(x = 1), c(w = 1), "bounds")
  refuse(function(levels) {
    adiht(y ~ as.integer(g), transform(data, g = factor(g, levels)))
  }, c("a", "b"), c("b", "a"), "order of levels")
  refuse(function(zone) {
    data$t <- .POSIXct(3600 * 1:400, zone)
    adiht(y ~ I(as.POSIXlt(t)$hour), data)
  }, "UTC", "Asia/Tokyo", "time zones")
  refuse(function(k) {
    adiht(y ~ x, data, custom_loss(
      \(y, eta) (k * y - eta)^2 / 2, \(y, eta) eta - k * y, \(y, eta) 1
    ))
  }, 1, 2, "family")
})

test_that("fits to different subsets merge, and later batches have none", {
  set.seed(1)
  data <- simple_table()
  fits <- lapply(c("a", "b"), \(own) adiht(y ~ x, data, subset = g == own))
  merged <- adiht_merge(fits)
  expect_equal(coef(merged), coef(lm(y ~ x, data)))
  expect_equal(nobs(partial_fit(merged, data)), 800)
})

test_that("a fit with all of Hess merges with a working set", {
  set.seed(1)
  parts <- lapply(c(5, 20), function(k) {
    data <- data.frame(x = rnorm(400), g = rep_len(letters[1:k], 400))
    transform(data, y = x + 4 * (g == "c") + rnorm(400))
  })
  expected <- coef(lm(y ~ x + I(g == "c"), do.call(rbind, parts)))
  control <- adiht_control(working_set = 10, hold = 0)
  fits <- lapply(parts, \(part) adiht(y ~ ., part, control = control))
  for (merged in list(adiht_merge(fits), adiht_merge(rev(fits)))) {
    expect_equal(coef(merged)[coef(merged) != 0], expected, ignore_attr = TRUE)
  }
})
