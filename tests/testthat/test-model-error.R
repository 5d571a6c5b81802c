shifting <- function(shift, n = 30000) {
  data <- simulate(n, 4, "poisson")
  data$y <- respond(0.8 * data$x[, 1] + shift * (1:n > n / 2), "poisson")
  data
}

test_that("the subsample's weights add up to the released rows", {
  set.seed(1)
  record <- read_record(stream(simulate(30000, 4, "poisson"), 1000))
  released <- 30000 - held_rows(record$held)
  expect_ratio(sum(sampling_weights(record)), released, 0.02)
  expect_lte(sampled_rows(record), 2000)
})

test_that("a shift's error is corrected, and what is left is told", {
  outcomes <- sapply(1:6, function(seed) {
    set.seed(seed)
    data <- shifting(-1.5)
    fit <- suppressWarnings(stream(data, 1000, keep = TRUE))
    peer <- glm(data$y ~ data$x, poisson)
    errors <- sqrt(diag(vcov(peer)) * read_record(fit)$noise$inflation)
    control <- adiht_control(hold = 0)
    plain <- suppressWarnings(
      stream(data, 1000, keep = TRUE, control = control)
    )
    c(
      found = mean(((coef(fit) - coef(peer)) / errors)^2),
      said = mean(summary(fit)$damage^2),
      plain = mean(((coef(plain) - coef(peer)) / errors)^2)
    )
  })
  rms <- sqrt(rowMeans(outcomes))
  expect_lt(rms[["found"]], rms[["plain"]] / 6)
  expect_lt(abs(log(rms[["found"]] / rms[["said"]])), log(2))
})

test_that("a summary that is all in the subsample is corrected exactly", {
  set.seed(2)
  for (family in c("poisson", "binomial")) {
    data <- simulate(1100, 3, family)
    data$y[1:600] <- respond(-data$x[1:600, 1], family)
    fit <- start_on(data, 1:600, keep = TRUE)
    draft <- draft_of(fit)
    risks <- list(risk = numeric(600))
    commit(fit$state, accumulate(draft, sampled = 1e4, judged = risks))
    suppressWarnings(feed(fit, data, list(601:1100)))
    peer <- oracle(data)
    expect_ratio(coef(fit), peer$coefficients, 1e-5)
    expect_ratio(deviance(fit), peer$deviance, 1e-8)
  }
})

test_that("an error that is left gets a warning, once, and is printed", {
  set.seed(2)
  halves <- lapply(c(-2, 2), function(intercept) {
    stream(simulate(15000, 5, "poisson", intercept = intercept), 1000)
  })
  expect_warning(
    fit <- adiht_merge(halves), "`passes`",
    class = "adiht_warning_damage"
  )
  expect_silent(warn_error(fit))
  expect_output(print(summary(fit)), "`passes`")
})

test_that("with no subsample, the error is still estimated", {
  set.seed(3)
  error <- function(shift) {
    control <- adiht_control(hold = 0)
    fit <- suppressWarnings(stream(shifting(shift), 1000, control = control))
    max(summary(fit)$damage)
  }
  expect_lt(error(0), 0.5)
  expect_gt(error(1), 1.5)
})

test_that("rows sorted by class never give a fit worse than the intercept", {
  set.seed(4)
  data <- simulate(30000, 4, "binomial")
  rows <- order(data$y)
  data[c("x", "y")] <- list(data$x[rows, ], data$y[rows])
  expect_warning(fit <- stream(data, 1000), class = "adiht_warning_stream")
  peer <- oracle(data, 1:3)
  found <- -2 * sum(dbinom(data$y, 1, predict(fit, data$x, "response"), TRUE))
  expect_lt(found - peer$deviance, 0.1 * (peer$null.deviance - peer$deviance))
})

test_that("a scale that was taken from too few rows is warned of", {
  control <- adiht_control(hold = 0)
  start <- \(rows) adiht(mag ~ depth, rows, quantile_loss(), control = control)
  for (later in list(3:4, 3:1000)) {
    fit <- start(quakes[1:2, ])
    expect_warning(
      partial_fit(fit, quakes[later, ]), "`hold`",
      class = "adiht_warning_damage"
    )
  }
  expect_silent(partial_fit(start(quakes[1:100, ]), quakes[101:102, ]))
})

test_that("a probit outlier is treated as glm() treats it, and named", {
  set.seed(5)
  x <- c(400, rnorm(19999))
  y <- c(0, rbinom(19999, 1, pnorm(x[-1])))
  expect_warning(
    fit <- adiht(x, y, binomial("probit")), "1 row",
    class = "adiht_warning_outlier"
  )
  peer <- suppressWarnings(glm(y ~ x, binomial("probit"), epsilon = 1e-12))
  expect_ratio(coef(fit), coef(peer), 1e-4)
  expect_warning(adiht(x, y, binomial("cloglog")), "logit")
  expect_silent(adiht(x[-1], y[-1], binomial("probit")))
})

test_that("a point that keeps jumping does not wear the evidence away", {
  set.seed(3)
  data <- simulate(3000, 600, "binomial", rep(0.5, 10), rho = 0.5)
  fit <- stream(data, 100, control = adiht_control(hold = 0))
  expect_identical(selected(fit), paste0("x", 1:10))
  information <- sum(oracle(data, 1:10)$weights)
  expect_gt(read_record(fit)$information, 0.7 * information)
})

test_that("rows that went before the effects were found lose weight", {
  set.seed(3)
  design <- adiht_design(
    "binomial", 2000, 40, c(0.5, -0.5), 200, columns = "uniform"
  )
  batches <- replicate(50, adiht_draw(design), simplify = FALSE)
  data <- list(
    x = do.call(rbind, lapply(batches, `[[`, "x")),
    y = unlist(lapply(batches, `[[`, "y")), family = "binomial"
  )
  control <- adiht_control(working_set = 200, hold = 500)
  slopes <- coef(suppressWarnings(stream(data, 200, control = control)))[-1]
  best <- oracle(data, 1:40)$coefficients[-1]
  expect_lt(
    sum((slopes - design$beta)^2), 1.25^2 * sum((best - design$beta[1:40])^2)
  )
})

test_that("one sampled row does not give a rare column the error of hundreds", {
  set.seed(1)
  n <- 30000
  rare <- Matrix::sparseMatrix(1:3000, rep(1:1000, 3), dims = c(n, 1000))
  x <- cbind(matrix(rnorm(2 * n, 1), n), 1 * rare[sample(n), ])
  colnames(x) <- paste0("x", 1:1002)
  data <- list(x = x, y = rbinom(n, 1, plogis(x[, 1])), family = "binomial")
  control <- adiht_control(hold = 500)
  fit <- suppressWarnings(stream(data, 3000, control = control))
  record <- read_record(fit)
  beta <- replace(record$beta, 1, record$beta[1] - 2)
  plain <- linearisation_error(record, fit$state, beta, seq_along(beta))
  shrunk <- error_tangent(record, fit$state, beta)$gradient
  # Each has three rows, and a row's slope is off by less than one.
  sampled <- join_blocks(record$subsample$rows)$x
  once <- 1 + which(Matrix::colSums(sampled != 0) == 1)
  expect_gt(max(abs(plain$gradient[once])), 5)
  expect_lt(max(abs(shrunk[once])), 3)
  expect_identical(shrunk[1:2], plain$gradient[1:2])
})

test_that("an error is measured by the Newton step that would remove it", {
  # The baseline is rare, so each other level's contrast is nearly its error.
  set.seed(1)
  data <- data.frame(g = factor(sample(8, 12000, TRUE, c(1, rep(10, 7)))))
  data$y <- rbinom(12000, 1, plogis(as.integer(data$g) / 4 - 1))
  draft <- draft_of(adiht_stream(y ~ g, data, binomial, 1000, keep = TRUE))
  error <- linearisation_error(
    draft$record, draft$state, draft$record$beta, 1:8
  )
  covariance <- vcov(glm(y ~ g, binomial, data))
  gradient <- c(10, numeric(7))
  step <- drop(covariance %*% gradient) / sqrt(diag(covariance))
  expect_ratio(error$moves(gradient), unname(step), 0.02)
})
