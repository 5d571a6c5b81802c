reorder_rows <- function(data, order) {
  modifyList(data, list(x = data$x[order, ], y = data$y[order]))
}

test_that("rows sorted by the response warn, once", {
  for (family in all_families) {
    set.seed(1)
    data <- simulate(3000, 10, family)
    warnings <- capture_warnings(stream(reorder_rows(data, order(data$y))))
    expect_length(warnings, 1)
    expect_match(warnings, "sorted.*[Ss]huffle")
  }
})

test_that("a long one-class start names the rows and the remedy", {
  set.seed(2)
  data <- simulate(6000, 10, "binomial")
  data <- reorder_rows(
    data, order(!1:6000 %in% sample(which(data$y == 0), 1000))
  )
  expect_warning(
    fit <- stream(data, 50, control = adiht_control(hold = 0)),
    "first 1,000 rows had only one class.*`hold`",
    class = "adiht_warning_stream"
  )
  expect_output(print(fit), "Warning at batch")
})

test_that("a sudden shift warns, and the batch is still learnt", {
  for (family in all_families) {
    for (size in c(10, 200)) {
      set.seed(3)
      data <- simulate(6000, 10, family)
      data$x[3001:6000, ] <- data$x[3001:6000, 10:1]
      expect_warning(
        fit <- stream(data, size), "shifted.*`forget`",
        class = "adiht_warning_stream"
      )
      expect_equal(nobs(fit), 6000)
    }
  }
})

test_that("ordinary streams do not warn", {
  for (seed in 1:18) {
    set.seed(seed)
    family <- all_families[seed %% 3 + 1]
    data <- simulate(4000, 20, family)
    # Heavy tails, rare cases, and a spread that changes along the stream
    data$x <- data$x / sqrt(rchisq(4000, 8) / 8) *
      rep(c(1, 0.5, 1), c(1, 1, 2) * 1000)
    eta <- drop(data$x[, 1:3] %*% c(0.6, -0.4, 0.4)) - 4 * (seed %% 2)
    data$y <- respond(eta, family)
    control <- adiht_control(hold = if (seed > 9) 0)
    expect_no_warning(
      stream(data, sample(c(10, 100, 500), 1), control = control)
    )
  }
})
