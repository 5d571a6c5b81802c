data <- clustered_rows(4000, 200)
sorted <- data[order(data$id), ]

test_that("rows that are sorted by cluster are warned of, once", {
  expect_warning(
    fit <- adiht(y ~ x + z, sorted), "correlation of 0.2.*`cluster`",
    class = "adiht_warning_cluster"
  )
  expect_no_warning(partial_fit(fit, sorted), class = "adiht_warning_cluster")
  expect_warning(
    adiht_stream(y ~ x + z, sorted, batch_size = 250),
    class = "adiht_warning_cluster"
  )
  expect_no_warning(adiht(y ~ x + z, sorted, cluster = id))
})

test_that("other orders are not", {
  expect_no_warning(adiht(y ~ x + z, data))
  expect_no_warning(adiht(y ~ x + z, data[order(data$y), ]))
  expect_no_warning(adiht(case ~ x, data[order(data$case), ], "binomial"))
  expect_no_warning(adiht(y + sin(9 * x) ~ x, data[order(data$x), ]))
  expect_no_warning(adiht(y ~ x, data[order(data$far + data$y), ]))
})

test_that("a fit that forgets tells clusters from a drift", {
  drifting <- transform(data, y = y + 3 * (seq_along(y) > 2100))
  for (setting in list(list(half_life = 1000), list(forget = 0.9))) {
    control <- do.call(adiht_control, setting)
    expect_warning(
      adiht(y ~ x + z, sorted, control = control), "correlation of 0.2",
      class = "adiht_warning_cluster"
    )
    expect_no_warning(
      adiht_stream(y ~ x + z, drifting, batch_size = 500, control = control)
    )
  }
})
