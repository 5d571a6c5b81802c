test_that("predictions equal those of glm()", {
  for (family in all_families) {
    set.seed(1)
    data <- simulate(200, 5, family)
    fit <- stream(data, 200, keep = 1:5)
    expected <- oracle(data)
    expect_equal(predict(fit, data$x), expected$linear.predictors)
    expect_equal(predict(fit, data$x, "response"), expected$fitted.values)
    expect_length(predict(fit, data$x[0, ]), 0)
  }
})

test_that("classes are 0 and 1 for a numeric response", {
  set.seed(2)
  data <- simulate(200, 5, "binomial")
  fit <- stream(data, 200, keep = 1:5)
  expect_equal(predict(fit, data$x, "class"), round(oracle(data)$fitted.values))
})

test_that("bad calls are refused", {
  x <- as.matrix(mtcars[-1])
  fit <- adiht(x, mtcars$mpg, keep = "disp")
  expect_named(predict(fit, x), rownames(mtcars))
  expect_refused(fit, predict(fit), "argument", "`newdata` is required")
  expect_refused(fit, predict(fit, x, newz = x), "argument", "`newz`")
  expect_refused(fit, predict(fit, x, "class"), "argument", "binomial")
  expect_refused(fit, predict(fit, x, "terms"), "argument", "`type`")
  expect_refused(
    fit, predict(fit, replace(x, 34, NA)), "value", "row 2 .*`disp`"
  )
})
