test_that("each plot draws what the fit reports", {
  withr::local_pdf(NULL)
  set.seed(1)
  data <- simulate(1000, 10)
  fit <- stream(data)
  course <- plot(fit, main = "A title")
  at <- function(rows) {
    with(course[course$N == rows, ], setNames(estimate, term))
  }
  expect_equal(at(1000), coef(fit)[2:4])
  expect_equal(at(100), coef(start_on(data, 1:100))[2:4])
  expect_equal(plot(fit, "loss")$loss, adiht_history(fit)$loss[-1])
  expect_lte(nrow(plot(stream(data, 4), "loss")), 40)
  expect_equal(plot(fit, "path")$deviance, adiht_path(fit)$deviance)
  expect_equal(plot(fit, "intervals")$low, unname(confint(fit, 2:4)[, 1]))
  expect_error(
    plot(start_on(data, 1:9), "loss"), class = "adiht_error_argument"
  )
})
