data <- refit_table(1000)
large <- refit_table(6000, 2)
few <- adiht_control(hold = 1500)

test_that("a smaller formula gives what lm() gives", {
  formula <- y ~ a * b + x * a + far + poly(u, 2) + offset(o)
  first <- data[1:200, ]
  fit <- adiht(formula, first, weights = w, keep = TRUE)
  partial_fit(fit, data[-(1:200), ])
  before <- coef(fit)
  changes <- c(
    . ~ . - far, . ~ . - a:x, . ~ . - x, . ~ . - a, . ~ . - b, . ~ . - 1,
    ~ . - poly(u, 2) - a:b, y ~ far + offset(o), . ~ offset(o),
    . ~ 0 + b + a:x + offset(o)
  )
  for (change in changes) {
    small <- update(fit, change)
    peer <- lm(update(formula, change), data, weights = w)
    expect_ratio(deviance(small), deviance(peer), 1e-8)
    expect_equal(df.residual(small), df.residual(peer))
    expect_equal(predict(small, data), fitted(peer), tolerance = 1e-8)
    expect_equal(names(coef(small)), names(coef(peer)))
    if (!"u" %in% all.vars(formula(small))) {
      expect_ratio(coef(small), coef(peer), 1e-8)
      expect_ratio(diag(vcov(small)), diag(vcov(peer)), 1e-8)
    }
  }
  expect_identical(coef(fit), before)
})

test_that("both fits go on learning, and the smaller is saved and merged", {
  fit <- in_batches(y ~ x * a + far + b, data[1:500, ], keep = TRUE)
  small <- update(fit, . ~ . - x:a - b)
  expect_equal(formula(small), y ~ x + a + far, ignore_attr = TRUE)
  rest <- data[501:1000, ]
  rest$a[1:20] <- "new"
  both <- rbind(data[1:500, ], rest)
  expected <- coef(lm(y ~ x + a + far, both))
  narrow <- rest[c("y", "x", "a", "far")]
  merged <- adiht_merge(small, adiht(y ~ x + a + far, narrow, keep = TRUE))
  small <- unserialize(serialize(small, NULL))
  expect_silent(partial_fit(small, narrow))
  expect_ratio(coef(small), expected, 1e-8)
  expect_ratio(coef(merged), expected, 1e-8)
  partial_fit(fit, rest)
  expect_ratio(deviance(fit), deviance(lm(y ~ x * a + far + b, both)), 1e-8)
  expect_output(print(summary(small)), "anew")
})

test_that("a matrix loses a column by its name", {
  x <- as.matrix(data[c("x", "far", "weak")])
  small <- update(adiht(x, data$y, keep = TRUE), . ~ . - far - 1)
  expected <- coef(lm(y ~ 0 + x + weak, data))
  expect_ratio(coef(small), expected, 1e-8)
  partial_fit(small, x, data$y)
  partial_fit(small, x[, -2], data$y)
  expect_ratio(coef(small), expected, 1e-8)
  expect_equal(predict(small, x), predict(small, x[, -2]))
  expect_named(
    coef(update(adiht(unname(x), data$y), "~ . - V1")),
    c("(Intercept)", "V2", "V3")
  )
  expect_refused(small, update(small, . ~ . + x:weak), "formula", "alone")
})

test_that("new settings give the fit that had them from the start", {
  formula <- y ~ x + far + weak + u + a
  fit <- in_batches(formula, data)
  settings <- list(
    list(keep = ~ u + a), list(groups = "terms"), list(upper = c(x = 0.5)),
    list(lower = c(u = 0.3)), list(penalty = "lasso")
  )
  for (given in settings) {
    refit <- do.call(update, c(list(fit), given))
    fresh <- do.call(in_batches, c(list(formula, data), given))
    expect_equal(coef(refit), coef(fresh), tolerance = 0.01)
    expect_equal(coef(refit) != 0, coef(fresh) != 0)
    expect_equal(
      coef(update(refit, . ~ . - weak)), coef(refit)[-4], tolerance = 0.01
    )
  }
  bounded <- update(fit, upper = c(x = 0.5), keep = "u")
  expect_equal(coef(update(bounded, upper = Inf, keep = NULL)), coef(fit))
  expect_false("x" %in% names(coef(update(bounded, . ~ . - x - u))))
})

test_that("a refit for prediction does as well as a stream", {
  set.seed(3)
  x <- matrix(rnorm(1500 * 80), 1500)
  truth <- rnorm(80, sd = 0.05)
  y <- drop(x %*% truth) + rnorm(1500)
  stream <- function(...) {
    fit <- adiht(x[1:300, ], y[1:300], ...)
    for (rows in split(301:1500, 1:4)) partial_fit(fit, x[rows, ], y[rows])
    fit
  }
  risk <- function(fit) sum((coef(fit)[-1] - truth)^2)
  fit <- stream()
  refit <- update(fit, tune = "prediction")
  expect_lt(risk(refit), 0.5 * risk(fit))
  expect_lt(risk(refit), 1.2 * risk(stream(tune = "prediction")))
  expect_lt(risk(update(refit, x[1:9, ], y[1:9])), 0.5 * risk(fit))
  expect_equal(coef(update(refit, tune = "selection")), coef(fit))
})

test_that("released rows are corrected, or there is a warning", {
  formula <- hit ~ x + far + weak + a
  fit <- in_batches(formula, large, "binomial", keep = TRUE, control = few)
  small <- expect_silent(update(fit, . ~ . - weak))
  peer <- glm(hit ~ x + far + a, binomial, large)
  expect_lt(distance_from(small, peer), 0.3)
  gain <- deviance(peer) - deviance(glm(formula, binomial, large))
  expect_lt(abs(sqrt(deviance(small) - deviance(fit)) - sqrt(gain)), 0.2)
  expect_warning(update(fit, . ~ . - x), class = "adiht_warning_damage")
  none <- update(fit, control = list(hold = 0))
  expect_equal(utils::tail(adiht_history(update(none, large[1, ]))$held, 1), 0)
  expect_refused(
    none, update(none, control = list(hold = 5000)), "argument", "hold"
  )
})

test_that("other families and losses are refitted", {
  cases <- list(
    list(class ~ x + far + weak + a, "multinomial"),
    list(cbind(time, hit) ~ x + far + weak + a, "cox"),
    list(count ~ x + far + weak + a, "negbin"),
    list(count ~ x + far + weak + a, quasipoisson()),
    list(y ~ x + far + weak + a, huber_loss()),
    list(y ~ x + far + weak + a, quantile_loss(0.5))
  )
  for (case in cases) {
    fit <- function(formula) {
      in_batches(formula, large, case[[2]], keep = TRUE, control = few)
    }
    small <- update(fit(case[[1]]), . ~ . - weak)
    peer <- fit(update(case[[1]], . ~ . - weak))
    gap <- flat_coefficients(small) - flat_coefficients(peer)
    expect_lt(max(abs(gap) / sqrt(diag(vcov(peer)))), 0.5)
    expect_ratio(diag(vcov(small)), diag(vcov(peer)), 0.1)
    expect_equal(nobs(update(small, large[1:50, names(large) != "weak"])), 6050)
  }
})

test_that("theta follows the smaller model", {
  skip_if_not_installed("MASS")
  fit <- in_batches(count ~ x + far, large, "negbin", control = few)
  small <- suppressWarnings(update(fit, . ~ . - x))
  expect_ratio(family(small)$theta, MASS::glm.nb(count ~ far, large)$theta, 0.2)
})

test_that("a working set and a schedule are refitted", {
  set.seed(4)
  x <- matrix(rnorm(1000 * 60), 1000)
  y <- x[, 1] + x[, 2] + rnorm(1000)
  controls <- list(
    adiht_control(working_set = 10, hold = 0),
    adiht_control(schedule = adiht_schedule())
  )
  for (control in controls) {
    fit <- adiht(x[1:500, ], y[1:500], control = control)
    partial_fit(fit, x[-(1:500), ], y[-(1:500)])
    small <- update(fit, . ~ . - V1)
    expect_ratio(coef(small)[["V2"]], coef(lm(y ~ x[, 2]))[[2]], 1e-3)
    expect_equal(nobs(update(small, x[1:9, -1], y[1:9])), 1009)
  }
  fit <- adiht(x, y, control = controls[[1]])
  expect_refused(fit, update(fit, keep = 1:20), "working_set", "Keeping")
})

test_that("what the summaries cannot give is refused", {
  data$r <- ordered(data$a)
  fit <- in_batches(y ~ x + r + b + offset(o), data)
  refused <- function(code, kind, words) expect_refused(fit, code, kind, words)
  refused(update(fit, . ~ . + u), "formula", "no `u`")
  refused(update(fit, . ~ . - typo), "formula", "no `typo`")
  refused(update(fit, . ~ . + I(x^2)), "formula", "no such term")
  refused(update(fit, . ~ . + r:b), "formula", "new columns")
  refused(update(fit, log(.) ~ .), "formula", "response")
  refused(update(fit, . ~ x), "formula", "offset")
  refused(update(fit, . ~ ., data = data), "argument", "takes no")
  refused(update(fit, data, keep = "x"), "argument", "takes no")
  refused(update(fit, formula = 3), "argument", "formula")
  refused(update(fit, keep = "u"), "column", "no column")
  refused(update(fit, control = list(sandwich = TRUE)), "argument", "sandwich")
  refused(update(fit, control = 1), "argument", "named list")
})

test_that("sandwich errors that have gone stale are warned of", {
  fit <- in_batches(
    y ~ x + weak, data, control = adiht_control(sandwich = TRUE, hold = 0)
  )
  expect_silent(update(fit, . ~ . - weak))
  expect_warning(update(fit, . ~ . - x), class = "adiht_warning_refit")
})

test_that("stale cluster-robust and model errors are warned of", {
  rows <- clustered_rows(4000)
  rows$case <- rbinom(4000, 1, plogis(2 * rows$x + rows$z / 2))
  start <- function(formula, ..., hold = 500) {
    adiht(formula, rows, ..., keep = TRUE, control = adiht_control(hold = hold))
  }
  said <- function(fit, formula) {
    paste(capture_warnings(update(fit, formula)), collapse = " ")
  }
  for (hold in c(0, 500)) {
    fit <- start(case ~ x + z + w + cluster(id), binomial(), hold = hold)
    expect_match(said(fit, . ~ . - x), "cluster-robust standard errors")
    expect_silent(update(fit, . ~ . - w))
  }
  fit <- start(case ~ x + z, binomial())
  expect_match(said(fit, . ~ . - x), "should be about 0.[78]")
  # A linear model's are exact.
  fit <- expect_silent(update(start(y ~ x + z + cluster(id)), . ~ . - x))
  expect_covariance(
    vcov(fit), covariance_by_hand(lm(y ~ z, rows), rows$id) * 3999 / 3998
  )
})

test_that("an argument in the wrong place or form is told its remedy", {
  fit <- adiht(mpg ~ wt, mtcars)
  refused <- \(code, hint) expect_error(code, hint, class = "adiht_error")
  refused(update(fit, cluster = ~cyl), "`cluster` cannot be added")
  refused(update(fit, . ~ 1, weights = cyl), "`weights` cannot be added")
  refused(update(fit, impute = TRUE), "`impute` cannot be added")
  refused(update(fit, mtcars, impute = TRUE), "`impute` cannot be added")
  x <- as.matrix(mtcars[-1])
  starts <- list(
    \(...) adiht(mpg ~ wt, mtcars, ...), \(...) adiht(x, mtcars$mpg, ...),
    \(...) adiht_stream(mpg ~ wt, mtcars, ...), \(...) update(fit, ...),
    \(...) adiht_shards(mpg ~ wt, list(mtcars), ...)
  )
  for (start in starts) {
    refused(start(focus = wt), "`focus` cannot .* quotes")
    refused(start(keep = c(wt, hp)), "`keep` cannot .* quotes")
    for (name in setdiff(names(formals(adiht_control)), "...")) {
      refused(
        do.call(start, setNames(list(1), name)),
        paste0("adiht_control\\(", name)
      )
    }
  }
  refused(adiht_stream(mpg ~ cyl, mtcars, factors = cyl), "quotes")
})
