test_that("with every column kept, a gaussian stream equals lm()", {
  set.seed(1)
  data <- simulate(300, 12)
  data$weights <- rexp(300)
  data$offset <- rnorm(300)
  expected <- with(data, lm(y ~ x, weights = weights, offset = offset))
  for (size in c(1, 7, 100)) {
    expect_equal(
      coef(stream(data, size, keep = 1:12)), coef(expected),
      tolerance = 1e-10, ignore_attr = TRUE
    )
  }
  expect_equal(
    coef(stream(data, keep = 1:12, intercept = FALSE)),
    coef(update(expected, . ~ . - 1, data = data)),
    tolerance = 1e-10, ignore_attr = TRUE
  )
})

for (family in all_families) {
  test_that(paste("a single batch equals glm():", family), {
    set.seed(2)
    data <- simulate(600, 15, family)
    data$weights <- rpois(600, 2) + 1
    data$offset <- rnorm(600, sd = 0.2)
    expect_equal(
      coef(stream(data, 600, keep = 1:15)), oracle(data)$coefficients,
      tolerance = 1e-9
    )
    fit <- stream(data, 600)
    expect_equal(
      coef(fit)[coef(fit) != 0], oracle(data, selected(fit))$coefficients,
      tolerance = 1e-9
    )
  })

  test_that(paste("a stream ends at the oracle:", family), {
    set.seed(3)
    data <- simulate(6000, 200, family)
    expect_no_warning(fit <- stream(data, 150))
    expect_identical(selected(fit), c("x1", "x2", "x3"))
    expect_equal(
      coef(fit)[1:4], oracle(data, 1:3)$coefficients, tolerance = 0.01
    )
  })

  test_that(paste("pure noise selects nothing:", family), {
    set.seed(4)
    sizes <- replicate(20, {
      length(selected(stream(simulate(400, 100, family, beta = 0))))
    })
    expect_gte(mean(sizes == 0), 0.9)
  })
}

test_that("kept columns stay, by name or position", {
  set.seed(5)
  data <- simulate(500, 20)
  expect_identical(selected(stream(data, keep = "x9")), paste0("x", c(1:3, 9)))
  expect_identical(
    coef(stream(data, keep = 9)), coef(stream(data, keep = "x9"))
  )
  expect_error(stream(data, keep = "z"), "`z`", class = "adiht_error_column")
  expect_error(stream(data, keep = 21), class = "adiht_error_argument")
})

test_that("p may be far above the rows", {
  set.seed(6)
  data <- simulate(120, 2000, beta = c(3, -3, 3, 3, -3), rho = 0)
  expect_identical(selected(stream(data, 10)), paste0("x", 1:5))
})

test_that("strongly correlated columns that mask each other are found", {
  set.seed(7)
  data <- simulate(4000, 100, beta = rep(c(0.5, -0.5), 5), rho = 0.9)
  expect_identical(selected(stream(data, 200)), paste0("x", 1:10))
})

test_that("an early wrong choice is undone", {
  set.seed(8)
  data <- simulate(3000, 10, beta = c(1, 1), rho = 0)
  data$x[, 10] <- data$x[, 1] + data$x[, 2] + rnorm(3000, sd = 0.2)
  fit <- start_on(data, 1:60)
  expect_identical(selected(fit), "x10")
  feed(fit, data, batches_of(3000, 60)[-1])
  expect_identical(selected(fit), c("x1", "x2"))
})

test_that("the search finds the best of all subsets", {
  subsets <- as.matrix(expand.grid(rep(list(c(FALSE, TRUE)), 8)))
  for (seed in 1:10) {
    set.seed(seed)
    data <- simulate(200, 8, beta = rnorm(8, sd = 0.5), rho = 0.85)
    threshold <- 2 * log(2 * 8 * log(200))
    criterion <- apply(subsets, 1, function(s) {
      log(oracle(data, s)$deviance) - threshold * log(1 - sum(s) / 198)
    })
    expect_identical(
      selected(stream(data, 50)),
      colnames(data$x)[subsets[which.min(criterion), ]]
    )
  }
})

test_that("overdispersed counts do not bring in noise", {
  set.seed(9)
  data <- simulate(2000, 100, "poisson")
  data$y <- rnbinom(2000, size = 5, mu = exp(4 + data$x[, 1] / 4))
  expect_identical(selected(stream(data, 200)), "x1")
})

test_that("the default's iterates are those of hard thresholding pursuit", {
  set.seed(10)
  data <- simulate(4000, 30, "poisson", 0.6 * 0.6^(0:3), rho = 0)
  data$x[, 2] <- data$x[, 2] + 50
  for (size in c(Inf, 10)) {
    control <- adiht_control(trace = TRUE, working_set = size)
    fit <- stream(data, 4000, control = control)
    trace <- adiht_trace(fit)
    iterates <- as.matrix(trace$coefficients)
    expect_false(is.unsorted(rev(trace$steps$lambda[1:5]), strictly = TRUE))
    expect_equal(tail(trace$steps$lambda, 1), adiht_history(fit)$lambda)
    expect_equal(iterates[nrow(iterates), ], coef(fit))
    # The effects are far apart, so they pass the threshold one at a time.
    for (t in 1:3) {
      expected <- oracle(data, seq_len(t))$coefficients
      expect_ratio(iterates[t + 1, iterates[t + 1, ] != 0], expected, 1e-4)
    }
  }
})

test_that("the search stays where the summary can judge it", {
  # No column stands out until most of the others are in the model.
  beta <- rep(c(0.6, -0.6), 30)
  control <- adiht_control(hold = 500)
  for (seed in 1:2) {
    set.seed(seed)
    data <- simulate(2000, 150, "binomial", beta, rho = 0)
    best <- sqrt(sum((oracle(data, 1:60)$coefficients[-1] - beta)^2))
    for (groups in list(NULL, rep(1:50, each = 3))) {
      fit <- suppressWarnings(
        stream(data, 200, control = control, groups = groups)
      )
      slopes <- coef(fit)[-1]
      expect_lt(sqrt(sum((slopes - c(beta, numeric(90)))^2)), 2 * best)
    }
    expect_true(all(colSums(matrix(slopes != 0, 3)) %in% c(0, 3)))
  }
})
