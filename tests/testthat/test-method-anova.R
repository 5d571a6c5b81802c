data <- refit_table(1000)

expect_same_table <- function(found, expected, tolerance) {
  expect_equal(dimnames(found), dimnames(expected))
  expect_ratio(as.matrix(found), as.matrix(expected), tolerance)
}

test_that("the tables are those of lm()", {
  formula <- y ~ a * b + far + weak + u + x
  fit <- adiht(formula, data, weights = w, keep = TRUE)
  peer <- lm(formula, data, weights = w)
  for (test in c("F", "Chisq")) {
    expect_same_table(drop1(fit, test = test), drop1(peer, test = test), 1e-8)
    table <- function(full) {
      additive <- update(full, ~ . - a:b)
      anova(update(full, ~ . - a * b), additive, full, test = test)
    }
    expect_same_table(table(fit), table(peer), 1e-8)
  }
  expect_same_table(
    drop1(fit, ~ x + a, scale = 2), drop1(peer, ~ x + a, scale = 2), 1e-8
  )
  expect_ratio(extractAIC(fit, k = 3), extractAIC(peer, k = 3), 1e-8)
  expect_ratio(coef(step(fit, trace = 0)), coef(step(peer, trace = 0)), 1e-8)
  expect_error(
    step(fit, ~ . + o, direction = "forward", trace = 0), "backward",
    class = "adiht_error_formula"
  )
})

test_that("the tables are those of glm() while the rows are in hand", {
  precise <- list(epsilon = 1e-13)
  for (family in list(poisson(), quasipoisson())) {
    fit <- in_batches(count ~ a + weak + u, data, family, keep = TRUE)
    peer <- glm(count ~ a + weak + u, family, data, control = precise)
    expected <- drop1(peer, test = "LRT")
    found <- drop1(fit, test = "LRT")
    expect_same_table(found[names(expected)], expected, 1e-5)
    test <- if (family$family == "poisson") "Chisq" else "F"
    expect_same_table(
      anova(update(fit, ~ . - a), fit),
      anova(update(peer, ~ . - a), peer, test = test), 1e-5
    )
  }
})

test_that("the subsample corrects the deviances, or there is a warning", {
  large <- refit_table(6000, 2)
  formula <- hit ~ x + far + weak + a + b + u
  fit <- in_batches(
    formula, large, "binomial",
    keep = TRUE, control = adiht_control(hold = 1500)
  )
  peer <- glm(formula, binomial, large)
  roots <- \(fit) sqrt(drop1(fit, ~ weak + a + b, test = "LRT")$LRT[-1])
  expect_lt(max(abs(expect_silent(roots(fit)) - roots(peer))), 0.3)
  stepped <- suppressWarnings(step(fit, trace = 0))
  expect_equal(labels(stepped), labels(terms(step(peer, trace = 0))))
  rough <- update(fit, control = list(hold = 200))
  expect_warning(drop1(rough, "x"), class = "adiht_warning_damage")
})

test_that("a fit that selects stands for its support", {
  data$twin <- data$x + rnorm(1000, sd = 0.3)
  fit <- adiht(y ~ x + twin + far + u, data, penalty = "hard")
  table <- drop1(fit, test = "F")
  expected <- drop1(lm(y ~ x + far, data), test = "F")
  expect_same_table(table[c(1, 2, 4), ], expected, 1e-8)
  expect_equal(table$Df[c(3, 5)], c(0, 0))
  expect_equal(labels(step(fit, trace = 0)), c("x", "far"))
  expect_warning(table <- anova(update(fit, ~ . - x), fit), "not nested")
  expect_true(is.na(table$F[2]))
  lasso <- adiht(as.matrix(data[c("x", "far")]), data$y, penalty = "lasso")
  expect_same_table(drop1(lasso, test = "F"), expected, 1e-8)
  odd <- adiht(cbind("odd name" = data$x, far = data$far), data$y)
  expect_ratio(drop1(odd, ~`odd name`)$RSS, expected$RSS[1:2], 1e-8)
})

test_that("classes and hazards are tested as by their peers", {
  skip_if_not_installed("nnet")
  skip_if_not_installed("survival")
  peer <- function(formula) {
    nnet::multinom(formula, data, trace = FALSE, reltol = 1e-12)
  }
  fit <- adiht(class ~ x + a, data, "multinomial", keep = TRUE)
  gain <- deviance(peer(class ~ x)) - deviance(peer(class ~ x + a))
  expect_ratio(drop1(fit, "a", test = "LRT")$LRT[2], gain, 1e-4)
  expect_ratio(unlist(anova(update(fit, ~x), fit)[2, 3:4]), c(4, gain), 1e-4)
  formula <- survival::Surv(time, hit) ~ x + a
  expect_ratio(
    drop1(adiht(formula, data, "cox", keep = TRUE), test = "LRT")$LRT,
    drop1(survival::coxph(formula, data), test = "Chisq")$LRT, 0.05
  )
  strata <- survival::strata
  fit <- adiht(update(formula, ~ . + strata(b)), data, "cox", keep = TRUE)
  expect_equal(labels(update(fit, ~ . - strata(b))), c("x", "a"))
})

test_that("what has no deviance test is refused", {
  fit <- adiht(y ~ x + far, data)
  expect_refused(fit, drop1(fit, "u"), "argument", "scope")
  other <- adiht(y ~ x, data[-1, ])
  expect_refused(fit, anova(other, fit), "argument", "rows")
  robust <- adiht(y ~ x + far, data, huber_loss())
  expect_refused(robust, drop1(robust), "argument", "sandwich")
})
