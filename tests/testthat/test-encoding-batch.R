set.seed(1)
counts <- simulate(40, 5, "poisson")
counts$weights <- rep(1, 40)

# Feeds `counts` again, with one value changed.
expect_value_refused <- function(part, value, kind, words, form = identity) {
  fit <- start_on(counts, 1:40)
  data <- c(counts, list(offset = numeric(40)))
  data[[part]][if (part == "x") 87 else 7] <- value
  data$x <- form(data$x)
  expect_refused(fit, feed(fit, data, list(1:40)), kind, words)
}

test_that("a value that is not finite is named with its row and column", {
  for (value in c(NA, NaN, Inf, -Inf)) {
    words <- function(place) paste("Batch 2 has", value, "in row 7 of", place)
    expect_value_refused("x", value, "value", words("column `x3`"))
    expect_value_refused("x", value, "value", words("column `x3`"), sparse)
    expect_value_refused("y", value, "value", words("the response"))
    expect_value_refused("weights", value, "value", words("the weights"))
    expect_value_refused("offset", value, "value", words("the offset"))
  }
})

test_that("values out of range are refused", {
  expect_value_refused("y", -1, "response", "-1 in row 7, outside .* poisson")
  expect_value_refused("weights", -2, "value", "negative weight -2 in row 7")
  expect_value_refused("x", 1e200, "value", "row 7 of column `x3`.*overflow")
  expect_value_refused("x", 1e200, "value", "`x3`.*overflow", sparse)
  expect_value_refused("y", 1e200, "value", "row 7 of the response.*overflow")
  expect_value_refused("weights", 1e308, "value", "row 7 of the weights")
  expect_value_refused("offset", 1e4, "value", "overflow")
  expect_error(
    adiht(counts$x * 1e-170, counts$y), "`x1`.*underflow",
    class = "adiht_error_value"
  )
})

test_that("rows without weight, or outside the subset, are not checked", {
  x <- replace(counts$x, 2, NA)
  y <- replace(counts$y, 3, -1)
  used <- !1:40 %in% 2:3
  expected <- coef(glm(y[used] ~ x[used, ], poisson))
  fit <- function(x, ...) coef(adiht(x, y, poisson, keep = TRUE, ...))
  expect_equal(fit(x, weights = used), expected, ignore_attr = TRUE)
  expect_equal(fit(sparse(x), subset = used), expected, ignore_attr = TRUE)
  expect_equal(fit(x, subset = -(2:3)), expected, ignore_attr = TRUE)
  expect_error(fit(x, subset = -2), "-1 in row 3", class = "adiht_error")
  expect_error(fit(x, subset = 41), "`subset`", class = "adiht_error")
})

test_that("a batch that forgets its weights gets a warning", {
  fit <- start_on(counts, 1:40)
  expect_warning(
    partial_fit(fit, counts$x, counts$y), "Batch 2 has no weights",
    class = "adiht_warning_weights"
  )
  expect_silent(feed(fit, counts, list(1:40)))
})

test_that("wrong lengths and arguments are refused", {
  fit <- start_on(counts, 1:40)
  x <- counts$x
  y <- counts$y
  expect_refused(fit, partial_fit(fit, x, y[-1]), "shape", "40 rows, but 39")
  expect_refused(fit, partial_fit(fit, x, y, weights = 2), "shape", "weights")
  expect_refused(fit, partial_fit(fit, x, y, offset = 1:3), "shape", "offset")
  expect_refused(fit, partial_fit(fit, x, y, weights = "a"), "argument", "weig")
  expect_refused(fit, partial_fit(fit, x), "argument", "needs `x` and `y`")
  expect_refused(fit, partial_fit(fit, x, factor(y)), "response", "binomial")
  expect_refused(fit, update(fit, x, y, wieghts = y), "argument", "`wieghts`")
  expect_error(partial_fit(list(), x, y), class = "adiht_error_argument")
})

test_that("an offset, once used, is always needed", {
  fit <- adiht(counts$x, counts$y, "poisson", offset = rep(1, 40))
  expect_refused(fit, partial_fit(fit, counts$x, counts$y), "offset", "Batch 2")
  expect_refused(fit, predict(fit, counts$x), "offset", "`newdata` has no off")
  expect_equal(
    predict(fit, counts$x, offset = 1:40),
    drop(cbind(1, counts$x) %*% coef(fit)) + 1:40
  )
})

test_that("an error says what is wrong, and that the fit is safe", {
  fit <- start_on(counts, 1:40)
  expect_refused(
    fit, partial_fit(fit, counts$x[, -4], counts$y), "column", paste0(
      "^Batch 2 has no column `x4`.\ni The model was started with 5 columns.",
      "\ni The fit is unchanged.$"
    )
  )
})
