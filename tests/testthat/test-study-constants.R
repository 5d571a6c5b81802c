# A quick run of each study in the vignette guards its claim.
folder <- system.file("studies", package = "adiht")
for (file in dir(folder, "R$", full.names = TRUE)) {
  source(file, local = TRUE)
}

# Runs code with the historical gradient dropped from Inter.
without_gradient <- function(code) {
  namespace <- asNamespace("adiht")
  original <- namespace$fold
  unlockBinding("fold", namespace)
  on.exit(namespace$fold <- original)
  namespace$fold <- function(...) {
    change <- original(...)
    change$record$past$inter[] <- 0
    change
  }
  code
}

expect_rests_on_gradient <- function(claim) {
  testthat::expect_true(claim())
  testthat::expect_false(without_gradient(claim()))
}

test_that("the constants are the paper's", {
  expect_equal(
    adiht_constants(1, 1, 0.75),
    list(C_beta = 20, C_e = 6, C_s = 25, C_p = 1440, eta = c(0.5, 1))
  )
  expect_error(adiht_constants(1, 3, 0.75), class = "adiht_error_argument")
})

test_that("Proposition 1: both bounds hold in the first two batches", {
  run <- study_bounds(150, 4000, 2, c(4, -2))
  expect_true(with(run$steps, all(error <= l2_bound & size <= run$l0_bound)))
  expect_lt(run$l0_bound, 150)
  expect_equal(tail(run$steps$size, 1), 2)
})

test_that("Theorem 1: the l2 bound holds at every iteration of every batch", {
  expect_rests_on_gradient(function() {
    steps <- study_bounds(4, 500, 500, c(3, 0.7), kappa = 0.9)$steps
    all(steps$error <= steps$l2_bound)
  })
})

test_that("Theorem 3: the scaled error and the support stay bounded", {
  expect_rests_on_gradient(function() {
    run <- study_rate(5, 20, 600, 3)
    run$worst < 3.5 && run$largest <= 10 && run$slopes[, "slope"] < -0.4
  })
})

test_that("Theorems 2 and 4: a weaker signal reaches the oracle later", {
  for (family in c("gaussian", "binomial")) {
    signal <- if (family == "gaussian") 0.2 else 0.4
    expect_rests_on_gradient(function() {
      strong <- study_oracle(family, signal, 40, 4, p = 30)
      weak <- study_oracle(family, signal / 2, 150, 4, p = 30)
      isTRUE(weak$crossing > 2 * strong$crossing) &&
        weak$means$false_negatives[weak$means$batch == 150][1] == 0
    })
  }
})

test_that("section 2.2: our score is right to second order", {
  expect_rests_on_gradient(function() {
    slopes <- study_score(8000 * 4^(0:2), 3, "lasso", 1:4)$slopes[, "slope"]
    all(abs(slopes - c(2, 1)) < 0.3)
  })
})

test_that("Question 3: both starts reach the oracle, if they iterate enough", {
  means <- study_stopping(40, 4, refine = c(0, 8))
  error <- with(means[means$batch == 40, ], setNames(error, method))
  expect_lt(
    max(error[c("cold, refine 8", "warm, refine 8")]), 1.5 * error[["oracle"]]
  )
  expect_gt(error[["cold, refine 0"]], 2 * error[["oracle"]])
})

test_that("the authors' design: we match the oracle, and beat the lasso", {
  methods <- c("oracle", "adiht", "lasso")
  means <- study_authors("binomial", methods, 2, p = 100)$means
  error <- means$error[means$batch == 12]
  expect_lt(error[2], 1.05 * error[1])
  expect_gt(error[3], 1.2 * error[1])
})
