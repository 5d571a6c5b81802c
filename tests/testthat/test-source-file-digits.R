set.seed(1)
table <- simple_table(200)
# The same table, with `g` as two numbers that differ in their last digit
identified <- function(stem) {
  table$g <- paste0(stem, ifelse(table$g == "a", 3, 4))
  write_table(table, quote = FALSE, env = parent.frame())
}

test_that("identifiers that a number would merge are refused", {
  formulas <- c(y ~ factor(g), y ~ x:base::as.factor(g), y ~ I(g %% 2))
  for (stem in c("61770016995829350", "9876543210987654321012345")) {
    path <- identified(stem)
    for (formula in formulas) {
      expect_error(
        adiht_stream(formula, path), "row 1 .*`g` with too many digits",
        class = "adiht_error_file"
      )
    }
    expect_error(adiht_stream(y ~ x, path, subset = g != 1), "digits")
    expect_warning(adiht_stream(y ~ ., path), "`g` with too many digits")
    fit <- adiht_stream(y ~ x + factor(g), path, factors = "g")
    expect_ratio(coef(fit), coef(lm(y ~ ., table)))
  }
  # A double holds these, but R labels both 1.23456789012346e+15.
  expect_error(adiht_stream(y ~ factor(g), identified("123456789012346")))
})

test_that("long numbers that lose nothing are read", {
  fit <- adiht_stream(y ~ x + factor(g), identified("12345678901234"))
  expect_ratio(coef(fit), coef(lm(y ~ ., table)))
  expect_silent(adiht_stream(y ~ x, identified("61770016995829350")))
  path <- write_table(transform(table, x = sprintf("%.0f", 1e20 * x)))
  expect_silent(fit <- adiht_stream(y ~ ., path))
  expect_ratio(coef(fit), coef(lm(y ~ ., table)) / c(1, 1e20, 1))
})

test_that("codes with leading zeros are pointed out", {
  path <- identified("0168")
  expect_message(
    adiht_stream(y ~ x + g, path), "`g` is read as a number.*`0168[34]`",
    class = "adiht_message_file"
  )
  expect_silent(adiht_stream(y ~ x + g, path, factors = "g"))
  expect_silent(adiht_stream(y ~ x + factor(g), path))
  expect_silent(adiht_stream(y ~ x + g, identified("1068")))
})
