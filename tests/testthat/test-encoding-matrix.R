test_that("integer, logical and other matrices read as their numbers", {
  set.seed(1)
  x <- matrix(rbinom(1200, 1, 0.3), 200, dimnames = list(NULL, letters[1:6]))
  y <- 2 * x[, 2] + rnorm(200)
  expected <- coef(adiht(x + 0, y))
  forms <- list(
    x, x > 0, as.data.frame(x), I(x), Matrix::Matrix(x, sparse = FALSE),
    sparse(x > 0), methods::as(sparse(x), "nMatrix"),
    methods::as(sparse(x), "TsparseMatrix"),
    methods::as(sparse(x), "RsparseMatrix")
  )
  for (form in forms) {
    fit <- adiht(form, y)
    expect_equal(coef(fit), expected)
    expect_equal(unname(predict(fit, form)), drop(cbind(1, x) %*% expected))
  }
})

test_that("a sparse batch too large to make dense is fitted", {
  set.seed(2)
  n <- 2e6
  x <- Matrix::sparseMatrix(
    sample(n, 3e4), sample(3000, 3e4, TRUE),
    x = 1, dims = c(n, 3000)
  )
  fit <- adiht(x, 5 * x[, 7] + rnorm(n))
  expect_identical(selected(fit), "V7")
})

test_that("named columns are matched by name", {
  set.seed(3)
  data <- simulate(300, 6)
  expected <- stream(data, 150)
  for (form in list(identity, sparse)) {
    fit <- start_on(data, 1:150)
    partial_fit(fit, form(data$x[151:300, 6:1]), data$y[151:300])
    expect_equal(contents(fit), contents(expected))
    expect_equal(
      predict(fit, form(cbind(other = 9, data$x[, 6:1]))),
      predict(fit, unname(data$x))
    )
  }
})

test_that("a vector is one row", {
  set.seed(4)
  data <- simulate(100, 4)
  fit <- start_on(data, 1:99)
  partial_fit(fit, rev(data$x[100, ]), data$y[100])
  expect_equal(contents(fit), contents(stream(data, 99)))
  expect_equal(predict(fit, data$x[1, ]), sum(coef(fit) * c(1, data$x[1, ])))
})

test_that("columns that cannot be matched are refused", {
  set.seed(5)
  data <- simulate(50, 4)
  fit <- start_on(data, 1:50)
  refuse <- function(x, kind, words) {
    expect_refused(fit, partial_fit(fit, x, data$y), kind, words)
  }
  refuse(data$x[, -2], "column", "Batch 2 has no column `x2`")
  refuse(cbind(data$x, new = 1), "column", "unknown column `new`")
  refuse(cbind(data$x, x1 = 1), "column", "more than one column is called `x1`")
  refuse(unname(data$x)[, -1], "shape", "3 columns, but .* with 4")
  refuse(format(data$x), "argument", "character matrix")
  refuse(data.frame(data$x[, -1], x1 = "a"), "column", "`x1`, which is not num")
  broken <- sparse(data$x)
  broken@i[1] <- 1000L
  refuse(broken, "argument", "damaged sparse matrix")
  expect_error(predict(fit, data$x[, -2]), "`x2`", class = "adiht_error_column")
})

test_that("a sparse batch that lacks a column gets the classed error", {
  x <- sparse(cbind(a = c(1, 0, 0), b = c(0, 1, 0), c = c(0, 0, 1)))
  fit <- adiht(x, 1:3, keep = "c")
  expect_refused(fit, partial_fit(fit, x[, 1:2], 1:3), "column", "`c`")
  expect_refused(fit, predict(fit, x[, 1:2]), "column", "`c`")
})
