set.seed(1)
data <- clinic()

test_that("each term has the Wald test of glm() on the support", {
  for (family in all_families) {
    both <- twins(data, family)
    table <- anova(both$fit, test = "Chisq")
    expected <- car::Anova(both$peer, type = 3, test.statistic = "Wald")
    expect_equal(rownames(table), labels(both$fit))
    expect_same_numbers(table[-1, ], expected[-1, ])
    expect_equal(unlist(table["noise", ]), c(0, NA, NA), ignore_attr = TRUE)
  }
  both <- twins(data, "gaussian")
  expected <- drop1(both$peer, test = "F")[-1, c("Df", "F value", "Pr(>F)")]
  expect_same_numbers(anova(both$fit)[-1, ], expected)
})

test_that("a term is tested on its selected columns, in any units", {
  data$`odd name` <- data$age * 1e9
  data$y <- (data$arm == "a") + data$age / 20 + rnorm(600)
  table <- anova(adiht(y ~ 0 + `odd name` + arm, data))
  expect_equal(rownames(table), c("`odd name`", "arm"))
  expected <- coef(summary(lm(y ~ 0 + age + I(+(arm == "a")), data)))[, 3]^2
  expect_equal(table$F, unname(expected))
  x <- as.matrix(data[c("age", "noise")])
  expect_equal(anova(adiht(x, data$y))$Df, 1:0)
})

test_that("terms() and model.matrix() are those of glm()", {
  formula <- binomial ~ arm * site + poly(age, 2)
  fit <- adiht(formula, data, "binomial")
  peer <- glm(formula, "binomial", data)
  expect_equal(labels(terms(fit)), labels(terms(peer)))
  expect_same_numbers(model.matrix(fit, data[1:9, ]), model.matrix(peer)[1:9, ])
})

test_that("the Wald table has two tests", {
  fit <- twins(data, "binomial")$fit
  expect_refused(fit, anova(fit, test = "LRT"), "argument", "Chisq")
})

test_that("multinomial: a term is tested over all the classes", {
  fit <- adiht(arm ~ gaussian + site, data, "multinomial", keep = TRUE)
  own <- c("a:gaussian", "b:gaussian")
  b <- coef(fit)[, "gaussian"]
  expect_equal(anova(fit)$Df, c(2, 2))
  expect_equal(
    anova(fit)$Chisq[1], sum(b * solve(vcov(fit)[own, own], b)),
    tolerance = 1e-5
  )
})
