
test_that("later passes with no rows held give the errors of glm()", {
  set.seed(1)
  data <- data.frame(a = rnorm(3000), b = rnorm(3000))
  data$y <- rbinom(3000, 1, plogis(data$a))
  fit <- adiht_stream(
    y ~ ., data, binomial, 500,
    keep = TRUE, passes = 2, control = adiht_control(hold = 0)
  )
  expect_covariance(vcov(fit), vcov(glm(y ~ ., binomial, data)), 0.02)
})
