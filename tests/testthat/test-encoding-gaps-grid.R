skip_if_not_installed("emmeans")

set.seed(1)
n <- 600
data <- data.frame(
  arm = sample(c("a", "b"), n, TRUE), x = rexp(n), k = sample(3, n, TRUE),
  g = factor(sample(c("u", "v"), n, TRUE)), flag = runif(n) < 0.5,
  two = rbinom(n, 1, 0.5), day = as.Date("2020-01-01") + sample(99, n, TRUE)
)
data$y <- with(data, (arm == "b") + 2 * x + (g == "v") + k + two + rnorm(n))
data$x[data$x > 1 & runif(n) < 0.7] <- NA
for (name in c("g", "k", "flag", "two", "day")) {
  data[[name]][data$y > 4 & runif(n) < 0.3] <- NA
}
filled <- transform(
  data,
  gap = is.na(x) + 0, x = replace(x, is.na(x), mean(x, na.rm = TRUE)),
  g = factor(ifelse(is.na(g), "w", as.character(g)))
)
imputed <- function(formula) adiht(formula, data, impute = TRUE, keep = TRUE)
means <- function(model, ...) {
  summary(suppressMessages(emmeans::emmeans(model, ...)))
}

test_that("means are those of lm() on the table filled by hand", {
  fit <- imputed(y ~ arm * x + g)
  peer <- lm(y ~ arm * (x + gap) + g, filled)
  for (specs in c("arm", "g")) {
    for (at in list(list(), list(x = 2))) {
      expect_same_numbers(
        means(fit, specs, data = data, at = at),
        means(peer, specs, data = filled, at = at, cov.keep = character())
      )
    }
  }
  expect_identical(
    levels(means(fit, "g", data = data)$g), c("u", "v", "(missing)")
  )
})

test_that("proportional means are those of all rows, for any type of column", {
  fit <- imputed(y ~ x + g + factor(k) + flag + two + day)
  found <- means(fit, ~1, data = data, weights = "proportional")
  expect_ratio(found$emmean, mean(data$y), 1e-8)
  text <- transform(data, g = as.character(g))
  fit <- adiht(y ~ toupper(g), text, impute = TRUE, keep = TRUE)
  found <- means(fit, ~1, data = text, weights = "proportional")
  expect_ratio(found$emmean, mean(data$y), 1e-8)
})

test_that("a transform's indicator is at its mean", {
  fit <- imputed(y ~ log(x))
  expect_ratio(
    means(fit, ~1, data = data, at = list(x = 1))$emmean,
    sum(coef(fit)[c(1, 3)] * c(1, mean(filled$gap))), 1e-8
  )
})

test_that("counterfactuals average each row's own prediction", {
  fit <- imputed(y ~ arm * log(x) + g)
  expected <- vapply(c("a", "b"), function(level) {
    mean(predict(fit, transform(data, arm = level)))
  }, 0)
  found <- means(fit, "arm", data = data, counterfactuals = "arm")
  expect_ratio(found$emmean, unname(expected), 1e-8)
})
