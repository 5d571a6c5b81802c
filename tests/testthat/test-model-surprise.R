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
