test_that("random tables get glm()'s fit", {
  verdicts <- vapply(1:24, function(seed) {
    judge_table(any_table(seed, rows = 3000), list(hold = 1200))$verdict
  }, "")
  expect_false("wrong, silent" %in% verdicts)
  expect_gte(mean(verdicts[verdicts != "no peer"] == "right"), 0.8)
})

test_that("random tables get their peer's fit, for the other models too", {
  for (model in table_models[-1]) {
    found <- rbind(
      judge_table(any_table(2, model, 3000), list(hold = 900)),
      judge_table(any_table(3, model, 3000), list(hold = 900))
    )
    expect_lt(min(found$gap, na.rm = TRUE), 0.3, label = model)
    expect_false("wrong, silent" %in% found$verdict, label = model)
  }
})

test_that("the judge of those tables can tell a wrong fit", {
  task <- any_table(2, rows = 4000)
  task$keep <- TRUE
  fit <- suppressWarnings(stream_table(task))
  task$data$y <- rev(task$data$y)
  expect_gt(table_errors(task, fit)[["gap"]], 1)
})

test_that("a small subsample never replaces a good estimate by a poor one", {
  for (seed in 1:6) {
    set.seed(seed)
    data <- simulate(12000, 3, "binomial", beta = 0.1)
    for (hold in c(10, 160)) {
      control <- adiht_control(hold = hold)
      fit <- suppressWarnings(
        stream(data, 2000, keep = TRUE, control = control)
      )
      expect_lt(gap_of(fit, data$x, data$y, binomial), 0.3)
    }
  }
})

test_that("an estimate is absurd if it is worse than the intercept", {
  set.seed(1)
  record <- read_record(stream(simulate(8000, 3, "poisson"), 2000))
  expect_false(is_absurd(record))
  expect_true(is_absurd(with_beta(record, -record$beta)))
  expect_true(is_absurd(with_beta(record, 1000 * record$beta)))
  expect_true(is_absurd(replace(record, "deviance", -1e6)))
})

test_that("an absurd estimate's dispersion does not hide the error", {
  set.seed(1)
  draft <- draft_of(stream(simulate(20000, 3, "poisson"), 2000))
  record <- with_beta(draft$record, -draft$record$beta)
  draft$record <- with_noise(record, list(inflation = 1e20))
  safer <- with_safer_estimate(draft)
  expect_lt(dispersion_of(safer), 100)
  expect_gt(max(safer$error), tuning$warned_error)
})

test_that("a sampled row does not outweigh its whole level", {
  # Each level has 200 rows, and a sampled row stands for about 250.
  set.seed(12)
  n <- 60000
  level <- sample(300, n, TRUE)
  x <- Matrix::sparseMatrix(1:n, level, x = 1)
  y <- rbinom(n, 1, plogis(-1 - 2 * (level <= 30)))
  batches <- split(1:n, rep(1:20, each = 3000))
  fit <- adiht(x[0, ], y[0], "binomial", control = adiht_control(hold = 600))
  for (i in batches) suppressWarnings(partial_fit(fit, x[i, ], y[i]))
  expect_identical(unname(which(coef(fit)[-1] != 0)), 1:30)
  share <- tapply(y, level, mean)[1:30]
  z <- (coef(fit)[1] + coef(fit)[2:31] - qlogis(share)) *
    sqrt(tabulate(level)[1:30] * share * (1 - share))
  expect_lt(max(abs(z)), 1)

  draft <- draft_of(fit)
  overstated <- function(record) {
    sampled <- do.call(rbind, lapply(record$subsample$rows, `[[`, "x"))
    weights <- sampling_weights(record) * c(record$subsample$notes$curvature)
    max(as.vector(weights %*% sampled[, 1:30]) /
      expand_past(record, draft$state, record$beta, 2:31)$diagonal)
  }
  expect_gt(overstated(draft$record), 1.3)
  expect_lt(overstated(calibrated(draft$record, draft$state)), 1.05)
})
