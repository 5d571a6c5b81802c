data <- clustered_rows()
sorted <- data[order(data$g, data$id), ]
model <- y ~ x + z + far + g
# With (N - 1) / (N - K), as a linear model has it.
exact <- function(model, data, ...) {
  fit <- do.call(lm, list(model, data, ...))
  covariance_by_hand(fit, data$id) * (nrow(data) - 1) / fit$df.residual
}
no_rows <- adiht_control(hold = 0)
streamed <- function(data, ..., formula = model, control = no_rows) {
  adiht_stream(
    formula, data, ..., batch_size = 200, cluster = id, control = control
  )
}

test_that("gaussian errors are exact in any order, with late levels", {
  parts <- split(sorted, ceiling(seq_len(1500) / 300))
  for (control in list(no_rows, adiht_control())) {
    fit <- suppressWarnings(
      adiht(model, parts[[1]], keep = TRUE, cluster = id, control = control)
    )
    lapply(parts[-1], partial_fit, fit = fit)
    expect_covariance(vcov(fit), exact(model, data))
  }
  fit <- streamed(data, keep = TRUE, weights = w)
  expect_covariance(vcov(fit), exact(model, data, weights = data$w))
})

test_that("sparse rows give the same, and so does a column selected late", {
  x <- cbind(a = data$x * (data$x > 0), b = data$z * (seq_len(1500) %% 3 == 0))
  y <- drop(x %*% c(0.25, 1)) + data$y - data$x / 2 - data$z / 2
  sparse <- Matrix::Matrix(x, sparse = TRUE)
  fit <- suppressWarnings(
    adiht(sparse[1:90, ], y[1:90], cluster = data$id[1:90], control = no_rows)
  )
  expect_identical(coef(fit)[["a"]], 0)
  partial_fit(fit, sparse[-(1:90), ], y[-(1:90)], cluster = data$id[-(1:90)])
  expect_covariance(vcov(fit), exact(y ~ a + b, data.frame(y, x, id = data$id)))
})

test_that("merges add the clusters that the fits share", {
  shards <- list(sorted[1500:800, ], sorted[1:799, ])
  fits <- lapply(shards, function(rows) {
    rows$g <- factor(rows$g, unique(rows$g)) # their baselines differ
    streamed(rows, keep = TRUE)
  })
  relevelled <- transform(data, g = factor(g, c("c", "b", "a")))
  expect_covariance(vcov(adiht_merge(fits)), exact(model, relevelled))
  fit <- adiht_shards(model, shards, keep = TRUE, cluster = id)
  expect_ratio(vcov(fit)["z", "z"], exact(model, data)["z", "z"])
  expect_error(
    adiht_merge(fits[[1]], adiht(model, data, keep = TRUE)), "cluster",
    class = "adiht_error_merge"
  )
})

test_that("a refit has the scores of the smaller model", {
  fit <- update(streamed(sorted, keep = TRUE), . ~ . - z - g)
  expect_covariance(vcov(fit), exact(y ~ x + far, data))
})

test_that("files, checkpoints and saved fits keep the clusters", {
  path <- withr::local_tempfile(fileext = ".csv")
  saved <- withr::local_tempfile()
  write.csv(transform(sorted, id = paste0("u", id)), path, row.names = FALSE)
  suppressWarnings(streamed(
    path, keep = TRUE, checkpoint = saved, callback = \(fit) nobs(fit) < 600
  ))
  expect_identical(nobs(adiht_load(saved)), 600)
  fit <- streamed(path, keep = TRUE, checkpoint = saved)
  expect_covariance(vcov(fit), exact(model, data))
  expect_identical(vcov(adiht_load(saved)), vcov(fit))
  expect_error(
    adiht_stream(
      model, path, "gaussian", 200, saved, keep = TRUE, control = no_rows
    ),
    class = "adiht_error_checkpoint"
  )
})

test_that("later passes make a GLM's errors exact", {
  formula <- count ~ x + z
  fit <- streamed(
    sorted, "poisson", formula = formula, keep = TRUE, passes = Inf
  )
  expected <- covariance_by_hand(glm(formula, poisson, data), data$id)
  expect_covariance(vcov(fit), expected, 2e-3)
})

test_that("forgetting weights the scores, and the count of clusters", {
  rows <- data[order(data$id), ][1:1400, ]
  control <- adiht_control(hold = 0, forget = 0.8)
  fit <- streamed(rows, formula = y ~ x + z, keep = TRUE, control = control)
  rows$w <- rep(0.8^(6:0), each = 200)
  sizes <- rowsum(rows$w, rows$id)
  count <- sum(sizes)^2 / sum(sizes^2)
  n <- sum(rows$w)^2 / sum(rows$w^2)
  expected <- covariance_by_hand(lm(y ~ x + z, rows, weights = w), rows$id) *
    (1 - 1 / length(sizes)) * count / (count - 1) * (n - 1) / (n - 3)
  expect_covariance(vcov(fit), expected)
})

test_that("with less memory, errors are close, and then clusters are hashed", {
  many <- clustered_rows(6000, 1200)
  many <- many[order(many$id), ]
  expected <- sqrt(diag(exact(model, many)))
  limited <- function(cells) adiht_control(max_memory = 32 * cells, hold = 0)
  fit <- streamed(many, keep = TRUE, control = limited(15000))
  expect_false(read_record(fit)$clusters$whole)
  expect_ratio(sqrt(diag(vcov(fit))), expected, 0.005)

  expect_message(
    hashed <- streamed(many, keep = TRUE, control = limited(7000)),
    "hashed into 512 buckets", class = "adiht_message_cluster"
  )
  expect_ratio(sqrt(diag(vcov(hashed))), expected, 0.1)
  expect_length(read_record(hashed)$clusters$keys, 0)
  halves <- suppressMessages(lapply(
    split(many, seq_len(6000) %% 20 == 0), streamed,
    keep = TRUE, control = limited(7000)
  ))
  merged <- suppressMessages(adiht_merge(halves))
  expect_covariance(vcov(merged), vcov(hashed), 0.03)
})

test_that("a working set has the errors of its support", {
  withr::local_seed(2)
  wide <- cbind(data[c("y", "x", "z", "id")], matrix(rnorm(45000), 1500))
  fit <- streamed(
    wide, formula = y ~ ., control = adiht_control(hold = 400, working_set = 8)
  )
  expect_covariance(vcov(fit), exact(y ~ x + z, data), 0.01)
})

test_that("large batches, read by column, give the same errors", {
  many <- clustered_rows(24000, 1200)
  control <- adiht_control(max_memory = 32 * 15000)
  fit <- adiht_stream(
    model, many, "gaussian", 6000, keep = TRUE, cluster = id, control = control
  )
  expect_false(read_record(fit)$clusters$whole)
  expect_covariance(vcov(fit), exact(model, many), 0.005)
})
