data <- clustered_rows()

test_that("errors and intervals are those of vcovCL(), with t", {
  skip_if_not_installed("sandwich")
  fit <- adiht(case ~ x + z, data, "binomial", keep = TRUE, cluster = id)
  model <- glm(case ~ x + z, binomial, data, epsilon = 1e-12)
  expected <- sandwich::vcovCL(model, data$id)
  expect_covariance(vcov(fit), expected, 1e-5)
  expect_covariance(vcov(fit, sandwich = FALSE), vcov(model), 1e-5)
  margin <- qt(0.975, 39) * sqrt(diag(expected))
  expect_ratio(confint(fit)[, 2] - coef(model), margin, 1e-4)
  expect_ratio(
    predict(fit, data.frame(x = 0, z = 0), se.fit = TRUE)$se.fit,
    sqrt(expected[1, 1]), 1e-5
  )
  expect_covariance(
    vcov(adiht(y ~ x + z, data, keep = TRUE, cluster = id)),
    sandwich::vcovCL(lm(y ~ x + z, data), data$id)
  )
  skip_if_not_installed("lmtest")
  expect_ratio(
    lmtest::coeftest(fit)[, 4], lmtest::coeftest(model, expected, 39)[, 4], 1e-3
  )
})

test_that("sampling weights give the intervals of svyglm()", {
  skip_if_not_installed("survey")
  design <- survey::svydesign(~id, weights = ~w, data = data)
  fit <- adiht(
    y ~ x + z, data, weights = w, keep = TRUE, cluster = id,
    control = adiht_control(weighting = "sampling")
  )
  model <- survey::svyglm(y ~ x + z, design)
  expect_covariance(vcov(fit), vcov(model))
  expect_ratio(confint(fit), confint(model))
})

test_that("frequency weights are repeated rows of the same cluster", {
  data$times <- rep_len(1:3, 1500)
  fit <- adiht(
    y ~ x, data, weights = times, keep = TRUE, cluster = id,
    control = adiht_control(weighting = "frequency")
  )
  long <- data[rep(1:1500, data$times), ]
  expect_covariance(
    vcov(fit), vcov(adiht(y ~ x, long, keep = TRUE, cluster = id))
  )
})

test_that("multinomial and Cox models have clustered errors", {
  data$class <- cut(data$y, c(-Inf, -0.5, 0.5, Inf), c("a", "b", "c"))
  fit <- adiht_stream(
    class ~ x + z, data, "multinomial", 300, keep = TRUE, cluster = id,
    control = adiht_control(hold = 0), passes = Inf
  )
  left <- predict(fit, data, type = "response")[, -1] -
    outer(data$class, c("b", "c"), `==`)
  x <- cbind(1, data$x, data$z)
  scores <- rowsum(cbind(x * left[, 1], x * left[, 2]), data$id)
  bread <- vcov(adiht(class ~ x + z, data, "multinomial", keep = TRUE))
  expected <- bread %*% crossprod(scores) %*% bread * 40 / 39
  expect_covariance(vcov(fit), expected, 1e-3)

  skip_if_not_installed("survival")
  formula <- survival::Surv(exp(-y), case) ~ x + z + cluster(id)
  environment(formula) <- asNamespace("survival")
  expect_covariance(
    vcov(adiht(formula, data, "cox", keep = TRUE)),
    vcov(survival::coxph(formula, data)) * 40 / 39, 0.05
  )
})

test_that("true columns are selected, and none for the clusters' effects", {
  withr::local_seed(3)
  id <- rep(1:80, each = 40)
  x <- cbind(matrix(rnorm(1600), 80)[id, ], matrix(rnorm(32000), 3200))
  y <- drop(x[, c(1:4, 21)] %*% c(1, 1, 1, 1, 0.2)) + rnorm(80, sd = 0.7)[id] +
    rnorm(3200)
  chosen <- function(fit) unname(which(coef(fit)[-1] != 0))
  expect_gt(length(chosen(suppressWarnings(adiht(x, y)))), 8)
  expect_identical(chosen(adiht(x, y, cluster = id)), c(1:4, 21L))
  expect_identical(chosen(adiht(x, 1e6 * y, cluster = id)), c(1:4, 21L))
})

test_that("a shrunken fit has the errors of its refit", {
  fit <- adiht(y ~ x + z, data, penalty = "lasso", cluster = id)
  kept <- adiht(y ~ x + z, data, keep = TRUE, cluster = id)
  expect_covariance(vcov(fit), vcov(kept))
})

test_that("terms and nested fits get cluster-robust Wald tests", {
  fit <- adiht(y ~ x + g, data, keep = TRUE, cluster = id)
  own <- c("gb", "gc")
  wanted <- sum(coef(fit)[own] * solve(vcov(fit)[own, own], coef(fit)[own])) / 2
  tables <- list(
    anova(fit)["g", ], drop1(fit, "g"), anova(update(fit, . ~ . - g), fit)
  )
  for (table in tables) {
    expect_ratio(table$F, wanted)
    expect_ratio(table$`Pr(>F)`, pf(wanted, 2, 39, lower.tail = FALSE))
  }
  expect_error(
    anova(update(fit, . ~ . - g), update(fit, . ~ . - x)),
    class = "adiht_error_cluster"
  )
  expect_error(extractAIC(fit), "clustered", class = "adiht_error_argument")
})
