# A working set that has released some rows, and has 30,000 more in hand. They
# have 60 indicators, from common to rare, and a column with a heavy tail.
crowded_view <- function(family, late_effect = 0) {
  set.seed(1)
  n <- 60000
  share <- rep(c(0.3, 0.002), c(10, 50))
  x <- cbind(sapply(share, \(p) runif(n) < p), rt(n, 1) * (runif(n) < 0.01))
  x <- methods::as(x, "CsparseMatrix")
  beta <- c(0.5, -0.5, numeric(8), rep(c(1.5, 0), c(10, 40)), 0.05)
  late <- seq_len(n) > n / 2
  eta <- as.vector(x %*% beta) + late * late_effect * x[, 3]
  y <- if (family == "binomial") rbinom(n, 1, plogis(eta)) else eta + rnorm(n)
  fit <- adiht(
    x[!late, ], y[!late], family, control = adiht_control(working_set = 50)
  )
  record <- open_record(fit)
  batch <- as_batch(list(x = x[late, ], y = y[late]), record, FALSE)
  batch$lags <- FALSE
  record <- admit(record, measured(batch, record))
  narrow(as_draft(record, fit$state), sort(members(record)))
}

# The estimate, and the raw rows that each call of the solver was given
searched <- function(view) {
  rows <- NULL
  record <- solve_on_fewer_rows(view, function(record, state) {
    rows <<- c(rows, record$in_hand)
    estimate(record, state)
  })
  list(record = record, rows = rows)
}

test_that("a search of few raw rows finds the estimate of them all", {
  for (family in c("binomial", "gaussian")) {
    view <- crowded_view(family)
    found <- searched(view)
    expect_lt(sum(found$rows), view$record$in_hand / 3)
    exact <- estimate(view$record, view$state)
    expect_gt(model_size(exact$beta), 8)
    expect_identical(found$record$beta != 0, exact$beta != 0)
    own <- exact$beta != 0
    expect_lt(max(abs(found$record$beta[own] / exact$beta[own] - 1)[-1]), 0.01)
    expect_lt(abs(found$record$deviance - exact$deviance), 1)
  }
})

test_that("rows that a new effect would move far are searched raw", {
  view <- crowded_view("binomial", late_effect = 3)
  found <- searched(view)
  expect_gt(max(found$rows), view$record$in_hand / 4)
  exact <- estimate(view$record, view$state)
  expect_gt(exact$beta[4], 0.5)
  expect_lt(abs(found$record$beta[4] / exact$beta[4] - 1), 0.01)
})
