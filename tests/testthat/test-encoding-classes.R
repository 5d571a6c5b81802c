set.seed(1)
table <- simple_table()

# The fit to two batches, of which the second is stored in another way.
expect_same_meaning <- function(formula, data, restore) {
  expected <- lm(formula, data)
  later <- restore(data[201:400, ])
  fit <- partial_fit(adiht(formula, data[1:200, ], keep = TRUE), later)
  testthat::expect_equal(coef(fit), coef(expected), tolerance = 1e-6)
  testthat::expect_equal(predict(fit, later), fitted(expected)[201:400])
}

test_that("differences of times keep the first batch's units", {
  data <- transform(table, x = as.difftime(x + 9, units = "hours"))
  in_days <- function(data) within(data, units(x) <- "days")
  for (formula in c(y ~ x * g, y ~ log(as.numeric(x)))) {
    expect_same_meaning(formula, data, in_days)
  }
  later <- in_days(data)
  fit <- partial_fit(adiht(x ~ y, data), later)
  expect_equal(coef(fit), coef(lm(as.numeric(x) ~ y, data)))

  # R would count the first batch in minutes, and the second in days.
  data$from <- as.POSIXct("2020-01-01", "UTC") + 1:400
  data$to <- data$from + c(60, 86400 * (2:400 %% 9 + 1))
  expect_same_meaning(y ~ as.numeric(to - from), data, identity)
})

test_that("dates and times may change their class and their zone", {
  data <- transform(table, t = as.Date("2020-06-01") + round(100 * x))
  forms <- list(
    data.table::as.IDate, as.character, \(t) format(t, "%d %B %Y"),
    \(t) as.POSIXct(format(t), "Asia/Tokyo")
  )
  for (form in forms) {
    expect_same_meaning(y ~ t + weekdays(t), data, \(x) within(x, t <- form(t)))
  }
  data$t <- as.POSIXct("2020-03-08", "America/New_York") + 3600 * (1:400)
  forms <- list(\(t) .POSIXct(t, "UTC"), as.POSIXlt, format)
  for (form in forms) {
    expect_same_meaning(y ~ t + format(t, "%p"), data, function(x) {
      x$t <- form(x$t)
      x
    })
  }
  fit <- adiht(y ~ t, data, keep = TRUE)
  expect_refused(fit, predict(fit, data.frame(t = 5)), "column", "`t`")
  expect_refused(fit, predict(fit, list(t = "01/02/2020")), "column", "`t`")
})

test_that("whole numbers mean the same in any storage", {
  data <- transform(table, k = 1e5 * (1 + (g == "b")), n = 5e4 + rpois(400, 9))
  formula <- y ~ factor(k) + I(n * n) + x:n
  for (store in list(as.integer, bit64::as.integer64)) {
    stored <- function(data) transform(data, k = store(k), n = store(n))
    expect_same_meaning(formula, data, stored)
    fit <- adiht(formula, stored(data), keep = TRUE)
    expect_equal(predict(fit, data), fitted(lm(formula, data)))
  }
  whole <- transform(data, k = as.integer(k))
  expect_named(coef(adiht(y ~ factor(k), whole))[2], "factor(k)200000")

  wins <- rbinom(400, 20, plogis(data$x))
  data[c("s", "f")] <- lapply(list(wins, 20 - wins), bit64::as.integer64)
  expect_equal(
    coef(adiht(cbind(s, f) ~ x, data, binomial)),
    coef(glm(cbind(wins, 20 - wins) ~ x, binomial, data))
  )
  expect_equal(
    coef(adiht(data["s"], data$f, weights = data$s, keep = 1))[[2]], -1
  )
})

test_that("a labelled column's codes for missing values are missing", {
  skip_if_not_installed("haven")
  data <- table
  data$x <- haven::labelled_spss(
    replace(table$x, 1:4, c(99, 99, -50, -51)), c(refused = 99),
    na_values = 99, na_range = c(-60, -40)
  )
  data$g <- haven::labelled(as.integer(factor(table$g)), c(a = 1L, b = 2L))
  expected <- coef(lm(y ~ x + g, table[-(1:4), ]))
  formulas <- c(y ~ x + g, y ~ I(x + 0) + haven::as_factor(g))
  for (formula in formulas) {
    expect_equal(coef(adiht(formula, data))[[2]], expected[[2]])
  }
})

test_that("a factor in an expression keeps its levels", {
  data <- transform(table, g = factor(g, c("b", "a")))
  data <- data[order(1:400 > 200 & data$g == "a"), ]
  data <- data[c(1:200, rep(201:250, 4)), ]
  rownames(data) <- NULL
  for (formula in c(y ~ as.integer(g), y ~ relevel(factor(g), "a") + x)) {
    suppressWarnings(
      expect_same_meaning(formula, data, \(x) transform(x, g = paste(g))),
      "adiht_warning_shift"
    )
  }
})
