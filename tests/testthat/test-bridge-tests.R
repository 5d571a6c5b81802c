set.seed(1)
data <- clinic()

test_that("car, lmtest and parameters agree with glm() on the support", {
  for (family in all_families) {
    both <- twins(data, family)
    if (family == "gaussian") { # so t and F
      both$peer <- lm(formula(both$peer), data)
    }
    agree <- function(ask) expect_same_numbers(ask(both$fit), ask(both$peer))
    tested <- function(m, ...) { # lm() also shows its sums of squares
      table <- car::linearHypothesis(m, ...)
      table[!names(table) %in% c("RSS", "Sum of Sq")]
    }
    agree(\(m) tested(m, c("arma = armb", "sitesouth = 0.5")))
    for (test in c("F", "Chisq")) {
      agree(\(m) tested(m, c(0, 1, 1, 0, 0), test = test))
    }
    agree(\(m) car::deltaMethod(m, "arma / armb"))
    agree(lmtest::coeftest)
    agree(\(m) lmtest::coeftest(m, df = 20))
    agree(\(m) lmtest::coefci(m, "armb", 0.9))
    agree(\(m) parameters::model_parameters(m, ci_method = "wald"))
  }
  agree(function(m) {
    parameters::model_parameters(
      m,
      ci = 0.9, ci_method = "wald", exponentiate = TRUE, drop = "site"
    )
  })
  expect_output(
    suppressMessages(print(parameters::model_parameters(both$fit))), "sitesouth"
  )
})

test_that("a small gaussian fit has the p-values of lm()", {
  rows <- data[1:9, ]
  f <- gaussian ~ age + noise
  fit <- adiht(f, rows, keep = TRUE, control = adiht_control(sandwich = TRUE))
  expect_ratio(
    lmtest::coeftest(fit)[, "Pr(>|t|)"],
    lmtest::coeftest(lm(f, rows), sandwich::sandwich)[, 4]
  )
  expect_ratio(
    car::linearHypothesis(adiht(f, rows, keep = TRUE), "age")[["Pr(>F)"]][2],
    coef(summary(lm(f, rows)))["age", 4]
  )
})

test_that("sandwich errors reach them", {
  both <- twins(data, "poisson", control = adiht_control(sandwich = TRUE))
  expect_same_numbers(
    lmtest::coeftest(both$fit), lmtest::coeftest(both$peer, sandwich::sandwich)
  )
  expect_same_numbers(
    lmtest::coeftest(both$fit, \(x) vcov(x, sandwich = FALSE)),
    lmtest::coeftest(both$peer)
  )
})

test_that("a question about a column that was left out is refused", {
  both <- twins(data, "binomial")
  fit <- both$fit
  expect_same_numbers(
    car::linearHypothesis(fit, as.numeric(names(coef(fit)) == "armb")),
    car::linearHypothesis(both$peer, "armb")
  )
  expect_refused(fit, car::linearHypothesis(fit, "noise"), "column", "`noise`")
  expect_refused(fit, car::linearHypothesis(fit, 1:2), "shape", "each coef")
  expect_refused(fit, car::deltaMethod(fit, "noise^2"), "column", "`noise`")
  expect_refused(fit, lmtest::coefci(fit, 2), "column", "`noise`")
  expect_refused(fit, lmtest::coeftest(fit, diag(2)), "argument", "`vcov`")
  expect_refused(
    fit, parameters::model_parameters(fit, bootstrap = TRUE), "argument", "rows"
  )
})

test_that("multinomial: coefficients go by class and column", {
  fit <- adiht(arm ~ gaussian, data, "multinomial", keep = TRUE)
  tests <- coef(summary(fit))
  expect_same_numbers(lmtest::coeftest(fit), tests)
  expect_equal(
    car::linearHypothesis(fit, "b:gaussian")$Chisq[2],
    tests["b:gaussian", 3]^2
  )
})

test_that("a request that cannot be met names one that can", {
  fit <- adiht(breaks ~ wool + tension, warpbreaks, keep = TRUE)
  expect_error(confint(fit, "wool"), "mean `woolB`", class = "adiht_error")
  skip_if_not_installed("car")
  expect_error(car::Anova(fit), "`anova\\(\\)`", class = "adiht_error")
})
