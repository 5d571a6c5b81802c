narrowly <- function(size = 25, ...) adiht_control(working_set = size, ...)

test_that("a working set gives the full matrix's fit and intervals", {
  for (family in all_families) {
    set.seed(1)
    data <- simulate(6000, 200, family, rho = 0.5)
    data$x[, 2] <- data$x[, 2] + 1e6
    fit <- stream(data, 300, keep = 77, control = narrowly())
    full <- stream(data, 300, keep = 77)
    expect_equal(coef(fit)[-1], coef(full)[-1], tolerance = 5e-3)
    expect_equal(
      confint(fit, type = "selected")[-1, ],
      confint(full, type = "selected")[-1, ],
      tolerance = 5e-3
    )
    expect_identical(rownames(confint(fit)), rownames(vcov(full)))
    expect_identical(selected(fit, size = 2), selected(full, size = 2))
    expect_lt(object.size(.Call(C_state_columns, fit$state)), 8 * 201 * 40)
  }
})

test_that("columns that are members throughout are exact, whatever moves", {
  set.seed(2)
  data <- simulate(1500, 300, beta = c(2, -2, 2))
  data$x[, 3] <- data$x[, 3] + rep(c(0, 1000), c(100, 1400))
  data$x[, 9] <- data$x[, 9] + rep(c(20, -500), c(100, 1400))
  data$y <- drop(data$x[, 1:3] %*% c(2, -2, 2)) + rnorm(1500)
  settings <- list(hold = 0, forget = 0.95, sandwich = TRUE)
  for (form in list(identity, sparse)) {
    data$x <- form(data$x)
    fits <- lapply(c(60, Inf), function(size) {
      suppressWarnings(
        stream(data, keep = 9, control = do.call(narrowly, c(size, settings))),
        "adiht_warning_shift"
      )
    })
    expect_equal(coef(fits[[1]]), coef(fits[[2]]))
    expect_equal(vcov(fits[[1]]), vcov(fits[[2]]))
  }
})

test_that("a weak column and a column that starts late are both found", {
  set.seed(3)
  data <- simulate(16000, 300, rho = 0.5)
  data$x[1:8000, 200] <- 0
  data$y <- data$y + 0.05 * data$x[, 100] + 0.3 * data$x[, 200]
  fit <- stream(data, 200, control = narrowly(10, hold = 0))
  expect_identical(selected(fit), paste0("x", c(1:3, 100, 200)))
  expect_equal(
    coef(fit)[coef(fit) != 0], oracle(data, selected(fit))$coefficients
  )
})

# A record that has released 4,000 rows, and has the rest in hand.
with_rows_in_hand <- function(data, ...) {
  fit <- start_on(data, 1:4000, control = narrowly(8, hold = 0, ...))
  record <- read_record(fit)
  record$held <- list(as_batch(
    list(x = data$x[-(1:4000), ], y = data$y[-(1:4000)]), record
  )$block)
  list(record = record, state = fit$state)
}

test_that("a column that bursts in between revisions enters at once", {
  set.seed(4)
  data <- simulate(9000, 200)
  data$x[, 150] <- 0
  fit <- stream(data, 1000, control = narrowly(10))
  expect_false(151 %in% read_record(fit)$working$members)
  last <- simulate(100, 200)
  last$y <- last$y + 2 * last$x[, 150]
  partial_fit(fit, last$x, last$y)
  expect_false(151 %in% members(open_record(fit)))
  both <- lm(c(data$y, last$y) ~ rbind(data$x, last$x)[, c(1:3, 150)])
  expect_equal(coef(fit)[coef(fit) != 0], coef(both), ignore_attr = TRUE)
})

test_that("the rows of a new column wait until it can have a place", {
  set.seed(5)
  data <- simulate(9100, 40)
  data$x[, 8:40] <- 0
  data$x[9001:9100, 30] <- rnorm(100)
  fit <- stream(data, 1000, control = narrowly(10))
  held <- do.call(rbind, lapply(open_record(fit)$held, `[[`, "x"))
  expect_equal(sum(held[, 30] != 0), 100)
})

test_that("a newcomer's past is exact where known, and close elsewhere", {
  set.seed(4)
  data <- simulate(4400, 60, rho = 0.9)
  fit <- with_rows_in_hand(data)
  record <- fit$record
  newcomer <- setdiff(41:61, record$working$members)[1]
  column <- past_columns(record, fit$state, newcomer)[[1]][[1]]
  z <- unname(cbind(1, data$x[1:4000, ]))
  truth <- drop(crossprod(z, z[, newcomer]))
  known <- c(newcomer, record$working$members)
  expect_equal(column[known], truth[known])
  expect_lt(max(abs(column - truth)) / 4000, 0.2)
  expect_lt(abs(column - truth)[newcomer + 1] / 4000, 0.06)
})

test_that("a rare newcomer that the rows in hand lack resembles no column", {
  set.seed(6)
  x <- matrix(as.double(runif(5000 * 60) < 0.05), 5000)
  x[, 60] <- 1:5000 %in% (1:8 * 400)
  y <- drop(x[, 1:7] %*% rep(2, 7)) + rnorm(5000)
  for (form in list(identity, sparse)) {
    held <- with_rows_in_hand(list(x = form(x), y = y, family = "gaussian"))
    expect_false(61 %in% held$record$working$members)
    column <- past_columns(held$record, held$state, 61)[[1]][[1]]
    exact <- drop(crossprod(cbind(1, x[1:4000, ]), x[1:4000, 60]))
    expect_lt(max(abs(column - exact)), 4)
  }
})

test_that("a burst in the rows in hand is not taken for the past", {
  set.seed(7)
  x <- matrix(as.double(runif(4400 * 60) < 0.005), 4400)
  x[, 1:7] <- runif(4400 * 7) < 0.2
  x[4001:4100, 51:59] <- 1
  y <- drop(x[, 1:7] %*% rep(2, 7)) + rnorm(4400)
  held <- with_rows_in_hand(list(x = x, y = y, family = "gaussian"))
  newcomers <- setdiff(52:60, held$record$working$members)
  columns <- unlist(past_columns(held$record, held$state, newcomers))
  z <- cbind(1, x[1:4000, ])
  expect_lt(max(abs(columns - crossprod(z, z[, newcomers]))), 4)
})

test_that("newcomers that enter together get the pasts they would in turn", {
  set.seed(10)
  data <- simulate(4400, 700, rho = 0.9)
  data$x[1:4000, 650] <- 0
  data$x[, 601] <- data$x[, 40]
  for (form in list(identity, sparse)) {
    data$x <- form(data$x)
    start <- with_rows_in_hand(data, sandwich = TRUE)
    newcomers <- c(512L, 41L, 651L, 514L, 42L, 602L, 513L)
    members <- union(start$record$working$members, newcomers)
    together <- with_members(start, members)
    in_turn <- Reduce(function(current, j) {
      with_members(current, union(current$record$working$members, j))
    }, newcomers, start)
    expect_equal(
      .Call(C_state_columns, together$state),
      .Call(C_state_columns, in_turn$state)
    )
    hess <- stored_block(together$record, together$state, c(members, 43L))
    expect_identical(hess, t(hess))
    expect_gt(min(eigen(hess)$values), -1e-6)
  }
})

test_that("saving, copying, merging and forgetting work", {
  set.seed(5)
  data <- simulate(8000, 100, "binomial")
  batches <- batches_of(8000, 200)
  run <- function(own, ...) {
    feed(
      start_on(data, own[[1]], control = narrowly(hold = 500, ...)), data,
      own[-1]
    )
  }
  fit <- run(batches[1:20])
  before <- coef(fit)
  for (copy in list(adiht_copy(fit), unserialize(serialize(fit, NULL)))) {
    expect_identical(coef(feed(copy, data, batches[21:40])), coef(run(batches)))
  }
  merged <- adiht_merge(fit, run(batches[21:40]))
  expect_equal(
    coef(merged)[1:4], oracle(data, 1:3)$coefficients, tolerance = 0.02
  )
  expect_identical(coef(feed(fit, data, batches[21:40])), coef(run(batches)))

  data$x[2001:8000, ] <- data$x[2001:8000, 100:1]
  expect_identical(selected(run(batches, forget = 0.8)), paste0("x", 98:100))
})

test_that("new levels, losses, tuning and single rows work", {
  set.seed(6)
  data <- simulate(3000, 60)
  frame <- data.frame(
    data$x, g = rep(c("a", "b", "a", "c"), c(9, 1, 6, 4) * 150)
  )
  frame$y <- data$y + (frame$g == "c")
  for (tune in c("selection", "prediction")) {
    fit <- suppressWarnings(
      stream_frame(y ~ ., frame, 150, tune = tune, control = narrowly())
    )
    expect_lt(max(abs(coef(fit)[c(2:4, 63)] - c(0.8, -0.6, 0.5, 1))), 0.15)
  }
  for (family in list(huber_loss(), quantile_loss(), quasi())) {
    data$family <- family
    fit <- stream(data, 300, control = narrowly(hold = 600))
    expect_identical(selected(fit), c("x1", "x2", "x3"))
    full <- stream(data, 300, control = adiht_control(hold = 600))
    expect_covariance(vcov(fit), vcov(full), 0.2)
  }
  data <- simulate(300, 60)
  expect_identical(
    selected(stream(data, 1, control = narrowly())), c("x1", "x2", "x3")
  )
})

test_that("it is chosen, with a message, when all of Hess would not fit", {
  set.seed(7)
  x <- Matrix::rsparsematrix(2000, 30000, 0.001)
  x[, 5] <- rnorm(2000)
  expect_message(
    fit <- adiht(x, x[, 5] + rnorm(2000)), "working set of 200",
    class = "adiht_message_working_set"
  )
  expect_identical(selected(fit), "V5")
  expect_output(print(fit), "working set of 200 columns")
})

test_that("a full working set warns, and what cannot work is refused", {
  set.seed(8)
  data <- simulate(1000, 50, beta = rep(1, 12))
  expect_warning(
    fit <- stream(data, control = narrowly(8)), "larger `working_set`",
    class = "adiht_warning_working_set"
  )
  expect_length(selected(fit), 8)
  expect_refused(fit, adiht_summaries(fit), "working_set", "all of Hess")
  expect_refused(fit, confint(fit, "x40"), "working_set", "outside the support")
  refuse <- function(...) {
    expect_error(stream(data, ...), class = "adiht_error_working_set")
  }
  refuse(keep = 1:9, control = narrowly(8))
  refuse(control = narrowly(schedule = adiht_schedule(0.1, 0.5, 1, 0.1, 1)))
})

test_that("rows expanded before the support was known are weakened", {
  set.seed(9)
  data <- simulate(
    10000, 400, "binomial", beta = rep(c(0.6, -0.6), 10), rho = 0
  )
  expected <- oracle(data, 1:20)
  gap <- function(size) {
    fit <- stream(data, 200, control = narrowly(size, hold = 0))
    sqrt(sum((coef(fit)[1:21] - expected$coefficients)^2))
  }
  # The oracle's own error is 0.13.
  expect_lt(max(gap(60), gap(Inf)), 0.08)
})

test_that("columns that become correlated later are not taken for signals", {
  for (seed in 1:4) {
    set.seed(seed)
    data <- simulate(12000, 300)
    later <- 6001:12000
    data$x[later, 101:300] <- 0.2 * data$x[later, 101:300] + data$x[later, 100]
    fit <- stream(data, 300, control = narrowly(60))
    expect_identical(selected(fit), c("x1", "x2", "x3"))
  }
})

test_that("estimated columns cannot make the fit run away", {
  # A few rows carry most of the curvature, so all columns look correlated.
  for (seed in 1:2) {
    set.seed(seed)
    data <- simulate(6000, 400, "poisson", beta = 0, intercept = 0)
    data$y <- respond(drop(data$x[, 5 * 1:10] %*% rep(0.7, 10)) - 1, "poisson")
    expect_no_warning(fit <- stream(data, 100, control = narrowly(100)))
    expect_identical(selected(fit), paste0("x", 5 * 1:10))
  }
})
