programme <- function(x, y, lower, upper) {
  z <- cbind(1, x)
  p <- ncol(x)
  quadprog::solve.QP(
    crossprod(z), crossprod(z, y), rbind(0, cbind(diag(p), -diag(p))),
    c(rep_len(lower, p), -rep_len(upper, p))
  )$solution
}

test_that("with every column kept, bounds solve the quadratic programme", {
  for (seed in 1:6) {
    set.seed(seed)
    data <- simulate(300, 25, beta = rnorm(25, sd = 0.3), rho = 0.9)
    lower <- sample(c(-9, -0.1, 0, 0.05), 25, TRUE)
    upper <- lower + sample(c(0.2, 20), 25, TRUE)
    fit <- stream(data, 40, keep = TRUE, lower = lower, upper = upper)
    expected <- programme(data$x, data$y, lower, upper)
    expect_equal(unname(coef(fit)), expected, tolerance = 1e-8)
  }
})

test_that("selection finds the best model that the bounds allow", {
  for (family in all_families) {
    set.seed(1)
    data <- simulate(4000, 30, family, c(0.6, 0, 0, 0, -0.4, 0, 0, 0, 0.5), 0)
    fit <- stream(data, 250, lower = 0, upper = c(x9 = 0.3))
    expect_equal(selected(fit), c("x1", "x9"))
    expect_identical(coef(fit)[["x9"]], 0.3)
    data$offset <- 0.3 * data$x[, 9]
    peer <- oracle(data, 1)$coefficients
    expect_equal(coef(fit)[1:2], peer, tolerance = 0.02)
    expect_true(is.na(coef(summary(fit))["x9", "Std. Error"]))
    expect_output(print(fit), "At a bound: `x9`")
  }
})

test_that("a bound holds under every way of fitting", {
  set.seed(2)
  data <- simulate(2000, 30, "binomial", rho = 0.6)
  run <- function(...) stream(data, 250, lower = 0, ...)
  fits <- list(
    run(tune = "prediction"), run(penalty = "elastic"),
    run(control = adiht_control(working_set = 8, hold = 0, forget = 0.95)),
    adiht_merge(run(), unserialize(serialize(run(), NULL)))
  )
  for (fit in fits) {
    expect_gte(min(coef(fit)[-1], coef(fit, size = 1)[-1]), 0)
    expect_gt(coef(fit)[["x1"]], 0)
  }
  fit <- start_on(data, 1:2000, penalty = "lasso", lower = 0, upper = 0.2)
  peer <- precise_glmnet(
    data$x, data$y, "binomial",
    lambda = glance(fit)$lambda, lower.limits = 0, upper.limits = 0.2,
    thresh = 1e-14
  )
  expect_equal(coef(fit), coef(peer)[, 1], tolerance = 1e-5)
})

factors <- function(n, family = "gaussian") {
  data <- data.frame(lapply(1:12, function(k) letters[sample(8, n, TRUE)]))
  names(data) <- LETTERS[1:12]
  data$u <- runif(n)
  sign <- function(x) ifelse(x < "e", 1, -1)
  size <- 3 * sqrt(8 / n) * (1 + (family == "binomial"))
  eta <- size * (sign(data$A) + sign(data$B)) + sin(6 * data$u)
  cbind(data, y = respond(eta, family))
}

test_that("terms enter whole, though their columns are too weak alone", {
  for (family in all_families) {
    set.seed(3)
    data <- factors(4000, family)
    formula <- y ~ . - u + splines::ns(u, 4, Boundary.knots = 0:1)
    run <- function(data, ...) {
      stream_frame(formula, data, 500, family, groups = "terms", ...)
    }
    fit <- run(data)
    terms <- c(rep(c("A", "B"), each = 7), rep("s", 4))
    expect_equal(substr(selected(fit), 1, 1), terms)
    x <- model.matrix(fit, data)[, -1]
    expect_lt(gap_of(fit, x, data$y, family), 0.3)
    alone <- stream_frame(formula, data, 500, family)
    expect_lt(length(selected(alone)), 18)
    others <- list(
      run(data, control = adiht_control(working_set = 40)),
      run(data, penalty = "lasso")
    )
    for (other in others) {
      expect_equal(selected(other), selected(fit))
    }
  }
  expect_equal(adiht_path(fit, 18)$size, c(0, 4, 11, 18))
  expect_error(coef(fit, size = 5), "group enters whole")
})

test_that("a group's threshold is the chi-square for its size", {
  set.seed(4)
  data <- data.frame(g = gl(8, 1, 4000), noise = rnorm(4000))
  data$noise <- residuals(lm(noise ~ g, data))
  threshold <- 2 * log(2 * log(4000))
  needed <- qchisq(pchisq(threshold, 1), 7)
  enters <- vapply(c(0.95, 1.05), function(share) {
    effect <- sqrt(share * needed / 4000) * sd(data$noise)
    data$y <- data$noise + effect * c(1, -1)
    glance(adiht(y ~ g, data, groups = "terms"))$size
  }, 0)
  expect_equal(enters, c(0, 7))
})

test_that("the lasso on groups meets its optimality conditions", {
  set.seed(5)
  data <- simulate(500, 12, beta = c(0.3, 0.3, 0, 0.4), rho = 0.7)
  groups <- rep(1:4, each = 3)
  fit <- start_on(data, 1:500, groups = groups, penalty = "lasso")
  scores <- crossprod(scale(data$x), data$y - predict(fit, data$x))
  norms <- sqrt(c(rowsum(scores^2, groups)))
  expect_equal(selected(fit), paste0("x", 1:6))
  expect_equal(norms[1], norms[2], tolerance = 1e-4)
  expect_lt(max(norms[3:4]), norms[1])
  beta <- coef(fit)[2:4] * apply(data$x[, 1:3], 2, sd)
  expect_equal(
    beta / sqrt(sum(beta^2)), scores[1:3, 1] / norms[1], tolerance = 1e-4
  )
})

test_that("new levels join their group, and keep its bounds", {
  set.seed(6)
  data <- factors(3000)[c("A", "C", "y")]
  data$A[2001:2010] <- data$C[2011:2020] <- "z"
  data$y[2011:2020] <- -3
  halves <- split(data, rep(1:2, each = 1500))
  for (groups in list("terms", rep(1:2, each = 7), c(A = "one"))) {
    expect_true(
      "Az" %in% selected(stream_frame(y ~ ., data, 500, groups = groups))
    )
  }
  fits <- lapply(halves, function(half) adiht(y ~ ., half, groups = "terms"))
  expect_true("Az" %in% selected(adiht_merge(fits)))
  expect_lt(coef(stream_frame(y ~ ., data, 500))[["Cz"]], -2)
  expect_equal(
    coef(stream_frame(y ~ ., data, 500, lower = c(C = 0)))[["Cz"]], 0
  )
})

test_that("a term may be named while it has only one level", {
  data <- data.frame(
    g = rep(c("a", "b"), each = 50), y = -(1:100 > 50) + sin(1:100)
  )
  expect_equal(
    coef(stream_frame(y ~ g, data, 50, lower = c(g = -0.5)))[[2]], -0.5
  )
})

test_that("bad groups and bounds are refused by name", {
  bad <- function(words, ...) {
    expect_error(
      adiht(mpg ~ wt + hp, mtcars, ...), words, class = "adiht_error"
    )
  }
  bad("3 values, but there are 2", groups = 1:3)
  bad("`nope`, which is no column", lower = c(nope = 0))
  bad("intercept is always free", upper = c("(Intercept)" = 0))
  bad("no value for `hp`", lower = c(0, 2), upper = 1)
  bad("must be numbers", lower = NA)
  bad("cannot go with `groups`", lower = 0, groups = "terms")
  schedule <- adiht_control(adiht_schedule(0.1, 0.5, 1, 0.1, 1))
  bad("cannot go with `lower`", lower = 0, control = schedule)
  fits <- lapply(
    c(0, -1), function(lower) adiht(mpg ~ ., mtcars, lower = lower)
  )
  expect_error(adiht_merge(fits), "groups or bounds")
})
