test_that("tidy(), glance() and augment() agree with lm()", {
  fit <- adiht(mpg ~ ., mtcars)
  expected <- lm(mpg ~ cyl + wt, mtcars)
  table <- tidy(fit, conf.int = TRUE, conf.level = 0.9)
  expect_named(table, c(
    "term", "estimate", "std.error", "statistic", "p.value", "conf.low",
    "conf.high"
  ))
  expect_identical(table$term, names(coef(expected)))
  expect_equal(
    as.matrix(table[-1]),
    cbind(coef(summary(expected)), confint(expected, level = 0.9)),
    ignore_attr = TRUE
  )
  expect_equal(
    unlist(glance(fit)[c("nobs", "size", "df.residual", "BIC")]),
    c(nobs = 32, size = 2, df.residual = 29, BIC = BIC(expected))
  )
  predicted <- predict(expected, mtcars, se.fit = TRUE)
  expect_equal(
    augment(fit, mtcars, se_fit = TRUE),
    cbind(mtcars, .fitted = predicted$fit, .se.fit = predicted$se.fit)
  )
  expect_equal(formula(fit), mpg ~ ., ignore_attr = TRUE)
  expect_error(formula(adiht(1:5, 1:5)), class = "adiht_error_argument")
})

test_that("a summary prints its table, and stays short", {
  expect_snapshot(summary(adiht(mpg ~ ., mtcars)))
  set.seed(1)
  wide <- summary(stream(simulate(400, 200), keep = 1:200))
  expect_lt(length(capture.output(wide)), 40)
})
