# A table with factors, a column far from zero, and a response of each kind.
refit_table <- function(n, seed = 1) {
  set.seed(seed)
  data <- data.frame(
    x = rnorm(n), far = rnorm(n, 100), weak = rnorm(n), u = runif(n),
    a = sample(letters[1:3], n, TRUE), b = sample(c("s", "t"), n, TRUE),
    w = sample(4, n, TRUE), o = rnorm(n, sd = 0.1)
  )
  data$far <- data$far + data$x / 2
  eta <- data$x + (data$far - 100) / 3 + data$weak / 20 + (data$a == "b") / 2
  data$y <- eta + rnorm(n)
  data$hit <- rbinom(n, 1, plogis(eta))
  data$count <- rnbinom(n, mu = exp(eta / 2), size = 3)
  data$class <- cut(eta + rlogis(n), c(-Inf, -1, 1, Inf), c("p", "q", "r"))
  data$time <- rexp(n, exp(eta / 2))
  data
}

# The fit of a table that comes in five batches.
in_batches <- function(formula, data, ...) {
  parts <- split(data, ceiling(5 * seq_len(nrow(data)) / nrow(data)))
  fit <- adiht(formula, parts[[1]], ...)
  for (part in parts[-1]) partial_fit(fit, part)
  fit
}

# The largest distance from a peer's coefficients, in its standard errors.
distance_from <- function(fit, peer) {
  own <- names(coef(peer))
  max(abs(coef(fit)[own] - coef(peer)) / sqrt(diag(vcov(peer)))[own])
}
