test_that("looking at a fit never changes its future", {
  settings <- list(
    list(), list(tune = "prediction"),
    list(control = adiht_control(working_set = 8, hold = 300))
  )
  for (family in c("gaussian", "binomial")) {
    set.seed(1)
    data <- simulate(2000, 20, family)
    batches <- batches_of(2000, 40)
    for (setting in settings) {
      start <- function() do.call(start_on, c(list(data, 1:40), setting))
      watched <- start()
      for (rows in batches[-1]) {
        coef(feed(watched, data, list(rows)))
      }
      unwatched <- feed(start(), data, batches[-1])
      expect_identical(coef(watched), coef(unwatched))
      expect_identical(adiht_history(watched), adiht_history(unwatched))
    }
  }
})

test_that("a result between refreshes rests on every row", {
  set.seed(2)
  data <- simulate(3010, 6, "poisson")
  data$x[, 6] <- 1:3010 > 3000
  data$y[3001:3010] <- data$y[3001:3010] + 5
  fit <- stream(data, 1000)
  expect_gt(open_record(fit)$unsearched, 0)
  expect_ratio(
    coef(fit)[c(1:4, 7)], oracle(data, c(1:3, 6))$coefficients, 1e-6
  )
  expect_equal(adiht_history(fit)$size[4], 4)
  partial_fit(fit, data$x[0, ], data$y[0])
  expect_equal(adiht_history(fit)$n[4:5], c(10, 0))
})

test_that("refreshes are few, but a batch that surprises brings one", {
  set.seed(3)
  data <- simulate(4000, 5, "poisson")
  fit <- start_on(data, 1:1000)
  refreshes <- sapply(split(1001:4000, gl(300, 10)), function(rows) {
    open_record(feed(fit, data, list(rows)))$unsearched == 0
  })
  expect_lt(abs(sum(refreshes) - log(4, 1 + tuning$refresh)), 3)
  partial_fit(fit, data$x[1, ], 500)
  expect_equal(open_record(fit)$unsearched, 0)
})
