# Batches of 100 rows with 5 ones each, in 20,000 columns
sparse_batches <- function(count, weighted = FALSE) {
  set.seed(1)
  lapply(seq_len(count), function(b) {
    x <- Matrix::sparseMatrix(
      rep(1:100, 5), floor(20000^runif(500)), dims = c(100, 20000)
    ) * 1
    chance <- plogis(2 * x[, 2] - 2 * x[, 3])
    list(
      x = x, y = rbinom(100, 1, chance),
      weights = if (weighted) sample(2, 100, TRUE, c(9, 1))
    )
  })
}

lagging_fit <- function(batches, ..., after = identity) {
  first <- batches[[1]]
  fit <- adiht(
    first$x, first$y, "binomial", weights = first$weights,
    control = adiht_control(working_set = 30, ...)
  )
  for (batch in batches[-1]) {
    fit <- after(partial_fit(fit, batch$x, batch$y, weights = batch$weights))
  }
  fit
}

test_that("moments that lag come to those of all the rows", {
  batches <- sparse_batches(28, weighted = TRUE)
  fit <- lagging_fit(batches)
  expect_gt(open_record(fit)$moments$lag$rows, 100)
  x <- do.call(rbind, lapply(batches, `[[`, "x"))
  w <- unlist(lapply(batches, `[[`, "weights"))
  mean <- as.vector(w %*% x) / sum(w)
  moments <- read_record(fit)$moments
  expect_null(moments$lag)
  expect_equal(moments$weight, sum(w))
  expect_equal(moments$mean[1 + 1:20000], mean)
  expect_equal(moments$squares[1 + 1:20000], sum(w) * mean * (1 - mean))
})

test_that("sparse rows wait past the default `hold`, but not past the user's", {
  batches <- sparse_batches(90)
  fit <- lagging_fit(batches)
  expect_gt(max(adiht_history(fit)$held), 5500)
  expect_lt(length(open_record(fit)$held), 20)
  kept <- suppressWarnings(lagging_fit(batches[1:20], hold = 500))
  expect_lte(max(adiht_history(kept)$held), 500)
  x <- do.call(rbind, lapply(batches, \(batch) batch$x[, 2:3]))
  best <- glm(unlist(lapply(batches, `[[`, "y")) ~ as.matrix(x), binomial)
  found <- coef(fit)[coef(fit) != 0]
  expect_named(found, c("(Intercept)", "V2", "V3"))
  expect_lt(max(abs(found - coef(best)) / sqrt(diag(vcov(best)))), 0.2)
})

test_that("reading or saving a fit that lags has no effect on its stream", {
  batches <- sparse_batches(13)
  fit <- lagging_fit(batches, after = function(fit) {
    coef(fit)
    unserialize(serialize(fit, NULL))
  })
  plain <- lagging_fit(batches)
  expect_false(is.null(open_record(plain)$moments$lag))
  expect_identical(coef(fit), coef(plain))
  expect_identical(open_record(fit)$moments, open_record(plain)$moments)
})

test_that("a lagging batch with a bad value is refused at once", {
  batches <- sparse_batches(13)
  fit <- lagging_fit(batches)
  before <- open_record(fit)
  for (value in c(NA, Inf, 1e200)) {
    x <- batches[[1]]$x
    x[7, 19999] <- value
    expect_error(
      partial_fit(fit, x, batches[[1]]$y), "row 7 of column `V19999`",
      class = "adiht_error"
    )
  }
  expect_identical(open_record(fit), before)
  partial_fit(fit, as.matrix(batches[[1]]$x), batches[[1]]$y)
  expect_equal(open_record(fit)$moments$weight, 1400)
})
