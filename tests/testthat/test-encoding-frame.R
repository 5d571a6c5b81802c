set.seed(1)
table <- simple_table()

test_that("missing values work in any formula, and in predict()", {
  formulas <- c(
    Ozone ~ Wind * Temp, Ozone ~ splines::ns(Solar.R, 2):factor(Month),
    log(Ozone) ~ cut(Solar.R, c(0, 100, 400)) + offset(Wind / 9)
  )
  for (formula in formulas) {
    expected <- lm(formula, airquality)
    fit <- adiht(formula, airquality, keep = TRUE)
    partial_fit(fit, transform(airquality, Solar.R = NA, Wind = NA))
    expect_equal(coef(fit), coef(expected))
    expect_equal(predict(fit, airquality), predict(expected, airquality))
    blank <- transform(airquality[1, ], Solar.R = NA, Wind = NA)
    expect_identical(predict(fit, blank), c("1" = NA_real_))
  }
  fit <- adiht(Ozone ~ poly(Solar.R, 2), airquality, keep = TRUE)
  expected <- lm(Ozone ~ Solar.R + I(Solar.R^2), airquality)
  expect_equal(predict(fit, airquality), predict(expected, airquality))
})

test_that("a first batch with no complete row fixes only what it declares", {
  first <- data.frame(x = NA, g = factor(NA, c("b", "a")), y = 1:3)
  expect_message(
    fit <- adiht(y ~ poly(x, 2) + g, first, keep = ~ poly(x, 2)), "`g`"
  )
  partial_fit(fit, transform(table, x = NA))
  partial_fit(fit, table)
  declared <- transform(table, g = factor(g, c("b", "a")))
  expect_equal(coef(fit), coef(lm(y ~ poly(x, 2) + g, declared)))
  expect_equal(adiht_history(fit)$n, c(0, 0, 400))
  expect_output(print(fit), "Dropped 403 rows")
})

test_that("NA as a level is a level", {
  data <- transform(
    table, g = replace(g, 381:400, NA), y = y + 9 * (1:400 > 380)
  )
  expected <- lm(y ~ x + addNA(g), data)
  fit <- stream_frame(y ~ x + addNA(g, ifany = TRUE), data, 200)
  expect_equal(unname(coef(fit)), unname(coef(expected)))
  fit <- adiht(y ~ ., transform(data, g = addNA(g)))
  expect_equal(predict(fit, data), fitted(expected))
})

test_that("a level that only dropped rows have is no baseline", {
  data <- rbind(data.frame(x = NA, g = "A", y = 1), table)
  for (formula in c(y ~ x + g, y ~ x + factor(g))) {
    expect_equal(coef(adiht(formula, data)), coef(lm(formula, data)))
  }
})

test_that("dropped rows are explained, and a source of them is an error", {
  data <- transform(table, g = replace(g, 1:3, "-"), x = replace(x, 9, -999))
  path <- write_table(data)
  expect_message(
    adiht_stream(y ~ ., path, na = c("-", "-999")),
    "4 rows.*`g` \\(`-`\\), `x` \\(`-999`\\).*`impute = TRUE`"
  )
  expect_true("gb" %in% names(coef(adiht_stream(y ~ ., path, na = "NA"))))
  data <- transform(table, pool = c("in", rep(NA, 399)))
  data$alley <- rev(data$pool)
  for (source in list(data, write_table(data))) {
    expect_error(
      adiht_stream(y ~ ., source, batch_size = 90), "`pool`.*`alley`",
      class = "adiht_error_empty"
    )
    expect_error(
      adiht_shards(y ~ ., list(source)), "`pool`",
      class = "adiht_error_empty"
    )
  }
})

test_that("subset and zero weights leave rows out before they are checked", {
  least <- 0
  data <- transform(table, t = rpois(400, 2), h = gl(3, 1, 400))
  data$y <- rpois(400, data$t * exp(data$x / 2))
  formula <- y ~ x + h + offset(log(t))
  expected <- coef(glm(formula, poisson, data, subset = t > 0 & h != 1))
  control <- adiht_control(hold = 400)
  fit <- adiht(
    formula, data[1:99, ], poisson,
    subset = t > least & h != 1, keep = TRUE, control = control
  )
  expect_equal(coef(partial_fit(fit, data[-(1:99), ])), expected)
  fit <- adiht_stream(
    formula, write_table(data), poisson, 70,
    weights = +(t > least), subset = h != 1, keep = TRUE, factors = "h",
    control = control
  )
  expect_equal(coef(fit), expected)
  expect_error(
    adiht_stream(y ~ x, data, subset = x > median(x)), "other rows",
    class = "adiht_error_formula"
  )
  expect_error(adiht_stream(y ~ x, data, subset = 1:9), class = "adiht_error")
})
