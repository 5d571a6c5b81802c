shipped <- function(fit, ...) {
  unserialize(serialize(adiht_compact(fit, ...), NULL))
}
bytes <- function(fit) length(serialize(adiht_compact(fit), NULL))

test_that("random formulas predict as the fit and its model matrix do", {
  families <- list(
    gaussian(), binomial("probit"), poisson(), quasi(), Gamma("log")
  )
  more <- c("splines::ns(z, 3)", "as.integer(rank)", "interaction(f, flag)")
  for (seed in 100 + seq_len(as.integer(Sys.getenv("ADIHT_FORMULAS", 10)))) {
    own <- random_model(seed, families, more)
    small <- shipped(own$fit)
    quietly <- function(code) suppressWarnings(code, "adiht_warning_level")
    expect_same_predictions(
      quietly(predict(small, own$new, "response")),
      quietly(predict(own$fit, own$new, "response")),
      info = seed
    )
    x <- as.matrix(quietly(model.matrix(own$fit, own$new)))
    rows <- own$new[rownames(x), ]
    timed <- "offset" %in% all.names(formula(own$fit))
    offset <- if (timed) log(rows[[awkward_names[["days"]]]]) / 500 else 0
    # In the units of the data, the time and the intercept cancel to 1e-7.
    gaps <- quietly(predict(small, rows)) - x %*% coef(own$fit) - offset
    expect_lt(max(abs(gaps)), 1e-5)
  }
})

set.seed(1)
data <- data.frame(x = rnorm(300), z = rnorm(300), g = gl(3, 1, 300))
data$y <- rpois(300, exp(1 + data$x / 2))
data$class <- cut(data$x + rnorm(300), 3, c("low", "mid", "high"))

test_that("every family predicts every type", {
  squares <- custom_loss(
    \(y, eta) (y - eta)^2 / 2, \(y, eta) eta - y, \(y, eta) 1
  )
  fits <- list(
    adiht(y ~ x + z, data, "negbin"), adiht(y ~ x + z, data, squares),
    adiht(y ~ x + z, data, quantile_loss(0.3)),
    adiht(y ~ x + z, data, quasi(power(1 / 3), "mu")),
    adiht(class ~ x + z, data, binomial("cloglog")),
    adiht(class ~ x + z, data, hinge_loss()),
    adiht(class ~ x + z + g, data, "multinomial"),
    adiht(y ~ x + z, data, poisson(), offset = z / 9, tune = "prediction")
  )
  for (k in seq_along(fits)) {
    for (type in c("link", "response", if (k %in% 5:7) "class")) {
      expect_equal(
        predict(shipped(fits[[k]]), data, type), predict(fits[[k]], data, type),
        tolerance = 1e-12
      )
    }
    expect_lt(bytes(fits[[k]]), 4000)
  }
  skip_if_not_installed("survival")
  strata <- survival::strata
  fit <- adiht(survival::Surv(y + 1) ~ x + z + strata(g), data, "cox")
  expect_equal(
    predict(shipped(fit), data[c("x", "g")], "survival", times = 2:4),
    predict(fit, data, "survival", times = 2:4)
  )
  expect_equal(predict(shipped(fit), data["x"]), predict(fit, data))
})

test_that("it is small however wide the fit was, and holds no data", {
  x <- matrix(rnorm(200 * 300), 200)
  colnames(x) <- paste0("column", 1:300)
  y <- 3 * x[, 7] + sin(x[, 9]) * 4 + rnorm(200)
  expect_lt(bytes(adiht(x, y)), 2000)
  secret <- function(z) z + x[1]
  ns <- splines::ns
  wide <- data.frame(x, y)
  fit <- adiht(
    y ~ . + ns(column9, 2) + secret(column1), wide, keep = "ns(column9, 2)"
  )
  expect_lt(bytes(fit), 5000)
  expect_equal(predict(shipped(fit), wide[c(7, 9)]), predict(fit, wide))

  file <- withr::local_tempfile(fileext = ".csv")
  write.table(wide, file, sep = ",", row.names = FALSE, col.names = FALSE)
  fit <- adiht_stream(y ~ ., file, header = names(wide))
  expect_lt(bytes(fit), 3000)
  expect_equal(predict(shipped(fit), file), unname(predict(fit, wide)))
})

test_that("it is small however many levels a factor had", {
  n <- 1500
  labels <- paste(strrep("z", 40), 1:150) # 7 kB in all
  data <- data.frame(
    zip = sample(gl(150, 1, n, labels)), x = rnorm(n),
    sum = C(sample(gl(50, 1, n)), contr.sum), flag = rnorm(n) > 0
  )
  data$y <- with(data, rnorm(n) + 9 * (zip == labels[77]) +
    9 * x * (zip == labels[130]) + 9 * flag * (zip == labels[1]) +
    5 * (sum == 8) - 5 * (sum == 50))
  level <- labels[77]
  formulas <- c(
    y ~ zip + zip:x + sum, y ~ 0 + factor(zip) * x, y ~ sum + zip:flag,
    y ~ I(zip == level)
  )
  for (formula in formulas) {
    fit <- adiht(formula, data)
    expect_gt(sum(coef(fit) != 0), 1)
    expect_lt(bytes(fit), 5000)
    expect_same_predictions(
      expect_silent(predict(shipped(fit), data)), predict(fit, data)
    )
  }
  few <- shipped(adiht(y ~ g, transform(data, g = gl(3, 1, n)), keep = TRUE))
  expect_warning(predict(few, list(g = "new")), class = "adiht_warning_level")
})

test_that("it prints, keeps a `size`, and outlives updates of the fit", {
  fit <- adiht(y ~ x + z + g, data, poisson())
  small <- adiht_compact(fit)
  before <- predict(fit, data)
  expect_equal(coef(small), coef(fit)[1:2])
  expect_equal(nobs(small), 300)
  expect_output(print(small), "<adiht_compact> poisson.*1 of 4.*Reads `x`\\.")
  expect_equal(predict(shipped(fit, 3), data), predict(fit, data, size = 3))
  partial_fit(fit, data[1:50, ])
  expect_equal(predict(small, data), before)
})

test_that("whatever it cannot do says so", {
  small <- adiht_compact(adiht(y ~ x, data))
  calls <- expression(
    summary(small), confint(small), vcov(small), update(small, data),
    partial_fit(small, data), update(small, . ~ 1), anova(small), drop1(small),
    plot(small), logLik(small), AIC(small), deviance(small), tidy(small),
    glance(small), residuals(small, data), adiht_history(small),
    adiht_path(small), adiht_summaries(small), adiht_copy(small),
    adiht_merge(small, small), adiht_save(small, tempfile()),
    adiht_stream(small, data), predict(small, data, se.fit = TRUE),
    predict(small, data, size = 1), coef(small, size = 1), coef(small, 1),
    adiht_compact(small, 1)
  )
  for (call in calls) {
    expect_error(
      eval(call), class = "adiht_error_compact", label = deparse(call)
    )
  }
  expect_error(adiht_compact(lm(y ~ x, data)), class = "adiht_error_argument")
  empty <- adiht(y ~ x, data[0, ])
  expect_error(adiht_compact(empty), class = "adiht_error_empty")
  later <- replace(small, "format", compact_format + 1)
  expect_error(predict(later, data), "later", class = "adiht_error_state")
  small$model$beta <- 1
  expect_error(predict(small, data), "damaged", class = "adiht_error_state")
})

test_that("compact models of every format predict as their fits did", {
  for (format in seq_len(compact_format)) {
    saved <- readRDS(test_path("fixtures", paste0("compact-", format, ".rds")))
    expect_length(saved$models, 8)
    for (name in names(saved$models)) {
      model <- saved$models[[name]]
      expect_output(print(model), "<adiht_compact>")
      expect_equal(
        predict(model, compact_rows(), "response"), saved$predictions[[name]],
        tolerance = 1e-12
      )
    }
  }
})
