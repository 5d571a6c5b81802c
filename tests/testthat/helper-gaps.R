# A table whose gaps depend on the response, and whose `x` drifts, so that no
# early mean is near the last. `late` has gaps only in the last rows.
gappy_table <- function(n = 900, seed = 1) {
  withr::local_seed(seed)
  d <- data.frame(
    x = 50 + sort(rnorm(n, sd = 3)), z = rnorm(n), late = runif(n, 1, 4),
    whole = rnorm(n), f = sample(letters[1:3], n, TRUE), flag = runif(n) < 0.4,
    w = runif(n, 0.2, 3)
  )
  eta <- (d$x - 50) / 3 + d$z * (d$f == "b") - d$late / 2 + d$flag
  d$y <- eta + rnorm(n)
  d$event <- rbinom(n, 1, plogis(eta / 2))
  d$x[runif(n) < plogis(d$y - 1)] <- NA
  for (name in c("z", "f", "flag")) d[[name]][runif(n) < 0.2] <- NA
  d$late[n - sample(n / 6, n / 15)] <- NA
  d
}

# The same with means, indicators called m_x and so on, and levels for gaps.
filled_by_hand <- function(d, weights = rep(1, nrow(d))) {
  for (name in names(Filter(anyNA, d))) {
    x <- d[[name]]
    if (is.numeric(x)) {
      d[[paste0("m_", name)]] <- as.double(is.na(x))
      d[[name]][is.na(x)] <- weighted.mean(x, weights, na.rm = TRUE)
    } else {
      d[[name]] <- addNA(factor(x, ordered = FALSE))
    }
  }
  d
}

imputed_in_batches <- function(formula, d, size, ...) {
  parts <- split(d, ceiling(seq_len(nrow(d)) / size))
  suppressWarnings(classes = "adiht_warning_stream", {
    fit <- adiht(formula, parts[[1]], ..., impute = TRUE)
    for (part in parts[-1]) partial_fit(fit, part)
  })
  fit
}

expect_fitted <- function(fit, d, reference, tolerance = 1e-8) {
  expect_lt(max(abs(predict(fit, d) - predict(reference))), tolerance)
}
