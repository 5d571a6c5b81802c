test_that("rare columns do not enter on a few surprising rows", {
  for (family in c("binomial", "poisson")) {
    set.seed(1)
    data <- simulate(12000, 3, family, beta = c(1.2, -1, 0.5), intercept = -2)
    rare <- Matrix::rsparsematrix(12000, 2500, nnz = 7500, rand.x = NULL)
    colnames(rare) <- paste0("rare", 1:2500)
    data$x <- cbind(data$x, rare * 1)
    for (size in c(Inf, 30)) {
      fit <- stream(data, 1000, control = adiht_control(working_set = size))
      expect_identical(selected(fit), c("x1", "x2", "x3"))
    }
  }
})

test_that("a rare column with a real effect still enters", {
  set.seed(2)
  data <- simulate(12000, 20, "binomial", intercept = -3)
  data$x[, 20] <- 1:12000 %% 300 == 0
  data$y[data$x[, 20] == 1] <- rbinom(40, 1, 0.8)
  fit <- suppressWarnings(stream(data, 200, control = adiht_control(hold = 0)))
  expect_identical(selected(fit), c("x1", "x2", "x3", "x20"))
  expect_lt(coef(fit)[["x20"]], 10)
})

test_that("the variance of a score is that of plain R, held or released", {
  set.seed(3)
  data <- simulate(3000, 4, "poisson")
  data$x[, 4] <- data$x[, 4] + 1e4
  data$weights <- rlnorm(3000)
  peer <- oracle(data)
  z <- scale(data$x, colSums(peer$weights * data$x) / sum(peer$weights), FALSE)
  scores <- data$weights * (data$y - peer$fitted.values)
  expected <- colSums((scores * z)^2) / colSums(peer$weights * z^2)
  for (hold in c(3000, 0)) {
    fit <- stream(data, 3000, keep = TRUE, control = adiht_control(hold = hold))
    found <- score_noise(read_record(fit), fit$state, 1:5)
    expect_equal(found$ratio[-1], unname(expected), tolerance = 0.01)
    expect_equal(
      found$pooled, sum(scores^2) / sum(peer$weights), tolerance = 0.01
    )
  }
})

test_that("a gaussian stream forgets residuals that it has since explained", {
  set.seed(4)
  data <- simulate(3000, 300, beta = rep(c(10, -10), 15))
  data$x[, 300] <- 1:3000 %% 500 == 400
  data$x[, 299] <- 1:3000 %% 1000 == 0
  data$y <- data$y + 0.12 * data$x[, 100] + 3 * data$x[, 300]
  fit <- stream(data, 40)
  expect_identical(selected(fit), paste0("x", c(1:30, 100, 300)))
  expect_equal(read_record(fit)$noise$inflation, 1)
})
