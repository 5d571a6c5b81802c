# Rows of a few entries among 40,000 columns, whose frequencies fall as 1 / k.
long_tailed <- function(n, beta = c(2, -2, 2), each = 6) {
  x <- Matrix::sparseMatrix(
    rep(1:n, each), as.integer(40001^runif(each * n)),
    x = runif(each * n, 0.5, 1.5), dims = c(n, 40000)
  )
  y <- as.numeric(x[, seq_along(beta)] %*% beta) + rnorm(n)
  list(x = x, y = y, family = "gaussian")
}

releasing <- function(size = 30, ...) {
  adiht_control(working_set = size, hold = 0, ...)
}

stored_columns <- function(fit, sum = 1) {
  columns <- .Call(C_state_columns, fit$state)[[sum]][-1]
  stats::setNames(columns, members(read_record(fit)))
}

# Column j of Hess, for the fit's own centres.
true_column <- function(fit, x, j, weights = 1) {
  centre <- read_record(fit)$centre
  z <- cbind(1, x)
  own <- weights * (z[, j] - centre[j])
  as.numeric(Matrix::crossprod(z, own)) - centre * sum(own)
}

test_that("a member's sparse column is exact, whatever moves", {
  set.seed(1)
  data <- long_tailed(3000)
  data$x[, 9] <- rnorm(3000) + rep(c(20, -500), c(500, 2500))
  data$x[, 50] <- data$x[, 50] * rep(c(0, 1), c(2500, 500))
  data$weights <- rexp(3000) * rep(c(0.05, 1), c(500, 2500))
  fit <- suppressWarnings(
    stream(data, 500, keep = c(20, 50), control = releasing(forget = 0.9)),
    "adiht_warning_shift"
  )
  weights <- data$weights * rep(0.9^(5:0), each = 500)
  expect_lt(read_record(fit)$centre[10], -100)
  for (j in c(2, 21, 51)) {
    column <- stored_columns(fit)[[paste(j)]]
    expect_type(column, "list")
    expect_equal(unpacked(column, 40001), true_column(fit, data$x, j, weights))
  }
})

test_that("sparse and dense rows, in turn, give the fit to all rows", {
  set.seed(2)
  data <- long_tailed(3050)
  fit <- start_on(data, 1:1000, control = releasing(sandwich = TRUE))
  feed(fit, data, list(1001:3000))
  expect_lt(mean(vapply(stored_columns(fit, 2), is.double, NA)), 0.2)
  partial_fit(fit, as.matrix(data$x[3001:3050, ]), data$y[3001:3050])
  expect_true(all(vapply(stored_columns(fit), is.double, NA)))
  peer <- lm(data$y ~ as.matrix(data$x[, 1:3]))
  expect_equal(coef(fit)[coef(fit) != 0], coef(peer), ignore_attr = TRUE)
  bread <- solve(crossprod(model.matrix(peer)))
  meat <- crossprod(model.matrix(peer) * residuals(peer))
  expect_covariance(vcov(fit, sandwich = TRUE), bread %*% meat %*% bread, 0.05)
})

test_that("a rare newcomer's past is sparse, and has the column within it", {
  set.seed(3)
  data <- long_tailed(12000)
  data$x[, 3000] <- runif(12000) < 0.01
  data$x[, 3001] <- data$x[, 3000] * (runif(12000) < 0.7)
  fit <- start_on(data, 1:8000, control = releasing(8))
  record <- read_record(fit)
  record$held <- list(as_batch(
    list(x = data$x[8001:12000, ], y = data$y[8001:12000]), record
  )$block)
  column <- past_columns(record, fit$state, 3001)[[1]][[1]]
  expect_lt(length(column$i), 2000)
  column <- unpacked(column, 40001)
  truth <- true_column(fit, data$x[1:8000, ], 3001)
  known <- c(3001, members(record))
  expect_equal(column[known], truth[known])
  expect_equal(column[3002], truth[3002], tolerance = 0.25)
  expect_lt(max(abs(column - truth)[-(1:200)]), 0.2 * truth[3001])
})

test_that("sparse columns are saved, copied and merged", {
  set.seed(4)
  data <- long_tailed(4000)
  first <- start_on(data, 1:2000, control = releasing(forget = 1))
  second <- start_on(data, 2001:4000, control = releasing())
  peer <- coef(lm(data$y ~ as.matrix(data$x[, 1:3])))
  fits <- list(
    adiht_merge(first, second), feed(adiht_copy(first), data, list(2001:4000)),
    feed(unserialize(serialize(first, NULL)), data, list(2001:4000)),
    feed(first, data, list(2001:4000))
  )
  for (fit in fits) {
    expect_equal(coef(fit)[coef(fit) != 0], peer, ignore_attr = TRUE)
    expect_equal(
      unpacked(stored_columns(fit)[["3"]], 40001), true_column(fit, data$x, 3)
    )
  }
  expect_lt(length(serialize(first, NULL)), 8 * 40001 * 30)
})

test_that("a sparse column that is damaged is refused", {
  set.seed(5)
  fit <- start_on(long_tailed(500), 1:500, control = releasing())
  faults <- list(
    list(i = 40001L, x = 1), list(i = c(5L, 5L), x = c(1, 1)),
    list(i = NA_integer_, x = 1), list(i = 1:2, x = 1), list(i = 1L, x = NaN)
  )
  for (fault in faults) {
    sums <- .Call(C_state_columns, fit$state)
    sums[[1]][[5]] <- fault
    bad <- as_fit(new_draft(read_record(fit), sums)$state)
    expect_error(
      coef(unserialize(serialize(bad, NULL))), class = "adiht_error_state"
    )
  }
})

test_that("sparse columns follow new levels", {
  set.seed(6)
  n <- 60000
  frame <- data.frame(
    a = paste(as.integer(1e6^runif(n))), b = paste(as.integer(1e6^runif(n)))
  )
  frame$y <- (frame$a == "7") - 2 * (frame$b == "30") + rnorm(n)
  fit <- suppressMessages(stream_frame(y ~ a + b, frame, 15000))
  expect_gt(length(coef(fit)), 40000)
  expect_lt(mean(vapply(stored_columns(fit), is.double, NA)), 0.1)
  expect_equal(
    coef(fit)[coef(fit) != 0], coef(lm(y ~ (a == "7") + (b == "30"), frame)),
    ignore_attr = TRUE
  )
})

test_that("a working set grows with its support, as far as memory allows", {
  set.seed(7)
  x <- Matrix::rsparsematrix(12000, 40000, nnz = 1e5)
  x[, 1:300] <- Matrix::rsparsematrix(12000, 300, 0.01)
  y <- as.numeric(x[, 1:300] %*% rep(2, 300)) + rnorm(12000)
  data <- list(x = x, y = y, family = "gaussian")
  expect_no_warning(fit <- suppressMessages(stream(data, 4000)))
  expect_identical(selected(fit), paste0("V", 1:300))
  expect_output(print(fit), "working set of 6.. columns")
  expect_equal(
    coef(fit)[1:301], coef(lm(y ~ as.matrix(x[, 1:300]))),
    tolerance = 0.01, ignore_attr = TRUE
  )

  expect_warning(
    fit <- suppressMessages(stream(data, 4000, tune = "prediction")),
    "working set of 200", class = "adiht_warning_working_set"
  )

  little <- adiht_control(max_memory = 8 * 40001 * 30, hold = 0)
  expect_warning(
    fit <- suppressMessages(stream(data, 4000, control = little)),
    class = "adiht_warning_working_set"
  )
  expect_lt(object.size(stored_columns(fit)), little$max_memory)
  expect_gt(length(selected(fit)), 30)
  expect_refused(
    fit, partial_fit(fit, as.matrix(x[1:5, ]), y[1:5]), "memory", "limit"
  )
})
