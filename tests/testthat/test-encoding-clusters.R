data <- clustered_rows(400)[c("y", "x", "z", "id")]
kept <- function(...) adiht(..., keep = TRUE)
expected <- vcov(adiht(y ~ x + z, data, keep = TRUE, cluster = id))

test_that("every way of naming the clusters means the same", {
  by <- ~id
  fits <- list(
    adiht(y ~ ., data, keep = TRUE, cluster = id),
    adiht(y ~ (.), data, keep = TRUE, cluster = ~id),
    adiht(y ~ ., data, keep = TRUE, cluster = by),
    adiht(y ~ x + z, data, keep = TRUE, cluster = data$id),
    adiht(y ~ ., data, keep = TRUE, cluster = paste0("u", id)),
    kept(y ~ cluster(id) + ., data),
    adiht_stream(y ~ x + cluster(id) + z, data, "gaussian", 150, keep = TRUE),
    kept(data[c("x", "z")], data$y, cluster = factor(data$id))
  )
  for (fit in fits) {
    expect_covariance(vcov(fit), expected)
  }
  expect_length(predict(fits[[6]], data[c("x", "z")]), 400)
  expect_named(
    coef(adiht(y ~ x + id, data, cluster = id)), c("(Intercept)", "x", "id")
  )
})

test_that("a number and its text are one cluster, and other texts are not", {
  numbers <- c(7, 1e5, -0.5, 0)
  keys <- keys_of(numbers, 1)
  expect_identical(keys_of(factor(numbers), 1), keys)
  expect_identical(keys_of(c("7", "100000", "-0.5", "0"), 1), keys)
  expect_false(any(keys_of(c("07", "7.0", "1e5", "7 "), 1) %in% keys))
  expect_identical(
    keys_of("\u00e9", 1), keys_of(iconv("\u00e9", "UTF-8", "latin1"), 1)
  )
})

test_that("identifiers lose the rows that the data lose", {
  more <- rbind(data[1:3, ], data)
  more$x[1] <- more$id[1:3] <- NA
  more$w <- c(1, 0, rep(1, 401))
  more$used <- seq_len(403) != 3
  fit <- adiht(
    y ~ x + z, more, weights = w, subset = used, keep = TRUE, cluster = id
  )
  expect_covariance(vcov(fit), expected)
  fit <- kept(
    more[c("x", "z")], more$y, weights = more$w, subset = -c(1, 3),
    cluster = more$id
  )
  expect_covariance(vcov(fit), expected)
})

test_that("bad identifiers are refused, and the fit is unchanged", {
  bad <- function(code, text, kind = "cluster") {
    expect_error(code, text, class = paste0("adiht_error_", kind))
  }
  fit <- adiht(y ~ x + z, data, keep = TRUE, cluster = id)
  bad(partial_fit(fit, within(data, id[5] <- NA)), "no identifier .* row 5")
  bad(partial_fit(fit, data[1:3]), "no column `id`", "column")
  bad(partial_fit(fit, transform(data, id = id + 2^60)), "too many digits")
  expect_identical(vcov(fit), expected)
  bad(partial_fit(adiht(y ~ x, data), data, cluster = id), "had none")
  fit <- adiht(data$x, data$y, cluster = data$id)
  bad(partial_fit(fit, data$x, data$y), "has no `cluster`")
  bad(adiht(y ~ x, data, cluster = "id"), "without quotes", "shape")
  bad(adiht(y ~ x, data, cluster = ~ id + z), "one identifier")
  bad(adiht(y ~ x + cluster(id), data, cluster = id), "one identifier")
  bad(adiht(y ~ x:cluster(id), data), "within another term", "formula")
  bad(adiht(data$x, data$y, cluster = as.list(data$id)), "text", "argument")
  control <- adiht_control(adiht_schedule())
  bad(adiht(y ~ x, data, cluster = id, control = control), "sched", "argument")
})

test_that("two ways of clustering are not taken for arithmetic", {
  data <- transform(clustered_rows(300), year = rep(1:3, 100))
  refused <- function(code) {
    expect_error(code, "interaction\\(a, b", class = "adiht_error_cluster")
  }
  refused(adiht(y ~ x, data, cluster = id + year))
  refused(adiht(y ~ x, data, cluster = (id * year)))
  refused(adiht(y ~ x + cluster(id + year), data))
  refused(adiht_stream(y ~ x, data, cluster = id:year))
  refused(adiht_shards(y ~ x, list(data), cluster = factor(id) / year))
  refused(adiht(data$x, data$y, cluster = data$id + data$year))
  fit <- adiht(data$x, data$y, cluster = data$id)
  refused(partial_fit(fit, data$x, data$y, cluster = data$id + data$year))
  both <- vcov(adiht(y ~ x, data, cluster = paste(id, year)))
  expect_covariance(
    vcov(adiht(y ~ x, data, cluster = interaction(id, year))), both
  )
  expect_covariance(vcov(adiht(y ~ x, data, cluster = 10 * id + year)), both)
  expect_covariance(vcov(adiht(y ~ x, data, cluster = I(id + year / 9))), both)
})
