line_of <- function(fit, terms = "t") coef(summary(fit))[terms, 1:2]

test_that("a focus has lm()'s line on all columns, in every accessor", {
  data <- confounded()
  data$w <- runif(600, 0.5, 1.5)
  full <- lm(y ~ . - w + g:t, data, weights = w)
  fit <- adiht(y ~ . - w + g:t, data, weights = w, focus = ~ g * t)
  own <- c("t", "gb", "gc", "t:gb", "t:gc")
  expect_ratio(coef(summary(fit))[own, ], coef(summary(full))[own, ])
  expect_ratio(coef(fit)[own], coef(full)[own])
  expect_covariance(vcov(fit)[own, own], vcov(full)[own, own])
  for (type in c("debiased", "selected")) {
    expect_ratio(confint(fit, own, type = type), confint(full, own))
  }
  tidied <- tidy(fit)
  expect_ratio(tidied$estimate, coef(fit)[tidied$term])
  expect_ratio(tidied$std.error, sqrt(diag(vcov(fit))))
  expect_ratio(anova(fit)["t:g", "F"], drop1(full, test = "F")["t:g", 5])
  expect_ratio(deviance(fit), sum(data$w * (data$y - predict(fit, data))^2))
  expect_output(print(summary(fit)), "adjusted for all 12\\s")
})

test_that("the other coefficients are fitted given the focus", {
  data <- confounded()
  fit <- adiht(y ~ ., data, focus = "t")
  own <- names(which(coef(fit) != 0))
  expect_true(all(paste0("X", 1:5) %in% own) && length(own) < 10)
  # Each estimate is linear in y, which gives its covariance.
  x <- model.matrix(y ~ ., data)
  first <- solve(crossprod(x), t(x))["t", ]
  rest <- qr.solve(x[, setdiff(own, "t")], diag(600) - outer(data$t, first))
  map <- rbind(rest, first)
  expect_ratio(coef(summary(fit))[, 1], drop(map %*% data$y))
  covariance <- tcrossprod(map) * sigma(lm(y ~ ., data))^2
  expect_covariance(vcov(fit), covariance)
  row <- x[1, own]
  expect_ratio(
    predict(fit, data[1, ], se.fit = TRUE)$se.fit,
    sqrt(drop(row %*% covariance %*% row))
  )
})

test_that("with few rows a column, the focus has double selection", {
  data <- confounded(300, 100)
  fit <- adiht(y ~ ., data, focus = "t")
  own <- names(which(coef(fit)[-1] != 0))
  expect_true(all(paste0("X", 1:5) %in% own) && length(own) < 10)
  full <- lm(y ~ ., data[c(own, "y")])
  expect_ratio(coef(summary(fit))[, 1:2], coef(summary(full))[, 1:2])
  expect_output(print(summary(fit)), "double\\s+selection")
  tuned <- adiht(y ~ ., data, focus = "t", tune = "prediction")
  expect_ratio(line_of(tuned), line_of(fit))
})

test_that("every way to a fit gives the same focus", {
  data <- confounded()
  expected <- line_of(lm(y ~ ., data))
  path <- withr::local_tempfile()
  stream <- function(...) {
    adiht_stream(y ~ ., data, batch_size = 200, checkpoint = path, ...)
  }
  stream(focus = ~t, callback = function(fit) FALSE)
  expect_error(stream(), class = "adiht_error_checkpoint")
  half <- adiht(y ~ ., data[1:300, ], focus = "t")
  coef(half)
  fits <- list(
    stream(focus = ~t), update(adiht(y ~ ., data), focus = 13),
    update(unserialize(serialize(half, NULL)), data[301:600, ]),
    adiht_shards(y ~ ., split(data, 1:2), focus = "t"),
    adiht(model.matrix(y ~ ., data)[, -1], data$y, focus = "t"),
    adiht(y ~ ., data, focus = "t", tune = "prediction"),
    update(adiht(y ~ . + I(X1^2), data, focus = "t"), . ~ . - I(X1^2))
  )
  for (fit in fits) {
    expect_ratio(line_of(fit), expected)
    expect_ratio(coef(fit)[["t"]], expected[[1]])
  }
  expect_equal(coef(update(fits[[2]], focus = NULL)), coef(adiht(y ~ ., data)))
})

test_that("a level that comes late joins the focus", {
  data <- confounded()
  data <- transform(data[order(data$g == "c"), ], g = as.character(g))
  fit <- adiht(y ~ ., data[1:200, ], focus = "g")
  partial_fit(fit, data[201:600, ])
  expect_ratio(line_of(fit, "gc"), line_of(lm(y ~ ., data), "gc"))
})

test_that("other families come near the fit on all columns", {
  data <- confounded(1500)
  near <- function(found, full) {
    expect_ratio(found[[1]], full[[1]], 0.25, full[[2]])
    expect_ratio(found[[2]], full[[2]], 0.03)
  }
  eta <- data$y
  data$y <- rbinom(1500, 1, plogis(eta))
  near(
    line_of(adiht(y ~ ., data, binomial(), focus = "t")),
    line_of(glm(y ~ ., binomial(), data))
  )
  skip_if_not_installed("survival")
  data$y <- survival::Surv(rexp(1500, exp(eta / 2)), rep(1, 1500))
  near(
    line_of(adiht(y ~ ., data, "cox", focus = "t")),
    coef(summary(survival::coxph(y ~ ., data)))["t", c(1, 3)]
  )
  skip_if_not_installed("nnet")
  data$y <- cut(eta + rlogis(1500), c(-Inf, -1, 1, Inf), letters[1:3])
  full <- summary(nnet::multinom(y ~ ., data, trace = FALSE))
  near(
    line_of(adiht(y ~ ., data, "multinomial", focus = "t"), "c:t"),
    c(full$coefficients["c", "t"], full$standard.errors["c", "t"])
  )
})

test_that("a robust loss has its sandwich on all columns", {
  data <- confounded()
  full <- line_of(adiht(y ~ ., data, huber_loss(), keep = TRUE))
  found <- line_of(adiht(y ~ ., data, huber_loss(), focus = "t"))
  expect_ratio(found, full, 0.1, full[c(2, 2)])
})

test_that("a working set keeps the columns that predict the focus", {
  data <- confounded(1000, 300)
  stream <- function(size, ...) {
    control <- adiht_control(working_set = size, hold = 100)
    adiht_stream(y ~ ., data, batch_size = 250, control = control, ...)
  }
  full <- line_of(lm(y ~ X1 + X2 + X3 + X4 + X5 + t, data))
  expect_ratio(line_of(stream(20, focus = "t")), full, 0.2, full[c(2, 2)])
  expect_match(capture_warnings(stream(5, focus = "t")), "predicts the `focus`")
  expect_error(
    update(stream(20, keep = "t"), focus = "t"),
    class = "adiht_error_working_set"
  )
})

test_that("the bridges report the focus", {
  skip_if_not_installed("emmeans")
  skip_if_not_installed("lmtest")
  data <- confounded()
  fit <- adiht(y ~ ., data, focus = ~ t + g)
  full <- lm(y ~ ., data)
  expect_ratio(lmtest::coeftest(fit)["t", ], coef(summary(full))["t", ])
  contrasts <- function(model) {
    means <- emmeans::emmeans(model, "g", data = data)
    as.matrix(summary(pairs(means))[c("estimate", "SE", "df")])
  }
  expect_ratio(contrasts(fit), contrasts(full))
})

test_that("a focus that other columns determine has no estimate", {
  data <- transform(confounded(), u = t - X7)
  found <- summary(adiht(y ~ ., data, focus = "t"))
  expect_true(is.na(coef(found)["t", 2]))
  expect_output(print(found), "cannot\\s+tell\\s+`t`")
})

test_that("a focus that cannot be had is refused", {
  data <- confounded(100)
  start <- function(...) adiht(y ~ ., data, ...)
  expect_error(start(focus = "z"), "`focus` names `z`")
  for (bad in list(99, NA, list("t"), "(Intercept)", c(TRUE, FALSE))) {
    expect_error(start(focus = bad), "`focus`", class = "adiht_error_argument")
  }
  expect_error(start(focus = "t", lower = 0), "cannot go with")
  fit <- start(focus = "t")
  expect_error(drop1(fit), "would not adjust")
  expect_error(adiht_merge(fit, start()), "`focus`")
  expect_error(adiht_stream(fit, data, focus = "g"), "keeps its own `focus`")
})

test_that("with clusters, a focus has the clustered error of all columns", {
  skip_if_not_installed("sandwich")
  data <- confounded(2000)
  id <- rep(1:100, 20)
  data$t <- data$t + rnorm(100)[id]
  data$y <- data$y + rnorm(100)[id]
  full <- lm(y ~ ., data)
  found <- line_of(adiht(y ~ ., data, cluster = id, focus = "t"))
  expect_ratio(found[[1]], coef(full)[["t"]])
  expect_ratio(found[[2]], sqrt(sandwich::vcovCL(full, id)["t", "t"]), 0.05)
})
