# Held-out deviance of the default fit, over that of the intercept alone.
loss_ratio <- function(formula, data, family) {
  set.seed(1)
  data <- as.data.frame(data)[sample(nrow(data)), ]
  out <- seq_len(nrow(data) %/% 4)
  testthat::expect_no_warning(
    fit <- stream_frame(formula, data[-out, ], 200, family = family)
  )
  y <- eval(formula[[2]], data)
  y <- if (is.factor(y)) as.numeric(y != levels(y)[1]) else y
  deviance <- function(mu) sum(family$dev.resids(y[out], mu, 1))
  deviance(predict(fit, data[out, ], "response")) /
    deviance(rep(mean(y[-out]), length(out)))
}

test_that("the default fit beats the intercept on spam and ticdata", {
  skip_if_not_installed("kernlab")
  data("spam", "ticdata", package = "kernlab", envir = environment())
  expect_lt(loss_ratio(type ~ ., spam, binomial()), 0.5)
  expect_lt(loss_ratio(CARAVAN ~ ., ticdata, binomial()), 0.95)
})

test_that("the default fit beats the intercept on ames and Chicago", {
  skip_if_not_installed("modeldata")
  expect_lt(loss_ratio(log(Sale_Price) ~ ., modeldata::ames, gaussian()), 0.25)
  expect_lt(loss_ratio(ridership ~ ., modeldata::Chicago, gaussian()), 0.25)
})
