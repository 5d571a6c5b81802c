test_that("a table of counts is told of `weighting`, once", {
  titanic <- as.data.frame(Titanic)
  formula <- Survived ~ Class + Sex + Age
  told <- function(code) {
    expect_warning(code, "frequency", class = "adiht_warning_weights")
  }
  told(fit <- adiht(formula, titanic, binomial, weights = Freq))
  expect_silent(partial_fit(fit, titanic))
  told(adiht_stream(formula, titanic, binomial, 8, weights = Freq))
  told(adiht(Sat ~ Infl + Type, MASS::housing, "multinomial", weights = Freq))
  told(adiht(as.numeric(Sat) ~ Infl + Type, MASS::housing, weights = Freq))

  control <- adiht_control(weighting = "frequency")
  expect_silent(
    fit <- adiht(formula, titanic, binomial, weights = Freq, control = control)
  )
  cases <- titanic[rep(1:32, titanic$Freq), ]
  peer <- adiht(formula, cases, binomial)
  expect_equal(coef(fit), coef(peer), tolerance = 1e-6)
  expect_silent(adiht(formula, titanic, binomial, weights = Freq, keep = TRUE))
})

test_that("trials, and the sizes of groups, are not taken for such counts", {
  expect_silent(adiht(cbind(ncases, ncontrols) ~ agegp, esoph, binomial))
  cells <- transform(esoph, n = ncases + ncontrols)
  expect_silent(adiht(ncases / n ~ agegp, cells, binomial, weights = n))
  expect_silent(adiht(mpg ~ wt + hp, mtcars, weights = cyl))
})
