test_that("the history has each batch's size and its one-step-ahead loss", {
  for (family in all_families) {
    set.seed(1)
    data <- simulate(400, 10, family)
    data$weights <- rpois(400, 1) + 1
    fit <- start_on(data, 1:100)
    loss <- NA
    size <- length(selected(fit))
    for (rows in batches_of(400, 100)[-1]) {
      mu <- predict(fit, data$x[rows, ], "response")
      w <- data$weights[rows]
      loss <- c(
        loss, sum(get(family)()$dev.resids(data$y[rows], mu, w)) / sum(w)
      )
      size <- c(size, length(selected(feed(fit, data, list(rows)))))
    }
    expect_equal(
      adiht_history(fit)[c("batch", "n", "N", "size", "loss")],
      data.frame(batch = 1:4, n = 100, N = 1:4 * 100, size = size, loss = loss)
    )
  }
})

test_that("a long history keeps every batch, in order", {
  set.seed(2)
  expect_equal(adiht_history(stream(simulate(300, 3), 1))$N, 1:300)
})
