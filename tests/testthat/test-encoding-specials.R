set.seed(1)
table <- transform(simple_table(), id = 1:20, a = x > 0, b = g == "a")

test_that("the special terms of other packages are refused by name", {
  terms <- c(
    "1 | id", "x | g", "x || id", "survival::frailty(id)",
    "s(x)", "Error(id)", "tt(x)"
  )
  for (term in terms) {
    for (form in c("y ~ x + (%s)", "y ~ g:(%s)", "y ~ %s")) {
      expect_error(
        adiht(sprintf(form, term), table), paste0("`", term, "` asks for"),
        fixed = TRUE, class = "adiht_error_formula"
      )
    }
  }
})

test_that("a logical or, and a function of one's own, are as in lm()", {
  s <- function(x) x^3
  formula <- y ~ (a | b) + s(x) + I(id > 9 | a)
  expect_equal(
    coef(adiht(formula, table, keep = TRUE)), coef(lm(formula, table))
  )
})
