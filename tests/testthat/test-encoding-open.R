# Four batches. Each has only the columns that are not zero in it, shuffled.
events <- function(family = "gaussian", n = 150) {
  has <- list(1:4, c(1:2, 5:7), c(3, 8), c(1, 4:6, 9:12))
  x <- do.call(rbind, lapply(has, function(own) {
    x <- matrix(0, n, 12, dimnames = list(NULL, letters[1:12]))
    x[, own] <- rnorm(n * length(own)) * rbinom(n * length(own), 1, 0.7)
    x
  }))
  eta <- x[, "a"] - x[, "e"] + x[, "j"]
  y <- switch(family,
    multinomial = cut(eta + rlogis(4 * n), c(-Inf, -1, 1, Inf)),
    cox = survival::Surv(rexp(4 * n, exp(eta)), rbinom(4 * n, 1, 0.8)),
    respond(eta, family)
  )
  rows <- batches_of(4 * n, n)
  list(x = x, y = y, rows = rows, batches = Map(function(i, own) {
    list(x = x[i, sample(own)], y = y[i])
  }, rows, has))
}

opened <- function(batches, ..., form = identity, control = list()) {
  control <- do.call(adiht_control, c(control, open_columns = TRUE))
  fit <- adiht(form(batches[[1]]$x), batches[[1]]$y, ..., control = control)
  for (batch in batches[-1]) partial_fit(fit, form(batch$x), batch$y)
  fit
}

with_zeros <- function(data, ..., control = list()) {
  i <- data$rows[[1]]
  control <- do.call(adiht_control, control)
  fit <- adiht(data$x[i, ], data$y[i], ..., control = control)
  for (i in data$rows[-1]) {
    suppressWarnings(
      partial_fit(fit, data$x[i, ], data$y[i]), "adiht_warning_shift"
    )
  }
  fit
}

expect_same_model <- function(fit, other, x, tolerance = 1e-7) {
  expected <- predict(other, x)
  expect_gt(sd(expected), 0.3)
  expect_ratio(predict(fit, x), expected, tolerance, sd(expected))
}

test_that("open columns give lm() on the padded matrix", {
  set.seed(1)
  data <- events()
  model <- lm(data$y ~ ., data.frame(data$x))
  source <- local({
    k <- 1
    function() if ((k <<- k + 1) <= 4) data$batches[[k]]
  })
  first <- opened(data$batches[1], keep = TRUE)
  expect_no_condition(fits <- list(
    opened(data$batches, keep = TRUE),
    opened(data$batches, keep = TRUE, form = sparse),
    adiht_stream(unserialize(serialize(first, NULL)), source),
    adiht_merge(lapply(data$batches, \(own) opened(list(own), keep = TRUE)))
  ))
  names <- names(coef(model))
  for (fit in fits) {
    expect_ratio(coef(fit)[names], coef(model), 1e-8)
    expect_covariance(vcov(fit)[names, names], vcov(model))
  }
})

test_that("every kind of model equals its fit to the padded matrix", {
  set.seed(2)
  for (family in c("gaussian", "binomial", "multinomial", "cox")) {
    if (family == "cox") skip_if_not_installed("survival")
    data <- events(family)
    for (control in list(list(), list(hold = 0), list(working_set = 6))) {
      expect_same_model(
        opened(data$batches, family, form = sparse, control = control),
        with_zeros(data, family, control = control), data$x, 1e-4
      )
    }
  }
})

test_that("keep, groups, bounds and a focus cover columns that are to come", {
  set.seed(3)
  data <- events()
  free <- predict(opened(data$batches), data$x)
  for (model in list(
    list(keep = "l"), list(lower = 0), list(upper = c(j = 0.5)),
    list(groups = c(a = 1, k = 1)), list(focus = "h")
  )) {
    fit <- do.call(opened, c(list(data$batches), model))
    expect_same_model(fit, do.call(with_zeros, c(list(data), model)), data$x)
    expect_gt(max(abs(predict(fit, data$x) - free)), 1e-4)
  }
  first <- colnames(data$batches[[1]]$x)
  fit <- opened(data$batches, keep = "l", upper = ifelse(first == "a", 0.2, 9))
  expect_equal(coef(fit)[["a"]], 0.2)
})

test_that("predictions take absent columns as zero, and ignore unseen ones", {
  set.seed(4)
  fit <- opened(events()$batches)
  beta <- coef(fit)
  new <- rbind(one = c(A = 5, e = 2), two = c(1, -1))
  expected <- beta[[1]] + beta[["e"]] * new[, "e"]
  expect_equal(predict(fit, new), expected)
  expect_equal(predict(fit, sparse(new)), expected)
  expect_equal(predict(fit, new[1, ]), expected[[1]])
  expect_equal(unname(predict(fit, new[, 0])), rep(beta[[1]], 2))
  path <- tempfile(fileext = ".csv")
  write.csv(new, path, row.names = FALSE)
  expect_equal(unname(predict(fit, path)), unname(expected))
  expect_equal(predict(adiht_compact(fit), new), expected)
  expect_equal(predict(adiht_compact(fit), path), unname(expected))
})

test_that("a column that a refit has dropped stays out", {
  set.seed(5)
  data <- events()
  whole <- opened(data$batches[1:2], keep = TRUE)
  fit <- update(whole, . ~ . - a)
  for (batch in data$batches[3:4]) partial_fit(fit, batch$x, batch$y)
  model <- lm(data$y ~ . - a, data.frame(data$x))
  expect_ratio(coef(fit)[names(coef(model))], coef(model), 1e-8)
  expect_error(adiht_merge(fit, whole), "dropped", class = "adiht_error_merge")
})

test_that("bad names and values are refused, and add no column", {
  set.seed(6)
  fit <- opened(events()$batches[1])
  refused <- function(x, kind, words) {
    expect_refused(fit, partial_fit(fit, x, 1:2), kind, words)
  }
  refused(matrix(1, 2, 4), "column", "no name")
  refused(cbind(z = 1:2, z = 3:4), "column", "`z`")
  refused(cbind(z = c(1, NA)), "value", "row 2 of column `z`")
  control <- adiht_control(open_columns = TRUE)
  expect_error(adiht(mpg ~ ., mtcars, control = control), "not a formula")
  expect_error(
    adiht(mtcars[-1], mtcars$mpg, impute = TRUE, control = control), "impute"
  )
  expect_error(update(fit, control = list(open_columns = FALSE)), "open_col")
})

test_that("rows to predict with no known column are warned of", {
  set.seed(12)
  x <- cbind(a = rnorm(200), idle = rnorm(200))
  control <- adiht_control(open_columns = TRUE)
  fit <- adiht(x, x[, 1] + rnorm(200), control = control)
  expect_identical(coef(fit)[["idle"]], 0)
  new <- cbind(A = 1:2, B = 3:4)
  path <- tempfile(fileext = ".csv")
  write.csv(new, path, row.names = FALSE)
  for (model in list(fit, adiht_compact(fit))) {
    for (rows in list(new, sparse(new), new[1, ], data.frame(new), path)) {
      expect_warning(
        predict(model, rows), "none of the columns .* `a`",
        class = "adiht_warning_argument"
      )
    }
    expect_no_warning(predict(model, cbind(new, a = 1)))
  }
  expect_no_warning(predict(fit, cbind(new, idle = 1)))
})
