logistic_rows <- list(
  value = function(y, eta) log1p(exp(eta)) - y * eta,
  gradient = function(y, eta) plogis(eta) - y,
  hessian = function(y, eta) dlogis(eta)
)
logistic_batch <- list(
  value = function(beta, x, y) sum(log1p(exp(x %*% beta)) - y * x %*% beta),
  gradient = function(beta, x, y) crossprod(x, plogis(x %*% beta) - y),
  hessian = function(beta, x, y) crossprod(x, c(dlogis(x %*% beta)) * x),
  type = "batch"
)

for (parts in list(logistic_rows, logistic_batch)) {
  form <- if (is.null(parts$type)) "row" else "batch"

  test_that(paste("a custom logistic loss gives the binomial fit:", form), {
    set.seed(1)
    data <- simulate(1200, 12, "binomial")
    schedule <- adiht_schedule(function(b, n, p) 2 / n, 0.8, 2, 0.2, 2)
    for (intercept in c(TRUE, FALSE)) {
      for (settings in list(list(), list(schedule = schedule, forget = 0.9))) {
        control <- do.call(adiht_control, c(settings, sandwich = TRUE))
        run <- function(family) {
          data$family <- family
          stream(data, 300, intercept = intercept, control = control)
        }
        fit <- run(do.call(custom_loss, parts))
        expected <- run("binomial")
        expect_equal(
          contents(fit)[-3], contents(expected)[-3], tolerance = 1e-6
        )
        expect_equal(adiht_history(fit)$loss, adiht_history(expected)$loss)
        expect_equal(confint(fit), confint(expected), tolerance = 1e-6)
      }
    }
  })

  test_that(paste("the units of a loss do not matter:", form), {
    set.seed(2)
    data <- simulate(600, 12, "binomial")
    for (factor in c(1e-4, 1e4)) {
      scaled <- lapply(parts, function(fun) {
        if (is.function(fun)) function(...) factor * fun(...) else fun
      })
      data$family <- do.call(custom_loss, scaled)
      expect_identical(selected(stream(data, 300)), c("x1", "x2", "x3"))
    }
  })

  test_that(paste("wrong derivatives and shapes are refused:", form), {
    set.seed(3)
    data <- simulate(100, 4, "binomial")
    refuse <- function(name, wrong, words) {
      data$family <- do.call(custom_loss, replace(parts, name, list(wrong)))
      expect_error(stream(data), words, class = "adiht_error_loss")
    }
    refuse("gradient", \(...) -parts$gradient(...), "`gradient` is not")
    refuse("hessian", \(...) 1.1 * parts$hessian(...), "`hessian` is not")
    refuse("hessian", \(...) 1:2, "hessian must be")
    refuse("value", \(...) "a", "value must be")
  })

  test_that(paste("an error inside the loss leaves the fit unchanged:", form), {
    set.seed(4)
    data <- simulate(200, 4, "binomial")
    hessian <- parts$hessian
    fragile <- function(...) {
      if (isTRUE(getOption("adiht.test.fail"))) stop("out of cheese")
      hessian(...)
    }
    data$family <- do.call(
      custom_loss, replace(parts, "hessian", list(fragile))
    )
    fit <- start_on(data, 1:100)
    before <- contents(fit)
    withr::with_options(list(adiht.test.fail = TRUE), expect_error(
      feed(fit, data, list(101:200)), "out of cheese",
      class = "adiht_error_loss"
    ))
    expect_identical(contents(fit), before)
    expect_identical(
      contents(feed(fit, data, list(101:200))), contents(stream(data))
    )
  })
}

test_that("a loss that is not a sum over rows is taken as a likelihood", {
  # Least squares with an intercept of its own for each batch
  centre <- function(x) scale(x, scale = FALSE)
  within <- custom_loss(
    function(beta, x, y) sum(centre(y - x %*% beta)^2) / 2,
    function(beta, x, y) crossprod(centre(x), x %*% beta - y),
    function(beta, x, y) crossprod(centre(x)),
    type = "batch"
  )
  set.seed(5)
  data <- modifyList(simulate(400, 8), list(family = within))
  batch <- gl(20, 20)
  data$y <- data$y + 10 * rnorm(20)[batch]
  fit <- stream(data, 20, intercept = FALSE, control = adiht_control(hold = 0))
  expected <- summary(lm(data$y ~ data$x[, 1:3] + batch))
  expect_identical(selected(fit), c("x1", "x2", "x3"))
  expect_equal(coef(fit)[1:3], coef(expected)[2:4, 1], ignore_attr = TRUE)
  expect_equal(vcov(fit), expected$cov.unscaled[2:4, 2:4], ignore_attr = TRUE)
  expect_refused(
    fit, partial_fit(fit, data$x, data$y, offset = data$y), "argument", "offset"
  )
})
