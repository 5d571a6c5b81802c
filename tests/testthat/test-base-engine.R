hess_by <- function(kernel, data, size = nrow(data$x), threads = NULL) {
  control <- adiht_control(kernel = kernel, threads = threads)
  adiht_summaries(stream(data, size, control = control))$hess
}

for (kernel in adiht_kernels()$available) {
  test_that(paste("the kernel agrees with dsyrk on ragged sizes:", kernel), {
    set.seed(1)
    shapes <- rbind(
      expand.grid(n = c(1, 2, 9, 65), p = c(1, 4:6, 11, 12, 22:24, 47, 49)),
      expand.grid(n = c(255, 257, 515), p = c(190:192, 255, 409))
    )
    for (k in seq_len(nrow(shapes))) {
      data <- simulate(shapes$n[k], shapes$p[k], beta = 1)
      data$weights <- rexp(shapes$n[k])
      # With one argument, crossprod() is dsyrk.
      expected <- crossprod(sqrt(data$weights) * cbind(1, data$x))
      expect_equal(hess_by(kernel, data), expected,
        tolerance = 1e-13, ignore_attr = TRUE
      )
    }
  })

  test_that(paste("the kernel gathers small batches:", kernel), {
    set.seed(2)
    data <- simulate(150, 300)
    expect_equal(hess_by(kernel, data, 7), crossprod(cbind(1, data$x)),
      tolerance = 1e-13, ignore_attr = TRUE
    )
  })

  test_that(paste("the kernel fills a wide working set:", kernel), {
    set.seed(5)
    data <- simulate(515, 3100)
    z <- cbind(1, data$x)
    control <- adiht_control(kernel = kernel, working_set = 29, hold = 0)
    for (form in list(identity, sparse)) {
      fit <- adiht(form(data$x), data$y, control = control)
      members <- read_record(fit)$working$members
      expect_equal(
        do.call(cbind, .Call(C_state_columns, fit$state)[[1]]),
        cbind(colSums(z^2), crossprod(z, z[, members])),
        tolerance = 1e-13, ignore_attr = TRUE
      )
    }
  })

  test_that(paste("the kernel's logistic loss is plogis():", kernel), {
    eta <- c(0, 1e-300, 1e-9, seq(0.01, 40, 0.0173), seq(41, 707.9, 1.7))
    eta <- c(eta, -eta, 709, -1e4, 1e300)
    control <- adiht_control(kernel = kernel)
    fit <- adiht(cbind(1:4), c(0, 1, 1, 0), "binomial", control = control)
    for (y in 0:1) {
      block <- list(x = cbind(eta), y = y + 0 * eta, weights = eta^0)
      block$offset <- 0 * eta
      at <- score_rows(read_record(fit), list(block), c(0, 1))
      sign <- 2 * y - 1
      error <- \(x, exact) max(abs(c(x) - exact) / (abs(exact) + 1e-292))
      log_chance <- plogis(sign * eta, log.p = TRUE)
      expect_lt(error(at$deviance, -2 * log_chance), 2e-15)
      expect_lt(error(at$residual, sign * plogis(-sign * eta)), 2e-15)
      expect_lt(error(at$curvature, dlogis(eta)), 2e-15)
    }
  })

  test_that(paste("the kernel's solver agrees with glm():", kernel), {
    set.seed(3)
    data <- simulate(1031, 37, "poisson")
    fit <- stream(data, 1031, control = adiht_control(kernel = kernel))
    expect_equal(coef(fit)[1:4], oracle(data, 1:3)$coefficients)
    expect_output(print(fit), paste("Kernel:", kernel))
  })
}

test_that("a long sparse batch agrees with dsyrk", {
  set.seed(4)
  x <- Matrix::rsparsematrix(9000, 60, 0.05)
  data <- list(x = x, y = rnorm(9000), family = "gaussian")
  expect_equal(hess_by("auto", data), crossprod(cbind(1, as.matrix(x))),
    tolerance = 1e-13, ignore_attr = TRUE
  )
})

test_that("a tuned BLAS is told from the reference one", {
  expect_true(is_tuned_blas("/usr/lib/openblas-pthread/libblas.so.3"))
  expect_true(is_tuned_blas("/opt/intel/lib/libmkl_rt.so.2"))
  expect_true(is_tuned_blas("/R.framework/lib/libRblas.vecLib.dylib"))
  expect_false(is_tuned_blas("/usr/lib/blas/libblas.so.3.11.0"))
  expect_false(is_tuned_blas("/home/atlas/R/lib/libRblas.so"))
  expect_false(is_tuned_blas(""))
  expect_false(is_tuned_blas("FlexiBLAS NETLIB"))
  expect_true(is_tuned_blas("FlexiBLAS OPENBLAS-OPENMP"))
  kernels <- adiht_kernels()
  tuned <- is_tuned_blas(kernels$blas)
  expect_true(kernels$auto %in% c(kernels$available[1], if (tuned) "blas"))
  expect_match(faster_kernel("portable"), "^(portable|blas)$")
  expect_error(adiht_control(kernel = "gpu"), class = "adiht_error_argument")
})

test_that("forked workers do not hang after the parent has used threads", {
  skip_on_os("windows")
  set.seed(5)
  data <- simulate(600, 400)
  kernel <- adiht_kernels()$available[1]
  expected <- hess_by(kernel, data, threads = 2)
  job <- parallel::mcparallel(hess_by(kernel, data, threads = 2))
  result <- parallel::mccollect(job, wait = FALSE, timeout = 60)
  if (is.null(result)) tools::pskill(job$pid, tools::SIGKILL)
  expect_identical(result[[1]], expected)
})
