set.seed(1)
coins <- simulate(300, 4, "binomial")
labels <- c("no", "yes")[coins$y + 1]

test_that("a family is a name, a function or an object", {
  expected <- coef(adiht(coins$x, coins$y, "binomial"))
  expect_identical(coef(adiht(coins$x, coins$y, binomial)), expected)
  expect_identical(coef(adiht(coins$x, coins$y, binomial())), expected)
})

test_that("every binomial response of glm() is read", {
  expected <- oracle(coins)$coefficients
  three <- factor(coins$y * sample(2, 300, TRUE))
  forms <- list(
    coins$y == 1, factor(labels), three, cbind(coins$y, 1 - coins$y),
    cbind(coins$y)
  )
  for (y in forms) {
    expect_equal(coef(adiht(coins$x, y, "binomial", keep = 1:4)), expected)
  }

  trials <- rpois(300, 3)
  wins <- rbinom(300, trials, plogis(coins$x[, 1]))
  y <- cbind(wins, trials - wins)
  weights <- sample(2, 300, TRUE)
  expected <- glm(y ~ coins$x, binomial, weights = weights)
  fit <- adiht(coins$x, y, "binomial", weights, keep = 1:4)
  expect_equal(coef(fit), coef(expected), ignore_attr = TRUE, tolerance = 1e-7)
  expect_equal(nobs(fit), nobs(expected))
  shares <- adiht(
    coins$x, wins / pmax(trials, 1), "binomial", weights * trials,
    keep = 1:4
  )
  expect_equal(coef(shares), coef(fit))
})

test_that("a factor response is matched by label in later batches", {
  fit <- adiht(coins$x[1:100, ], factor(labels[1:100]), "binomial")
  partial_fit(fit, coins$x[101:200, ], factor(labels[101:200], c("yes", "no")))
  partial_fit(fit, coins$x[201:300, ], labels[201:300])
  expect_identical(coef(fit), coef(stream(coins)))
  expect_identical(
    predict(fit, coins$x, "class"),
    factor(c("no", "yes"))[1 + (predict(fit, coins$x) > 0)]
  )
  expect_refused(
    fit, partial_fit(fit, coins$x[1, ], factor("maybe")), "response", "`maybe`"
  )
})

test_that("success is what factor() makes it, whichever class comes first", {
  for (first in c("no", "yes")) {
    rows <- order(!(labels == first & cumsum(labels == first) <= 20))
    data <- data.frame(coins$x, y = labels)[rows, ]
    declared <- transform(data, y = factor(y))
    for (control in list(adiht_control(), adiht_control(hold = 0))) {
      run <- \(x) stream_frame(y ~ ., x, 10, binomial, control = control)
      expect_equal(coef(run(data)), coef(run(declared)), tolerance = 1e-6)
    }
    link <- binomial("cloglog")
    expected <- coef(glm(y ~ ., link, declared))
    fit <- stream_frame(y ~ ., data, 10, link, keep = TRUE)
    expect_equal(coef(fit), expected, tolerance = 1e-4)
    parts <- lapply(split(data, data$y != first), function(part) {
      adiht(y ~ ., part, link, keep = TRUE)
    })
    expect_equal(coef(adiht_merge(parts)), expected, tolerance = 1e-4)
  }
})

test_that("a response that is not binomial is refused", {
  refuse <- function(y, words) {
    expect_error(
      adiht(coins$x, y, "binomial"), words,
      class = "adiht_error_response"
    )
  }
  refuse(replace(coins$y, 5, 2), "2 in row 5")
  refuse(cbind(coins$y, replace(coins$y, 9, -1)), "-1 in row 9")
  refuse(replace(labels, 9, "maybe"), "`maybe` in row 9")
  refuse(survival::Surv(1:300, coins$y), "Surv")
  refuse(as.Date("2020-01-01") + coins$y, "Date")
  refuse(coins$x, "matrix")
})
