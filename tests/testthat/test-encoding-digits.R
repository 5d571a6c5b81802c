test_that("64-bit identifiers that a double would confuse are refused", {
  skip_if_not_installed("bit64")
  set.seed(1)
  data <- data.frame(y = c(0, 5) + rnorm(40))
  data$k <- bit64::as.integer64(rep(paste0("61770016995829350", 3:4), 20))
  first <- data$k[1]
  expect_error(adiht(y ~ factor(k), data), "`k`.*digits", class = "adiht_error")
  expect_error(adiht(y ~ 1, data, subset = k == first), "`k`.*digits")
  expect_equal(
    unname(coef(adiht_stream(y ~ k, data, factors = "k"))),
    unname(coef(lm(data$y ~ gl(2, 1, 40))))
  )
})
