test_that("an estimate that left-out columns bias is marked", {
  data <- confounded(1500)
  fit <- adiht(y ~ ., data, keep = "t")
  marks <- summary(fit)$marks
  expect_equal(marks$term, "t")
  expect_ratio(marks$debiased, mean(confint(fit, "t")))
  expect_output(print(summary(fit)), "t ! .*`t` is 0\\.\\d+ if debiased")
  expect_equal(rownames(coef(summary(fit))), c("(Intercept)", "X1", "t"))
  expect_equal(nrow(summary(fit, "debiased")$marks), 0)
  expect_equal(nrow(summary(update(fit, focus = "t"))$marks), 0)
})

test_that("a column is marked just when another makes it needless", {
  set.seed(1)
  data <- data.frame(a = rnorm(500), b = rnorm(500), noise = rnorm(500))
  data$y <- data$a + data$b + rnorm(500)
  apart <- rnorm(500)
  seen <- logical()
  for (gap in c(0.02, 0.05, 0.1, 0.2, 0.5)) {
    data$twin <- data$a + gap * apart
    fits <- list(a = lm(y ~ a + b, data), twin = lm(y ~ twin + b, data))
    fits <- fits[order(vapply(fits, deviance, 0))]
    both <- lm(y ~ a + twin + b, data)
    cost <- (deviance(fits[[2]]) - deviance(both)) / sigma(fits[[1]])^2
    close <- cost < qchisq(0.96, 1)
    marks <- summary(adiht(y ~ ., data))$marks
    expect_equal(c(na.omit(marks$stand_in)), names(fits)[2][close])
    seen <- c(seen, close)
  }
  expect_setequal(seen, c(TRUE, FALSE))
  data$twin <- 2 * data$a
  expect_output(print(summary(adiht(y ~ ., data))), "`a` could be .* `twin`")
  expect_equal(nrow(summary(adiht(y ~ ., data, keep = "a"))$marks), 0)
})

test_that("a very large model says that it is not checked", {
  set.seed(1)
  x <- matrix(rnorm(400 * 210), 400)
  found <- summary(adiht(x, rnorm(400), keep = 1:205))
  expect_null(found$marks)
  expect_output(print(found), "too many coefficients")
})

test_that("no column stands in by its own effect, or by rounding", {
  skip_if_not_installed("modeldata")
  ames <- as.data.frame(modeldata::ames)
  fit <- adiht(log(Sale_Price) ~ ., ames)
  marks <- summary(fit)$marks
  marks <- marks[!is.na(marks$stand_in), ]
  expect_true("Bldg_TypeDuplex" %in% c(marks$term, marks$stand_in))
  x <- model.matrix(Sale_Price ~ ., ames)
  left <- function(columns) {
    sum(lm.fit(x[, columns], log(ames$Sale_Price))$residuals^2)
  }
  own <- names(which(coef(fit) != 0))
  for (k in seq_len(nrow(marks))) {
    both <- c(own, marks$stand_in[k])
    cost <- left(setdiff(both, marks$term[k])) - left(both)
    expect_lt(cost / sigma(fit)^2, qchisq(0.96, 1))
  }
})
