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

# The Draft of a fit that has admitted some rows, and not yet taken them in.
admitted <- function(fit, data, rows) {
  draft <- make_room(open_record(fit), fit$state, list())
  input <- matrix_input(data$x[rows, ], draft$record, 2, y = data$y[rows])
  batch <- measured(as_batch(input, draft$record), draft$record)
  as_draft(admit(draft$record, batch), draft$state)
}

test_that("a refresh first releases the safest of very many rows, in a copy", {
  for (family in c("gaussian", "binomial")) {
    set.seed(4)
    data <- simulate(20000, 5, family)
    fit <- start_on(data, 1:8000)
    before <- serialize(fit, NULL, version = 2)
    expect_false(is_heavy(admitted(fit, data, 8001:12000)$record))
    draft <- admitted(fit, data, 8001:20000)
    lighter <- partly_released(draft)
    expect_gt(draft$record$in_hand, tuning$searched_rows)
    expect_lt(lighter$record$in_hand, tuning$searched_rows)
    expect_true(identical(serialize(fit, NULL, version = 2), before))
    # No row is lost or counted twice.
    curvature <- function(draft) {
      expand(surrogate(draft$record, draft$state), draft$record$beta)$diagonal
    }
    expect_ratio(curvature(lighter), curvature(draft), 0.002)
    feed(fit, data, list(8001:20000))
    expect_lt(
      gap_of(fit, data$x, data$y, family),
      if (family == "gaussian") 1e-8 else 0.05
    )
  }
})

test_that("however many they are, rows that are new in kind await the search", {
  set.seed(5)
  data <- simulate(20000, 4, "poisson")
  data$x[, 4] <- 1:20000 <= 2 | 1:20000 > 9000
  fit <- start_on(data, 1:8000)
  held <- partly_released(admitted(fit, data, 8001:20000))$record$held
  level <- unlist(lapply(held, function(block) block$x[, 4]))
  expect_equal(sum(level), 11002)
  expect_lt(sum(level == 0), 1000)
})

test_that("a large batch that surprises is searched whole", {
  set.seed(6)
  data <- simulate(20000, 4, "poisson")
  data$y[8001:20000] <- 4 * data$y[8001:20000]
  fit <- start_on(data, 1:8000)
  draft <- admitted(fit, data, 8001:20000)
  expect_false(identical(take_in(draft, 0)$state, fit$state))
  expect_identical(take_in(draft, 8000)$state, fit$state)
})
