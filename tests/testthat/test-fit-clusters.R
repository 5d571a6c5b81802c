data <- clustered_rows(600)

test_that("few clusters are warned of, and one has no errors", {
  few <- function(code) {
    expect_warning(code, "only 8 clusters", class = "adiht_warning_cluster")
  }
  few(fit <- adiht(y ~ x, data, cluster = id %% 8))
  few(adiht_stream(y ~ x, data, cluster = id %% 8))
  expect_warning(confint(fit), "only 8 clusters")
  expect_output(print(summary(fit)), "with 8 clusters.*only 8 clusters")
  expect_warning(fit <- adiht(y ~ x, data, cluster = 0 * id), "one cluster")
  expect_identical(coef(fit)[["x"]], 0)
  expect_error(vcov(fit), "one cluster", class = "adiht_error_cluster")
})

test_that("a dummy of one cluster is pointed out, and is not selected", {
  data$first <- data$id == 1
  data$y <- data$y + 3 * data$first
  expect_message(
    fit <- adiht(y ~ x + first, data, cluster = id), "`firstTRUE`",
    class = "adiht_message_cluster"
  )
  expect_identical(coef(fit)[["firstTRUE"]], 0)
  fit <- adiht(y ~ x + factor(id), data, keep = ~ factor(id), cluster = id)
  expect_ratio(coef(fit)[["x"]], coef(lm(y ~ x + factor(id), data))[["x"]])
  expect_no_warning(confint(fit, "x"))
  expect_warning(confint(fit, "factor(id)2"), "Only one cluster")
})
