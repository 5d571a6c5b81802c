test_that("partial_fit() works in place; update() and copies do not", {
  set.seed(1)
  data <- simulate(300, 8)
  fit <- alias <- start_on(data, 1:100)
  copy <- adiht_copy(fit)
  before <- contents(fit)
  updated <- update(fit, data$x[101:200, ], data$y[101:200])
  expect_identical(contents(fit), before)
  expect_invisible(partial_fit(fit, data$x[101:200, ], data$y[101:200]))
  expect_identical(contents(alias), contents(updated))
  expect_identical(contents(copy), before)
})

test_that("the fit is safe from changes to the user's objects", {
  set.seed(2)
  data <- simulate(100, 5, "binomial")
  x <- data$x + 0
  fit <- adiht(x, data$y, "binomial")
  summaries <- adiht_summaries(fit)
  x[] <- 0
  summaries$hess[] <- 0
  expect_identical(contents(fit), contents(stream(data)))
})

test_that("a saved fit continues exactly, in a new process", {
  set.seed(3)
  schedule <- adiht_schedule(1e-3, 0.8, 1, 0.05, 2, "warm")
  settings <- list(
    list(), list(tune = "prediction", control = adiht_control(hold = 100)),
    list(control = adiht_control(forget = 0.9)),
    list(control = adiht_control(schedule))
  )
  data <- simulate(450, 20, "binomial")
  batches <- batches_of(450, 30)
  fits <- lapply(settings, function(setting) {
    first <- do.call(start_on, c(list(data, 1:30), setting))
    feed(first, data, batches[2:7])
  })
  path <- withr::local_tempfile()
  saveRDS(fits, path)
  resumed <- callr::r(function(path, data, batches) {
    lapply(readRDS(path), function(fit) {
      stopifnot(stats::nobs(fit) == 210) # with no library(adiht)
      for (rows in batches) adiht::partial_fit(
        fit, data$x[rows, ], data$y[rows]
      )
      fit
    })
  }, list(path, data, batches[8:15]))
  for (k in seq_along(fits)) {
    expect_identical(
      contents(resumed[[k]]), contents(feed(fits[[k]], data, batches[8:15]))
    )
  }
})

test_that("a formula's constants and functions go with it to a worker", {
  make <- function() {
    power <- 2
    bend <- function(x, n = power) if (n == 0) 1 else x * bend(x, n - 1)
    ns <- splines::ns
    adiht(mpg ~ bend(wt) + ns(hp, power), mtcars[1:20, ], keep = 1:3)
  }
  fit <- make()
  cluster <- parallel::makePSOCKcluster(1)
  withr::defer(parallel::stopCluster(cluster))
  back <- parallel::clusterCall(cluster, stats::update, fit, mtcars[21:32, ])
  expect_identical(contents(back[[1]]), contents(update(fit, mtcars[21:32, ])))
})

test_that("a saved fit drags no raw data along", {
  make <- function(n) {
    data <- data.frame(x = rnorm(n), w = runif(n), g = gl(2, 1, n))
    data$y <- data$x + rnorm(n)
    x <- data$x
    root <- function(v) sqrt(abs(v))
    formula <- y ~ x + root(x) + poly(w, 2) + g
    list(
      adiht(formula, data, weights = data$w),
      do.call(adiht, list(formula, data, gaussian(), weights = data$w)),
      do.call(adiht, list(cbind(x), data$y))
    )
  }
  set.seed(4)
  expect_lt(length(serialize(make(1e5), NULL)), 4e4)
})

test_that("an interrupt leaves the fit as it was, or with the batch whole", {
  set.seed(5)
  data <- simulate(3100, 600, "binomial")
  x <- data$x[-(1:100), ]
  y <- data$y[-(1:100)]
  interrupted <- 0
  for (hold in list(NULL, 0)) {
    control <- adiht_control(hold = hold, kernel = "portable", threads = 1)
    first <- start_on(data, 1:100, control = control)
    seconds <- system.time(whole <- update(first, x, y))[["elapsed"]]
    outcomes <- list("100" = contents(first), "3100" = contents(whole))
    for (share in seq(0.05, 0.95, 0.15)) {
      fit <- adiht_copy(first)
      # A time limit leaves by the same door as an interrupt.
      stopped <- try(silent = TRUE, {
        setTimeLimit(elapsed = share * seconds, transient = TRUE)
        partial_fit(fit, x, y)
        setTimeLimit()
      })
      setTimeLimit()
      interrupted <- interrupted + inherits(stopped, "try-error")
      fit <- unserialize(serialize(fit, NULL))
      expect_identical(contents(fit), outcomes[[as.character(nobs(fit))]])
    }
  }
  expect_gt(interrupted, 0)
})

test_that("errors at random points of a stream leave no trace", {
  for (seed in 1:6) {
    set.seed(seed)
    data <- simulate(400, 10, all_families[seed %% 3 + 1])
    fit <- start_on(data, 1:40)
    for (rows in batches_of(400, 40)[-1]) {
      bad <- data
      part <- sample(c("x", "y"), 1)
      bad[[part]][sample(rows, 1)] <- sample(c(NA, Inf, 1e300), 1)
      expect_error(feed(fit, bad, list(rows)), class = "adiht_error")
      feed(fit, data, list(rows))
    }
    expect_identical(contents(fit), contents(stream(data, 40)))
  }
})

test_that("Hess takes no memory until a row is released", {
  set.seed(9)
  data <- simulate(60, 400, "binomial")
  control <- adiht_control(hold = 40)
  bytes <- function(fit) length(serialize(fit, NULL))
  fit <- adiht(data$x[1:20, ], data$y[1:20], "binomial", control = control)
  expect_lt(bytes(fit), 8 * 400^2 / 4)
  restored <- unserialize(serialize(fit, NULL))
  partial_fit(fit, data$x[21:60, ], data$y[21:60])
  partial_fit(restored, data$x[21:60, ], data$y[21:60])
  expect_gt(bytes(fit), 8 * 400^2)
  expect_identical(adiht_summaries(restored), adiht_summaries(fit))
})
