set.seed(1)
data <- clinic()

test_that("means and contrasts are those of glm() on the support", {
  for (family in all_families) {
    means <- lapply(twins(data, family), function(model) {
      emmeans::emmeans(model, ~ arm | site, data = data, type = "response")
    })
    expect_same_numbers(summary(means$fit), summary(means$peer))
    expect_equal(names(summary(means$fit)), names(summary(means$peer)))
    expect_same_numbers(summary(pairs(means$fit)), summary(pairs(means$peer)))
  }
})

test_that("bases, constants and a transformed response carry over", {
  degree <- 2
  fit <- adiht(log(days) ~ arm * poly(age, degree), data, keep = TRUE)
  peer <- lm(log(days) ~ arm * poly(age, 2), data)
  means <- function(model) {
    summary(suppressMessages(emmeans::emmeans(
      model, "arm", "age",
      at = list(age = c(30, 60)), data = data, type = "response"
    )))
  }
  expect_same_numbers(means(fit), means(peer))
})

test_that("emmeans is told what is missing", {
  fit <- twins(data, "gaussian")$fit
  expect_error(emmeans::emmeans(fit, "arm"), "as `data`")
  fit <- adiht(data$age, data$gaussian)
  expect_error(emmeans::emmeans(fit, "V1", data = data), "from a formula")
})

test_that("multinomial: emmeans refuses it by name", {
  fit <- adiht(arm ~ site, data, "multinomial")
  expect_error(emmeans::emmeans(fit, "site", data = data), "multinomial")
})

test_that("hazard ratios are those of coxph(), and any link is undone", {
  formula <- survival::Surv(days, binomial) ~ arm + age
  fit <- adiht(formula, data, "cox", keep = TRUE)
  means <- emmeans::emmeans(fit, "arm", data = data)
  found <- summary(emmeans::contrast(means, "trt.vs.ctrl"), type = "response")
  peer <- coef(summary(survival::coxph(formula, data)))[1:2, ]
  expect_ratio(found$ratio, peer[, "exp(coef)"], 0.01)
  expect_ratio(found$SE / found$ratio, peer[, "se(coef)"], 0.01)
  fit <- adiht(poisson ~ arm, data, poisson(power(1 / 3)), keep = TRUE)
  expect_equal(
    summary(emmeans::emmeans(fit, "arm", data = data), type = "response")$rate,
    as.vector(tapply(data$poisson, data$arm, mean)),
    tolerance = 1e-5
  )
})

test_that("a coefficient at its bound is held there", {
  fit <- adiht(gaussian ~ arm + age, data, upper = c(age = 0.01), keep = TRUE)
  peer <- lm(gaussian ~ arm + offset(0.01 * age), data)
  found <- summary(emmeans::emmeans(fit, "arm", data = data))
  expected <- summary(emmeans::emmeans(peer, "arm"))
  expect_same_numbers(found[2:3], expected[2:3], 1e-3)
  expect_refused(fit, car::linearHypothesis(fit, "age"), "column", "bound")
})

arms <- function(model, ...) {
  suppressMessages(emmeans::emmeans(model, "arm", ..., type = "response"))
}
expect_same_means <- function(fit, peer, rows = data, ...) {
  expect_same_numbers(
    summary(arms(fit, data = rows, ...)), summary(arms(peer, ...)), 1e-4
  )
}

test_that("an offset counts wherever it was given", {
  exposure <- 100 * data$days
  rate <- \(f, ...) adiht(f, data, "poisson", keep = TRUE, ...)
  f <- poisson ~ arm + age
  peer <- glm(f, "poisson", data, offset = log(100 * days))
  inside <- adiht(f, data, "poisson", offset = log(100 * days), keep = TRUE)
  outside <- adiht(f, data, "poisson", offset = log(exposure), keep = TRUE)
  for (fit in list(inside, outside)) {
    expect_same_means(fit, peer)
    expect_same_means(fit, peer, data[c("arm", "age")])
    expect_same_means(fit, peer, offset = 1)
  }
  halves <- lapply(list(1:100, 101:600), function(i) {
    adiht(gaussian ~ arm, data[i, ], offset = exposure[i], keep = TRUE)
  })
  peer <- lm(gaussian ~ arm, data, offset = exposure)
  expect_same_means(do.call(adiht_merge, halves), peer, data[1:50, ])

  f <- poisson ~ arm + offset(log(days))
  expect_same_means(rate(f), glm(f, "poisson", data))
  expect_same_means(
    adiht(f, data, "poisson", offset = sqrt(exposure) / 9, keep = TRUE),
    glm(f, "poisson", data, offset = sqrt(exposure) / 9)
  )
  expect_error(arms(rate(f), data = data["arm"]), "no column `days`")
})

test_that("prior weights and trials count in proportional means", {
  data$w <- ifelse(data$site == "south", 9, 1)
  data$age[1:9] <- NA
  f <- gaussian ~ arm * site + age
  peer <- lm(f, na.omit(data)[rep(1:591, data$w[-(1:9)]), ])
  means <- function(model, ...) {
    summary(arms(model, weights = "proportional", at = list(age = 50), ...))
  }
  fit <- adiht(f, data, weights = w, keep = TRUE)
  expect_ratio(means(fit, data = data)$emmean, means(peer)$emmean)
  rows <- data[c("arm", "site", "age")]
  expect_warning(means(fit, data = rows), class = "adiht_warning_weights")
  rows[["(weights)"]] <- data$w
  expect_ratio(means(fit, data = rows)$emmean, means(peer)$emmean)

  f <- cbind(binomial * w, (1 - binomial) * w) ~ arm + site
  long <- glm(binomial ~ arm + site, "binomial", data[rep(1:600, data$w), ])
  means <- \(...) summary(arms(..., weights = "proportional"))$prob
  expect_ratio(
    means(adiht(f, data, "binomial", keep = TRUE), data = data), means(long),
    1e-4
  )
})

test_that("a cell with no rows is not estimable", {
  cells <- function(model, rows) {
    summary(emmeans::emmeans(model, ~ arm * site, data = rows))
  }
  for (empty in c("c north", "a north", "b south")) {
    rows <- data[paste(data$arm, data$site) != empty, ]
    for (family in c("gaussian", "poisson")) {
      f <- reformulate(c("age", "arm * site"), family)
      fit <- adiht(f, rows, family, keep = TRUE)
      found <- cells(fit, rows)
      expect_equal(paste(found$arm, found$site)[is.na(found$emmean)], empty)
      expect_same_numbers(found, cells(glm(f, family, rows), rows), 1e-4)
    }
    f <- survival::Surv(days, binomial) ~ arm * site
    found <- cells(adiht(f, rows, "cox", keep = TRUE), rows)
    expect_equal(paste(found$arm, found$site)[is.na(found$emmean)], empty)
  }
})

test_that("dates and durations are covariates", {
  data$day <- as.Date("2024-01-01") + round(data$age)
  data$stay <- as.difftime(data$days, units = "days")
  fit <- adiht(gaussian ~ arm + day + stay, data, keep = TRUE)
  numbers <- transform(data, day = as.double(day), stay = days)
  expect_same_means(fit, lm(gaussian ~ arm + day + stay, numbers), data)
})
