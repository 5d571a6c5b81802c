test_that("residuals, fitted values and degrees of freedom are glm()'s", {
  data <- transform(airquality, w = 1 + Day %% 3)
  formula <- Ozone ~ Wind + factor(Month) + offset(log(Temp))
  expected <- glm(
    formula, Gamma("log"), data, w, na.action = na.exclude, epsilon = 1e-13
  )
  fit <- adiht(formula, data, Gamma("log"), w, keep = TRUE)
  for (type in c("deviance", "pearson", "working", "response")) {
    expect_equal(
      residuals(fit, data, type), residuals(expected, type),
      tolerance = 1e-5
    )
  }
  expect_equal(fitted(fit, data)[1:4], fitted(expected)[1:4], tolerance = 1e-5)
  expect_equal(sigma(fit), sqrt(deviance(expected) / df.residual(expected)))
  expect_equal(df.residual(fit), df.residual(expected))
  expect_identical(labels(fit), c("Wind", "factor(Month)"))
  expect_equal(model.matrix(terms(fit), data), model.matrix(expected))
  expect_named(augment(fit, data = data), c(names(data), ".fitted", ".resid"))

  x <- as.matrix(mtcars["wt"])
  expect_equal(
    residuals(adiht(x, mtcars$mpg), x, y = mtcars$mpg),
    residuals(lm(mpg ~ wt, mtcars))
  )
})

test_that("no generic falls through to a default that misleads", {
  fit <- adiht(mpg ~ ., mtcars)
  generics <- c(
    residuals, fitted, weights, model.frame, model.matrix, case.names,
    na.action, getCall
  )
  for (generic in generics) {
    expect_error(generic(fit), "data", class = "adiht_error_argument")
  }
  expected <- lm(reformulate(selected(fit), "mpg"), mtcars)
  expect_equal(sigma(fit), sigma(expected))
  expect_equal(vcov(fit, complete = FALSE), vcov(expected))
  expect_identical(rownames(vcov(fit, complete = TRUE)), variable.names(fit))
  expect_false(isTRUE(all.equal(fit, update(fit, mtcars))))
  expect_true(all.equal(fit, adiht_copy(fit)))
})

test_that("habits from glm() and glmnet work, or get a hint", {
  expected <- glm(am ~ wt, binomial, mtcars)
  fit <- adiht("am ~ wt", mtcars, binomial, keep = ~wt)
  odds <- tidy(fit, conf.int = TRUE, exponentiate = TRUE)
  expect_ratio(odds$estimate, exp(coef(expected)), 1e-5)
  expect_ratio(odds$conf.low, exp(confint.default(expected)[, 1]), 1e-3)
  expect_equal(predict(fit, newx = mtcars), predict(expected), tolerance = 1e-6)
  expect_error(coef(fit, s = "lambda.min"), "`size`", class = "adiht_error")
  expect_error(predict(fit, mtcars, s = 0.1), "`size`", class = "adiht_error")
  expect_warning(coef(fit, s = 1), class = "adiht_warning_argument")
  expect_error(
    adiht(am ~ wt, mtcars, alpha = 1), "`penalty", class = "adiht_error"
  )
  fit <- adiht_stream("mpg ~ wt * qsec", mtcars, keep = ~ qsec:wt)
  expect_true("wt:qsec" %in% selected(fit))
})
