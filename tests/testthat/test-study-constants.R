# A quick run of each study in the vignette guards its claim.
folder <- system.file("studies", package = "adiht")
for (file in dir(folder, "R$", full.names = TRUE)) {
  source(file, local = TRUE)
}

# Runs code with the historical gradient dropped from Inter.
without_gradient <- function(code) {
  namespace <- asNamespace("adiht")
  original <- namespace$accumulate
  unlockBinding("accumulate", namespace)
  on.exit(namespace$accumulate <- original)
  namespace$accumulate <- function(...) {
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

test_that("without a fault, the plain algorithm has the package's iterates", {
  for (family in c("gaussian", "binomial")) {
    set.seed(1)
    design <- adiht_design(family, 12, 3, 0.6, rep(150, 3), "autoregressive")
    data <- lapply(1:3, \(b) c(adiht_draw(design, b), copies = 1))
    schedule <- theorem_schedule(family)$schedule
    learn <- plain_algorithm1(family, 12, schedule)
    expected <- lapply(data, function(b) learn(b$x, b$y))
    expect_gt(sum(expected[[3]] != 0), 0)
    expect_equal(
      traced_iterates(data, family, schedule), expected, ignore_attr = TRUE
    )
  }
})

test_that("the schedule's step and decay are in Theorem 3's ranges", {
  schedule <- theorem_schedule("gaussian")$schedule
  asked <- theorem_ranges(1, schedule$kappa)
  expect_equal(asked$eta, c(2, 4) / 5)
  expect_equal(findInterval(100 * schedule$eta(1, 100, 5), asked$eta), 1)
  expect_equal(findInterval(schedule$kappa, asked$kappa), 1)
  # The closed forms in the theorem's proof
  c_s <- ((1 + 4 * (1 + 1 / 0.85)) / (1 + 4 * (1 - 1 / 0.85)))^2
  expect_equal(c(asked$l0, asked$floor), c(1 + c_s, 4 * 16 / 5 * sqrt(c_s)))
  first <- rows_needed(5, 100, 10, 1)[["first"]]
  expect_equal(sqrt(first), 5 * log(first)^2)
})

test_that("Theorems 1 and 2 hold for the logistic, and the controls fail", {
  controls <- c("short step", "low floor", "soft threshold", "expanded at zero")
  run <- study_bounds(63, 1e11, 4, c(0.5, -0.25), 0.9, 2, "binomial", controls)
  expect_true(all(c(run$assumptions, run$checks["Algorithm 1", ]) <= 1))
  expect_true(all(diag(run$checks[controls, c(1, 3, 4, 2)]) > 1))
  small <- study_bounds(7, 1e4, 4, c(0.5, -0.25), 0.9, 2, "binomial")
  expect_gt(small$assumptions[3], 1)
})

test_that("Theorem 1: the l2 bound holds at every iteration of every batch", {
  expect_rests_on_gradient(function() {
    study_bounds(7, 1e4, 80, c(3, 0.5), 0.9)$checks[, "Theorem 1, l2"] <= 1
  })
})

test_that("a warm start begins at the last estimate, and meets the bounds", {
  run <- study_bounds(63, 1e11, 3, c(0.5, -0.25), 0.9, 2, "binomial",
    starts = "warm"
  )
  steps <- run$steps
  expect_identical(
    steps$error[steps$iteration == 0][-1], steps$error[steps$last == 1][-3]
  )
  expect_true(all(run$checks["Algorithm 1, warm", ] <= 1))
})

test_that("a claim of high probability is judged by the share of streams", {
  study <- expand.grid(batch = 1:2, replicate = 1:10, method = c("a", "b"))
  # Both means are far below 1. One stream of `a` is over, and two of `b`.
  ratios <- replace(rep(0.1, 40), c(1, 2, 21, 24), c(2, 1.5, 1.5, NA))
  expect_equal(
    by_streams(study, ratios, 0.9, trivial = 5),
    list(ratio = c(a = 0.1, b = 1.5), share = c(a = 0.9, b = 0.8))
  )
  expect_equal(by_streams(study, ratios, 0.99, 5)$ratio, c(a = 2, b = Inf))
  later <- by_streams(study, ratios, 0.9, 5, counted = study$batch == 2)
  expect_equal(later$share, c(a = 0.9, b = 0.9))
  # A bound that zero meets can be failed, but not passed.
  expect_equal(by_streams(study, ratios, 0.9, 0.5)$ratio, c(a = NA, b = 1.5))
  expect_true(all(is.na(unlist(by_streams(study, ratios, 0.9, 5, FALSE)))))
  expect_true(all(is.na(unlist(by_streams(study, ratios, -1, 5)))))
})

test_that("the zero estimator's ratios are those of the stated bounds", {
  zero <- "zero estimator"
  run <- study_oracle("gaussian", 0.5, 10, 1, p = 40, controls = zero)
  expect_equal(unname(run$checks[zero, 1:2]), c(
    sqrt(8 * 0.25) / sqrt(6 * (8 + log(2 * 10^2 / 0.05)) / 1000),
    8 / (8 / log(10 * 40) + 1)
  ))
  run <- study_rate(1, 10, 20, 1, controls = zero)
  expect_equal(
    run$checks[zero, 1], 0.6 / (4 * 0.84 * sqrt(log(200) / (0.2 * 2000)))
  )
})

test_that("the self-tuned schedule passes the checks of Theorems 3 and 4", {
  runs <- list(
    study_rate(5, 30, 120, 2, "self_tuned", seed = 12),
    study_oracle("gaussian", 0.4, 15, 5, "self_tuned", seed = 13)
  )
  for (run in runs) expect_true(all(run$checks["self_tuned", ] <= 1))
})

test_that("Theorem 3: the scaled error and the support stay bounded", {
  expect_rests_on_gradient(\() all(study_rate(5, 20, 200, 2)$checks <= 1))
})

test_that("Theorem 4: a weaker signal reaches the oracle later", {
  for (family in c("gaussian", "binomial")) {
    signal <- if (family == "gaussian") 0.2 else 0.4
    strong <- study_oracle(family, signal, 30, 3, p = 30)
    expect_rests_on_gradient(function() {
      weak <- study_oracle(family, signal / 2, 110, 3, p = 30)
      all(weak$checks <= 1) && weak$crossing > 2 * strong$crossing
    })
  }
})

test_that("Inter matters for weak signals in small batches", {
  means <- study_inter(0.15, 50, 30, 1, p = 10, others = NULL)$means
  error <- setNames(means$error, means$method)
  expect_ratio(error[["Algorithm 1"]], error[["oracle"]], 1e-3)
  expect_gt(error[["no Inter, tuned"]], error[["oracle"]])
})

test_that("in the stored runs, each check and each control fails somewhere", {
  stored <- readRDS(file.path(folder, "results.rds"))
  runs <- c(stored$bounds[1:2], stored$rate[1], stored$oracle[1])
  failed <- lapply(runs, function(run) run$checks[faults, ] > 1)
  for (k in seq_along(runs)) {
    ours <- grepl("^Algorithm 1|^default", rownames(runs[[k]]$checks))
    expect_gt(sum(ours), 1)
    expect_true(all(runs[[k]]$checks[ours, ] <= 1))
    expect_true(any(failed[[k]]["zero estimator", ]))
    expect_true(all(colSums(failed[[k]]) > 0))
  }
  expect_true(all(rowSums(do.call(cbind, failed)) > 0))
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
