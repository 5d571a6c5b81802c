set.seed(1)
table <- transform(simple_table(), w = rexp(400))

# `run` streams the model that a value chooses, with a checkpoint.
expect_told_apart <- function(run, first, second) {
  path <- withr::local_tempfile()
  expected <- coef(run(first, path))
  testthat::expect_error(run(second, path), class = "adiht_error_checkpoint")
  testthat::expect_identical(coef(run(first, path)), expected)
}

test_that("a checkpoint compares bounds, groups and kept columns by name", {
  given <- function(more, path) {
    do.call(adiht_stream, c(list(y ~ ., table, checkpoint = path), more))
  }
  expect_told_apart(given, list(upper = c(x = 1)), list(upper = c(w = 1)))
  expect_told_apart(given, list(keep = "x"), list(keep = "w"))
  expect_told_apart(
    given, list(groups = c(x = 1, w = 1)), list(groups = c(x = 1, g = 1))
  )
})

test_that("a checkpoint compares constants and functions, however deep", {
  expect_told_apart(function(m, path) {
    shift <- function(x, times = 2) if (times) shift(x - m, times - 1) else x
    adiht_stream(y ~ shift(x), table, checkpoint = path)
  }, 0, 1)
  expect_told_apart(
    \(f, path) adiht_stream(y ~ f(x), table, checkpoint = path), pnorm, plogis
  )
  expect_told_apart(
    \(v, path) adiht_stream(y ~ v[g], table, checkpoint = path),
    c(a = 1, b = 2), c(b = 1, a = 2)
  )
  expect_told_apart(function(mask, path) {
    if (mask) log <- function(x) x
    adiht_stream(y ~ log(w), table, checkpoint = path)
  }, FALSE, TRUE)
  expect_told_apart(function(k, path) {
    loss <- custom_loss(
      \(y, eta) (k * y - eta)^2 / 2, \(y, eta) eta - k * y, \(y, eta) 1
    )
    adiht_stream(y ~ x, table, loss, checkpoint = path)
  }, 1, 2)
})

test_that("a checkpoint compares the fit that is continued, and the call", {
  expect_told_apart(function(least, path) {
    fit <- adiht(y ~ x, table)
    adiht_stream(fit, table, checkpoint = path, subset = w > least)
  }, 0, 1)
  expect_told_apart(function(top, path) {
    adiht_stream(adiht(y ~ x, table, upper = top), table, checkpoint = path)
  }, 8, 9)
})

test_that("a checkpoint compares how the same values are coded", {
  expect_told_apart(function(levels, path) {
    data <- transform(table, g = factor(g, levels))
    adiht_stream(g ~ x, data, binomial, checkpoint = path)
  }, c("a", "b"), c("b", "a"))
  coded <- function(code, path) {
    adiht_stream(y ~ g, transform(table, g = code(g)), checkpoint = path)
  }
  expect_told_apart(coded, identity, \(g) factor(g, c("b", "a")))
  expect_told_apart(coded, factor, ordered)
  expect_told_apart(function(contrasts, path) {
    withr::local_options(contrasts = c(contrasts, "contr.poly"))
    coded(identity, path)
  }, "contr.treatment", "contr.sum")
  expect_told_apart(function(unit, path) {
    data <- transform(table, w = as.difftime(w, units = unit))
    adiht_stream(y ~ w, data, checkpoint = path)
  }, "hours", "days")
})

test_that("storage, a factor's spare levels and a shadowed name do not count", {
  path <- withr::local_tempfile()
  run <- function(data, m, w) {
    coef(adiht_stream(y ~ I(x - m) + g, data, weights = w, checkpoint = path))
  }
  expected <- run(transform(table, g = factor(g)), 1L, 1)
  expect_identical(run(table, 1, 2), expected)
  later <- transform(table, g = factor(g, c("a", "b", "c")))
  expect_identical(run(later, 1, 3), expected)
})
