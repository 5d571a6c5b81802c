set.seed(1)
year <- data.frame(day = rep(1:365, each = 2), g = paste(gl(5, 146)))
year$y <- sin(year$day / 58) + rnorm(730)

test_that("a stream that outgrows a basis is warned of, once", {
  formulas <- c(
    y ~ splines::ns(day, 6), y ~ splines::ns(log(day), 3) + g, y ~ poly(day, 8),
    y ~ splines::ns(day, 6, Boundary.knots = c(1, 365))
  )
  for (formula in formulas) {
    for (size in c(5, 315)) {
      fit <- adiht(formula, year[1:100, ])
      warned <- 0
      withCallingHandlers(
        for (i in batches_of(630, size)) partial_fit(fit, year[100 + i, ]),
        adiht_warning_formula = function(w) {
          expect_match(conditionMessage(w), "day.*outside")
          warned <<- warned + 1
          invokeRestart("muffleWarning")
        },
        adiht_warning_stream = function(w) invokeRestart("muffleWarning")
      )
      expect_equal(warned, 1)
    }
  }
})

test_that("given knots, a pilot or a random order leave nothing to warn of", {
  formula <- y ~ splines::ns(day, knots = 180, Boundary.knots = c(1, 365))
  expect_silent(fit <- suppressWarnings(
    stream_frame(formula, year, 365, keep = TRUE), "adiht_warning_stream"
  ))
  expect_equal(coef(fit), coef(lm(formula, year)))
  formula <- y ~ splines::ns(day, 4)
  expect_silent(fit <- adiht_stream(formula, year, "gaussian", 50, keep = TRUE))
  expect_equal(coef(fit), coef(lm(formula, year)))
  shuffled <- year[sample(730), ]
  expect_silent(fit <- stream_frame(formula, shuffled, 20, keep = TRUE))
  expect_equal(coef(fit), coef(lm(terms(lm(formula, shuffled[1:20, ])), year)))
})

test_that("rows just outside a pilot's range do not hinder a later pass", {
  data <- data.frame(x = sort(rexp(12000)))
  data$y <- rpois(12000, exp(sin(data$x)))
  fit <- adiht_stream(
    y ~ splines::ns(x, 3), data, poisson, keep = TRUE, passes = 3
  )
  expected <- glm(terms(fit), poisson, data)
  expect_equal(coef(fit), coef(expected), tolerance = 1e-4)
})
