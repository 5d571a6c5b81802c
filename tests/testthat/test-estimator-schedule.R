# Algorithm 1 in plain R, line by line. Returns the state after each batch.
transcription <- function(data, batches, schedule, kept = FALSE) {
  family <- get(data$family)()
  p <- ncol(data$x)
  inter <- beta <- numeric(p)
  hess <- matrix(0, p, p)
  total <- 0
  lapply(seq_along(batches), function(b) {
    x <- data$x[batches[[b]], , drop = FALSE]
    y <- data$y[batches[[b]]]
    gradient <- function(beta) {
      drop(crossprod(x, family$linkinv(x %*% beta) - y))
    }
    total <<- total + nrow(x)
    if (schedule$start == "cold") beta <<- numeric(p)
    lambda <- schedule$lambda0
    floor <- schedule$lambda_inf(b, total, p)
    end <- log(floor / lambda, schedule$kappa) + schedule$refine * log(total)
    iterates <- beta
    t <- 0
    while (t < end) {
      h <- beta - schedule$eta(b, total, p) *
        (gradient(beta) + inter + drop(hess %*% beta))
      lambda <- max(schedule$kappa * lambda, floor)
      beta <<- h * (abs(h) >= lambda | kept)
      iterates <- rbind(iterates, beta)
      t <- t + 1
    }
    own <- crossprod(x, x * family$mu.eta(drop(x %*% beta)))
    inter <<- inter + gradient(beta) - drop(own %*% beta)
    hess <<- hess + own
    list(beta = beta, inter = inter, hess = hess, iterates = unname(iterates))
  })
}

paper_schedule <- function(family, start = "cold") {
  rate <- c(gaussian = 0.5, binomial = 1.5, poisson = 0.2)[[family]]
  adiht_schedule(
    eta = function(b, n, p) rate / n, kappa = 0.8, lambda0 = 3,
    lambda_inf = function(b, n, p) 0.8 * sqrt(rate * log(b * 30) / n),
    refine = 2, start = start
  )
}

for (family in all_families) {
  for (start in c("cold", "warm")) {
    test_that(paste("Algorithm 1 matches plain R:", family, start), {
      set.seed(1)
      data <- simulate(640, 30, family, intercept = 0)
      batches <- split(1:640, rep(1:5, c(150, 1, 89, 300, 100)))
      schedule <- paper_schedule(family, start)
      expected <- transcription(data, batches, schedule)
      fit <- start_on(
        data, batches[[1]],
        intercept = FALSE, control = adiht_control(schedule, trace = TRUE)
      )
      for (b in 1:5) {
        if (b > 1) feed(fit, data, batches[b])
        expect_equal(coef(fit), expected[[b]]$beta, tolerance = 1e-10)
        expect_equal(
          adiht_summaries(fit), expected[[b]][c("hess", "inter")],
          tolerance = 1e-10
        )
      }
      expect_true(all(c("x1", "x2", "x3") %in% selected(fit)))
      expect_lt(length(selected(fit)), 15)

      trace <- adiht_trace(fit)
      expect_equal(
        unname(as.matrix(trace$coefficients)),
        do.call(rbind, lapply(expected, `[[`, "iterates")),
        tolerance = 1e-10
      )
      expect_equal(trace$steps$lambda[1:3], 3 * 0.8^(0:2))
      expect_equal(sum(trace$steps$iteration == 0), 5)
    })
  }
}

test_that("the intercept and kept columns step but are not thresholded", {
  set.seed(2)
  data <- simulate(300, 30)
  schedule <- paper_schedule("gaussian")
  fit <- stream(data, keep = 9, control = adiht_control(schedule))
  data$x <- cbind("(Intercept)" = 1, data$x)
  expected <- transcription(
    data, batches_of(300, 100), schedule, 1:31 %in% c(1, 10)
  )
  expect_equal(coef(fit), expected[[3]]$beta, tolerance = 1e-10)
})

test_that("divergence names the learning rate, and changes nothing", {
  for (family in all_families) {
    set.seed(3)
    data <- simulate(200, 10, family)
    schedule <- adiht_schedule(
      function(b, n, p) c(0.2, 90)[b] / n, 0.8, 1, 0.1, 1
    )
    fit <- start_on(data, 1:100, control = adiht_control(schedule))
    expect_refused(
      fit, feed(fit, data, list(101:200)), "divergence",
      "Batch 2 .* learning rate `eta` = 0.45"
    )
  }
})

test_that("an empty batch does not advance a schedule", {
  set.seed(4)
  data <- simulate(200, 30)
  control <- adiht_control(paper_schedule("gaussian"))
  fit <- start_on(data, 1:100, control = control)
  feed(fit, data, list(integer(), 101:200))
  expect_identical(coef(fit), coef(stream(data, control = control)))
})

test_that("a bad schedule is refused", {
  bad <- function(code, words) {
    expect_error(code, words, class = "adiht_error_argument")
  }
  bad(adiht_schedule(0.1, 1, 1, 0.1, 1), "`kappa`")
  bad(adiht_schedule(0.1, 0.5, 1, 0, 1), "`lambda_inf`")
  bad(adiht_schedule(0.1, 0.5, 1, 0.1, -1), "`refine`")
  fine <- adiht_schedule(0.1, 0.5, 1, 0.1, 1)
  bad(adiht_control(fine, hold = 10), "holds no rows")
  traced <- adiht_control(trace = TRUE)
  bad(adiht(1:5, 1:5, penalty = "lasso", control = traced), "hard thresholding")
  run <- function(schedule, ...) {
    adiht(1:5, 1:5, control = adiht_control(schedule), ...)
  }
  bad(run(fine, tune = "prediction"), "fixes the threshold")
  bad(run(adiht_schedule(function(b, n, p) NA, 0.5, 1, 0.1, 1)), "`eta`")
  bad(run(adiht_schedule(0.1, 1 - 1e-12, 1, 0.1, 1)), "iterations")
  bad(adiht_trace(adiht(1:5, 1:5)), "no trace")
})

test_that("a trace has each iterate once, however a loss is calibrated", {
  control <- adiht_control(adiht_schedule(1e-4, 0.5, 1, 0.01, 1), trace = TRUE)
  fit <- adiht(mag ~ scale(depth), quakes, huber_loss(), control = control)
  steps <- adiht_trace(fit)$steps
  expect_equal(steps$iteration, seq_len(nrow(steps)) - 1)
})
