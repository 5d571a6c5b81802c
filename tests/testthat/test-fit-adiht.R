# Each seed draws its own family, shape, batch size and settings.
random_case <- function(seed) {
  set.seed(seed)
  family <- all_families[seed %% 3 + 1]
  data <- simulate(
    sample(200:500, 1), sample(5:60, 1), family,
    beta = rnorm(5, sd = 0.35), rho = runif(1, 0, 0.8)
  )
  data$x[abs(data$x) < 0.5] <- 0
  data$weights <- if (seed %% 2) sample(3, nrow(data$x), TRUE)
  size <- sample(c(9, 50, 130), 1)
  settings <- list(
    tune = if (seed %% 5 == 0) "prediction" else "selection",
    penalty = if (seed %% 7 == 0) "lasso",
    control = adiht_control(hold = if (seed %% 4 == 0) 0)
  )
  # The candidates of a tuned fit are solved only roughly.
  list(data = data, tuned = seed %% 5 == 0, fit = function(data) {
    suppressWarnings(do.call(stream, c(list(data, size), settings)))
  })
}

test_that("rescaling and shifting columns changes no choice or prediction", {
  for (seed in 1:30) {
    case <- random_case(seed)
    moved <- case$data
    p <- ncol(moved$x)
    scale <- sample(c(-1, 1), p, TRUE) * 10^runif(p, -30, 30)
    shift <- sample(c(0, 1, -30, 1e4), p, TRUE)
    moved$x <- t((t(moved$x) + shift) * scale)
    original <- case$fit(case$data)
    fit <- case$fit(moved)
    expect_identical(selected(fit), selected(original))
    expect_equal(
      predict(fit, moved$x), predict(original, case$data$x),
      tolerance = if (case$tuned) 1e-3 else 1e-4
    )
  }
})

test_that("rescaling a gaussian response, or its weights, rescales the fit", {
  for (seed in seq(3, 45, 3)) {
    case <- random_case(seed)
    moved <- case$data
    scale <- 10^runif(1, -100, 100)
    moved$y <- scale * (moved$y + 1000)
    moved$weights <- if (!is.null(moved$weights)) moved$weights / 1e6
    expect_equal(
      coef(case$fit(moved))[-1] / scale, coef(case$fit(case$data))[-1],
      tolerance = 1e-5
    )
  }
})

test_that("the order of the columns does not matter", {
  for (seed in 1:12) {
    case <- random_case(seed)
    moved <- case$data
    moved$x <- moved$x[, sample(ncol(moved$x))]
    expected <- coef(case$fit(case$data))
    expect_equal(coef(case$fit(moved))[names(expected)], expected,
      tolerance = if (case$tuned) 1e-2 else 1e-4
    )
  }
})

test_that("sparse batches give the fit of dense ones", {
  for (seed in 1:24) {
    case <- random_case(seed)
    case$data$x[, 2] <- case$data$x[, 2] + 100
    moved <- case$data
    moved$x <- sparse(moved$x)
    # Sparse rows of a tuned fit wait longer, which its history shows.
    seen <- if (case$tuned) coef else contents
    expect_equal(
      seen(case$fit(moved)), seen(case$fit(case$data)),
      tolerance = if (case$tuned) 1e-3 else 1e-5
    )
  }
})

test_that("sparse and dense batches can alternate", {
  set.seed(1)
  data <- simulate(600, 10, "binomial")
  data$x[, 1] <- data$x[, 1] + 1e6
  fit <- start_on(data, 1:30)
  for (rows in batches_of(600, 30)[-1]) {
    x <- data$x[rows, ]
    partial_fit(fit, if (rows[1] %% 7 < 3) x else sparse(x), data$y[rows])
  }
  expect_equal(contents(fit), contents(stream(data, 30)))
})

test_that("the number of threads changes no bit", {
  set.seed(2)
  data <- simulate(1200, 700, "binomial")
  run <- function(threads) {
    control <- adiht_control(
      threads = threads, hold = 500, kernel = adiht_kernels()$available[1]
    )
    contents(stream(data, 400, tune = "prediction", control = control))
  }
  expect_identical(run(2), run(1))
})
