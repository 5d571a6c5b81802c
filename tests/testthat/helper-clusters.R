#' Rows in clusters of unequal sizes, with a shared effect and a shared column
clustered_rows <- function(n = 1500, count = 40, seed = 1) {
  withr::local_seed(seed)
  id <- sample(count, n, TRUE, prob = 1 + seq_len(count) %% 3)
  data <- data.frame(
    id = id, x = rnorm(n), z = rnorm(count)[id], far = 1000 + rnorm(n),
    g = sample(c("a", "b", "c"), n, TRUE), w = runif(n, 0.5, 2)
  )
  eta <- 0.5 * data$x + 0.5 * data$z + rnorm(count, sd = 0.5)[id]
  transform(
    data,
    y = eta + rnorm(n), case = rbinom(n, 1, plogis(eta)),
    count = rpois(n, exp(eta))
  )
}

#' The cluster-robust covariance of a fit by `lm()` or `glm()`, with G / (G - 1)
covariance_by_hand <- function(model, id) {
  x <- model.matrix(model)
  w <- if (inherits(model, "glm")) model$weights else weights(model) %||% 1
  scores <- rowsum(x * w * residuals(model, "working"), id)
  bread <- solve(crossprod(x, x * w))
  bread %*% crossprod(scores) %*% bread * nrow(scores) / (nrow(scores) - 1)
}
