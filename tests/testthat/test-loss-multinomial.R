classed <- function(n, p = 8, classes = letters[1:4], shares = 0) {
  x <- simulate(n, p)$x
  beta <- matrix(0, p, length(classes))
  beta[1:3, -1] <- 0.7 * sin(1:(3 * length(classes) - 3))
  eta <- t(t(x %*% beta) + shares) - log(-log(runif(n * length(classes))))
  data.frame(y = factor(classes[max.col(eta)], classes), x)
}

multinom <- function(data, formula = y ~ x1 + x2 + x3) {
  data$w <- data$w %||% 1
  environment(formula) <- environment()
  w <- data$w
  nnet::multinom(
    formula, data, w,
    trace = FALSE, reltol = 1e-14, maxit = 1000, Hess = TRUE
  )
}

# The largest distance from multinom(), in its standard errors.
class_gap <- function(fit, peer) {
  own <- coef(fit)[rownames(coef(peer)), colnames(coef(peer))]
  max(abs(c(t(own - coef(peer)))) / sqrt(diag(vcov(peer))))
}

test_that("rows in hand give multinom()'s fit, errors and predictions", {
  set.seed(1)
  data <- transform(classed(2500), x2 = x2 + 9, w = rpois(2500, 1) + 1)
  fit <- adiht(y ~ . - w, data, "multinomial", weights = w)
  peer <- multinom(data)
  expect_equal(coef(fit)[, 1:4], coef(peer), tolerance = 1e-4)
  expect_true(all(coef(fit)[, -(1:4)] == 0))
  expect_equal(vcov(fit), vcov(peer), tolerance = 1e-3)
  expect_equal(c(deviance(fit), AIC(fit)), c(deviance(peer), AIC(peer)))
  data$x1[2] <- NA
  chances <- predict(peer, data, "probs")
  expect_equal(predict(fit, data, "response"), chances, tolerance = 1e-4)
  expect_equal(unname(predict(fit, data, "class")), predict(peer, data))
  expect_equal(
    sum(residuals(fit, data[-2, ])^2), deviance(peer), tolerance = 0.01
  )
  expect_equal(
    unname(residuals(fit, data, "response") + chances)[1, ],
    (levels(data$y) == data$y[1]) + 0,
    tolerance = 1e-4
  )
  expect_equal(tidy(fit)$y.level, rep(letters[2:4], each = 4))
  expect_equal(adiht_path(fit, 4)$size, 0:4)
  expect_equal(sum(coef(fit, size = 2) != 0), 9)
  expect_output(print(fit), "3 of 8 columns selected\nClasses are set against")
  expect_equal(nrow(suppressWarnings(confint(fit))), 27)
})

test_that("two classes are a logistic model", {
  set.seed(2)
  data <- simulate(600, 10, "binomial")
  fit <- adiht(data$x, data$y, "multinomial")
  peer <- adiht(data$x, data$y, "binomial")
  expect_equal(coef(fit)[1, ], coef(peer), tolerance = 1e-5)
})

test_that("streams end near multinom(), however they are stored and read", {
  set.seed(3)
  data <- transform(classed(6000, 12), x1 = x1 + 1000)
  peer <- multinom(transform(data, x1 = x1 - 1000))
  gap <- function(fit) {
    expect_equal(glance(fit)$size, 3)
    error <- matrix(sqrt(diag(vcov(peer))), 3, byrow = TRUE)
    max((abs(coef(fit)[, 1:4] - coef(peer)) / error)[, -1])
  }
  run <- function(data, ...) {
    stream_frame(y ~ ., data, 500, "multinomial", control = adiht_control(...))
  }
  expect_lt(gap(run(data)), 0.3)
  expect_lt(gap(run(data, hold = 0)), 0.7)
  expect_lt(gap(run(data, working_set = 6)), 0.3)
  expect_lt(gap(adiht_merge(run(data[1:3000, ]), run(data[-(1:3000), ]))), 0.4)
  sorted <- data[order(data$y), ]
  expect_lt(
    gap(adiht_stream(y ~ ., sorted, "multinomial", 500, passes = 2)), 0.05
  )
  x <- sparse(as.matrix(data[-1]))
  fit <- adiht(x[1:3000, ], data$y[1:3000], "multinomial")
  fit <- unserialize(serialize(fit, NULL))
  expect_lt(gap(partial_fit(fit, x[-(1:3000), ], data$y[-(1:3000)])), 0.3)
  expect_lt(gap(run(data, forget = 0.99)), 0.5)
})

test_that("sandwich errors are those of the rows' scores", {
  set.seed(4)
  data <- classed(500, 3, letters[1:5])
  control <- adiht_control(sandwich = TRUE)
  fit <- adiht(y ~ ., data, "multinomial", keep = TRUE, control = control)
  peer <- multinom(data)
  z <- model.matrix(y ~ ., data)
  scores <- do.call(cbind, lapply(2:5, function(k) residuals(peer)[, k] * z))
  expected <- vcov(peer) %*% crossprod(scores) %*% vcov(peer)
  expect_equal(vcov(fit), expected, tolerance = 1e-3)
})

test_that("a class may come late, or be missing from one of two fits", {
  set.seed(5)
  data <- classed(5000, 4, shares = c(0, 0, 0, -1))
  data$y <- as.character(data$y)
  early <- data$y == "b" & seq_len(5000) < 200
  late <- data[order(!early), ]
  fit <- stream_frame(y ~ ., late, 20, "multinomial")
  expect_lt(class_gap(fit, multinom(data)), 0.4)

  # Once rows are released, they are taken to have had no such choice.
  first <- data[1:2500, ][data$y[1:2500] != "a", ]
  start <- function(rows) {
    adiht(y ~ ., rows, "multinomial", control = adiht_control(hold = 0))
  }
  second <- data[-(1:2500), ]
  expect_warning(
    merged <- adiht_merge(start(first), start(second)),
    class = "adiht_warning_damage"
  )
  expect_lt(class_gap(merged, multinom(data)), 3)
  continued <- suppressWarnings(partial_fit(start(first), second))
  expect_equal(rownames(coef(continued)), c("a", "c", "d"))
  expect_equal(
    predict(continued, second, "response")[, letters[1:4]],
    predict(merged, second, "response"),
    tolerance = 0.01
  )
})

test_that("a declared class with no rows changes nothing else", {
  set.seed(6)
  data <- classed(3000, 4)
  peer <- multinom(data)
  chances <- predict(peer, data, "probs")
  data$y <- factor(data$y, c("none", levels(data$y)))
  run <- function(data) stream_frame(y ~ ., data, 500, "multinomial")
  for (fit in list(
    run(data), adiht_stream(y ~ ., data[order(data$y), ], "multinomial", 500),
    adiht_merge(run(data[1:1500, ]), run(data[-(1:1500), ]))
  )) {
    expect_equal(rownames(coef(fit)), c("none", "b", "c", "d"))
    expect_lt(class_gap(fit, peer), 0.4)
    found <- predict(fit, data, "response")
    expect_equal(found[, -1], chances, tolerance = 0.02)
    expect_output(print(fit), "set against `a`")
  }
  own <- rownames(vcov(peer))
  expect_covariance(vcov(fit)[own, own], vcov(peer), 0.05)
})

test_that("the first class becomes the baseline when its rows come", {
  set.seed(9)
  data <- classed(3000, 4)
  peer <- multinom(data)
  early <- data$y != "a" & seq_len(3000) < 100
  fit <- adiht(y ~ ., data[early, ], "multinomial")
  expect_equal(rownames(coef(fit)), c("a", "c", "d"))
  rest <- adiht(y ~ ., data[!early, ], "multinomial")
  expect_lt(class_gap(adiht_merge(fit, rest), peer), 0.2)
  expect_lt(class_gap(partial_fit(fit, data[!early, ]), peer), 0.01)
  control <- adiht_control(hold = 0)
  fit <- adiht(y ~ ., data[early, ], "multinomial", control = control)
  suppressWarnings(partial_fit(fit, data[!early, ]))
  expect_equal(rownames(coef(fit)), c("b", "c", "d"))
  expect_lt(class_gap(fit, peer), 1.5)
})

test_that("a first batch may have one class, however the fit is stored", {
  set.seed(10)
  data <- transform(classed(2000, 12), y = as.character(y))
  peer <- predict(multinom(data), data, "probs")
  cases <- expand.grid(class = c("a", "c"), hold = c(0, 5000), size = c(6, Inf))
  for (k in seq_len(nrow(cases))) {
    first <- data$y == cases$class[k] & seq_len(2000) < 40
    control <- adiht_control(hold = cases$hold[k], working_set = cases$size[k])
    fit <- adiht(y ~ ., data[first, ], "multinomial", control = control)
    expect_equal(unique(c(predict(fit, data, "response"))), 1)
    suppressWarnings(partial_fit(fit, data[!first, ]))
    chances <- predict(fit, data, "response")[, colnames(peer)]
    expect_lt(max(abs(chances - peer)), 0.03)
  }
})

test_that("the lasso is glmnet's grouped one", {
  set.seed(7)
  data <- classed(1000)
  fit <- adiht(y ~ ., data, "multinomial", penalty = "lasso")
  x <- as.matrix(data[-1])
  own <- predict(fit, data, "response")
  # At the solution, every selected column's scores have the norm lambda.
  scores <- crossprod(scale(x), diag(4)[data$y, ] - own) / sqrt(1000 * 999)
  peer <- precise_glmnet(
    x, data$y, "multinomial",
    type.multinomial = "grouped", thresh = 1e-12,
    lambda = max(sqrt(rowSums(scores^2)))
  )
  expect_equal(
    own, predict(peer, x, type = "response")[, , 1], tolerance = 1e-4,
    ignore_attr = TRUE
  )
  expect_gt(glance(fit)$size, 1)
})

test_that("too many classes for the memory limit bring a working set", {
  set.seed(8)
  data <- classed(2000, 120)
  control <- adiht_control(max_memory = 8 * 300^2)
  expect_message(
    fit <- adiht(y ~ ., data, "multinomial", control = control), "working set"
  )
  expect_lt(class_gap(fit, multinom(data)), 0.01)
})

test_that("what a multinomial cannot take is refused by name", {
  data <- iris[c(1:9, 51:59, 101:109), ]
  fit <- adiht(Species ~ ., data, "multinomial")
  expect_refused(fit, partial_fit(fit, data, offset = 1:27), "offset", "offset")
  expect_refused(fit, predict(fit, data, se.fit = TRUE), "argument", "se.fit")
  bad <- function(code, words) expect_error(code, words, class = "adiht_error")
  bad(adiht(Sepal.Width ~ ., data, "multinomial"), "a class for each row")
  bad(adiht(1:300, 1:300, "multinomial"), "past the limit")
  bad(adiht(1:3, c("a", NA, "b"), "multinomial"), "NA in row 2")
  bad(adiht(Species ~ ., data, "multinomial", lower = 0), "multinomial")
})

test_that("a wide softmax has the loss and the Hessian of its formula", {
  set.seed(11)
  x <- matrix(rnorm(700 * 50), 700)
  y <- factor(max.col(x[, 1:4] + matrix(rlogis(700 * 4), 700)))
  fit <- adiht(x, y, "multinomial", keep = TRUE)
  z <- cbind(1, x)
  chance <- softmax(cbind(0, z %*% t(coef(fit))))
  hessian <- do.call(rbind, lapply(2:4, function(k) {
    do.call(cbind, lapply(2:4, function(l) {
      crossprod(z, z * chance[, k] * ((k == l) - chance[, l]))
    }))
  }))
  expect_lt(max(abs(crossprod(z, chance - diag(4)[y, ]))), 1e-3)
  expect_equal(deviance(fit), -2 * sum(log(chance[cbind(1:700, y)])))
  expect_covariance(unname(vcov(fit)), solve(hessian))
})

test_that("a level whose baseline class has lost all its chance comes back", {
  set.seed(1)
  data <- data.frame(g = rep(0:1, c(300, 15)), y = factor(rep(1:3, 105)))
  draft <- draft_of(adiht(y ~ g, data, "multinomial", keep = TRUE))
  record <- draft$record
  lost <- replace(record$beta, sources(record) == 2, c(42, 44))
  found <- refine(surrogate(record, draft$state), lost)
  expect_lt(max(abs(found$beta)), 1e-4) # every class has a third of each level
  expect_ratio(found$deviance, 2 * 315 * log(3))
})
