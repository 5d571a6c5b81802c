test_that("raw rows never pass the bound, and all stay while they fit in it", {
  set.seed(1)
  data <- simulate(8000, 10, "binomial")
  for (hold in c(10, 700, 5000)) {
    fit <- stream(data, 80, control = adiht_control(hold = hold))
    held <- adiht_history(fit)$held
    expect_lte(max(held), hold)
    record <- open_record(fit)
    raw <- lapply(c(record$held, record$subsample$rows), `[[`, "y")
    expect_equal(held[100], length(unlist(raw)))
  }
  expect_equal(held[1:62], 1:62 * 80)
  expect_lt(held[100], 2500)
  expect_output(print(start_on(data, 1:80)), "Holds 80 raw rows")
})

test_that("hold = 0 leaves no value of a row in the fit", {
  set.seed(2)
  data <- simulate(50, 5, "binomial")
  has_value <- function(fit) {
    value <- writeBin(data$x[[50, 4]], raw(), endian = "big")
    length(grepRaw(value, serialize(fit, NULL), fixed = TRUE)) > 0
  }
  expect_true(has_value(stream(data, 1)))
  expect_false(has_value(stream(data, 1, control = adiht_control(hold = 0))))
})

test_that("holding rows removes the bias of early expansions", {
  set.seed(3)
  data <- simulate(8000, 100, "binomial", beta = rep(1, 10), rho = 0.5)
  gap <- function(hold) {
    fit <- stream(data, control = adiht_control(hold = hold))
    max(abs(coef(fit)[1:11] - oracle(data, 1:10)$coefficients))
  }
  expect_lt(gap(NULL), 0.005)
  expect_gt(gap(0), 10 * gap(NULL))
})

test_that("rows released between scans are still expanded at a good point", {
  set.seed(4)
  data <- simulate(1500, 20, "binomial", beta = c(2, -2, 2))
  expected <- oracle(data, 1:3)$coefficients
  for (size in c(7, 10, 13)) {
    fit <- stream(data, size, control = adiht_control(hold = 1000))
    expect_lt(max(abs(coef(fit)[1:4] - expected)), 0.02)
  }
})

test_that("a rare level's rows wait until it is known", {
  for (family in c("poisson", "binomial")) {
    set.seed(5)
    data <- rare_levels(family)
    gap <- function(...) {
      fit <- stream(data, 500, ...)
      expect_length(selected(fit), 3)
      gap_of(fit, data$x, data$y, family)
    }
    expect_lt(gap(), 0.5)
    expect_lt(gap(control = adiht_control(hold = 0)), 1)
  }
})

test_that("the rows that stay are those of the new level", {
  set.seed(6)
  data <- simulate(6100, 4, "poisson")
  data$x[, 4] <- 1:6100 %in% (6001:6005)
  fit <- stream(data, 100)
  held <- release(draft_of(fit))$record$held
  held <- do.call(rbind, lapply(held, `[[`, "x"))
  expect_equal(sum(held[, 4]), 5)
  expect_lt(nrow(held), 1000)
})

test_that("a large support is not shrunk", {
  set.seed(7)
  beta <- rep(c(0.4, -0.4), 50)
  data <- simulate(7000, 150, "binomial", beta, rho = 0)
  fit <- stream(data, 250, control = adiht_control(hold = 1500))
  expect_length(selected(fit), 100)
  expect_lt(gap_of(fit, data$x, data$y, "binomial"), 0.6)
})

test_that("the noise of very many columns does not inflate the estimate", {
  set.seed(4)
  design <- adiht_design(
    "binomial", 30000, 20, c(0.5, -0.5), 200, columns = "uniform"
  )
  control <- adiht_control(working_set = 200, hold = 250)
  seen <- list(family = "binomial")
  for (b in 1:12) {
    batch <- adiht_draw(design)
    seen$x <- rbind(seen$x, batch$x[, 1:20])
    seen$y <- c(seen$y, batch$y)
    fit <- if (b == 1) {
      adiht(batch$x, batch$y, "binomial", control = control)
    } else {
      partial_fit(fit, batch$x, batch$y)
    }
  }
  size <- function(beta) mean(abs(beta[2:21]))
  expect_equal(
    size(coef(fit)), size(oracle(seen)$coefficients), tolerance = 0.08
  )
})

test_that("between refreshes, rows go only when there is no room", {
  set.seed(8)
  data <- simulate(6000, 5, "binomial")
  fit <- start_on(data, 1:3000, control = adiht_control(hold = 600))
  raw <- function(record) record$in_hand + sampled_rows(record)
  steps <- vapply(split(3001:6000, gl(60, 50)), function(rows) {
    before <- open_record(fit)
    after <- open_record(feed(fit, data, list(rows)))
    c(
      refresh = after$unsearched == 0, full = raw(before) + 50 > 600,
      released = after$in_hand < before$in_hand + 50
    )
  }, logical(3))
  between <- steps[, !steps["refresh", ]]
  expect_setequal(between["full", ], c(TRUE, FALSE))
  expect_equal(between["released", ], between["full", ])
})

test_that("gaussian rows wait only until they repay a pass over Hess", {
  set.seed(9)
  fit <- stream(simulate(210, 4), 10)
  expect_equal(adiht_history(fit)$held, rep(c(1:6 * 10, 0), 3))
})

test_that("rows much riskier than the last to go bring a refresh early", {
  set.seed(10)
  data <- simulate(8600, 4, "poisson")
  data$x[, 4] <- 1:8600 <= 2 # it has no effect, so its rows are no surprise
  control <- adiht_control(hold = 500)
  refreshes <- function(level) {
    data$x[8001:8600, 4] <- level
    fit <- start_on(data, 1:8000, control = control)
    open_record(feed(fit, data, list(8001:8600)))$unsearched == 0
  }
  expect_false(refreshes(0))
  expect_true(refreshes(1))
})

test_that("they may be no riskier at all once expansions are doing harm", {
  record <- list(bar = 0.1, error = c(0, 0.2))
  like <- \(risk) is_like_before(record, c(0.01, risk, 5), c(TRUE, TRUE, FALSE))
  expect_true(like(0.2))
  expect_false(like(0.21))
  record$error[1] <- 0.4
  expect_true(like(0.1))
  expect_false(like(0.11))
  expect_true(is_like_before(record, numeric(), logical()))
})

test_that("the riskiest stay, short of the room, and the latest of a tie", {
  risk <- c(9, 1, 1 + 1e-9, 1, 1, 0.1, 5, 5, 5, Inf)
  expect_equal(which(all_but_riskiest(risk, 0.1, 100)), 6)
  expect_equal(which(all_but_riskiest(risk, 0.1, 8)), c(2, 3, 6))
  expect_true(all(all_but_riskiest(risk, 0.1, 0)))
})
