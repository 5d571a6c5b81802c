# Streams in which the rows in hand are a poor sample of the released ones. Each
# has 40 batches of 500 rows, and 15 signals among its first 200 columns.

#' Fifteen ones a row in 3,000 columns, with Zipf-like frequencies
rare_columns <- function() {
  Matrix::sparseMatrix(
    rep(1:500, 15), floor(20 * 151^runif(500 * 15)) - 19,
    dims = c(500, 3000)
  ) * 1
}

#' 600 columns, spread about as much as the commoner rare ones
dense_columns <- function() matrix(runif(500 * 600, -0.25, 0.25), 500)

# Each is a function of the batch's number.
unruly_columns <- list(
  "rare" = function(b) rare_columns(),
  "rare, with 30 in a burst in each batch" = function(b) {
    x <- rare_columns()
    x[sample(500, 60), sample(3000, 30)] <- 1
    x
  },
  "dense, with 100 equal in each batch" = function(b) {
    x <- dense_columns()
    tied <- sample(600, 100)
    x[, tied] <- x[, tied[1]]
    x
  },
  "dense, with 200 correlated from halfway" = function(b) {
    x <- dense_columns()
    if (b > 20) x[, 101:300] <- 0.2 * x[, 101:300] + x[, 100]
    x
  }
)

#' The errors of one stream, with a working set and with all of Hess
#' @param columns Function from `unruly_columns`.
#' @param family String: `"gaussian"` or `"binomial"`.
#' @param seed Number.
unruly_errors <- function(columns, family, seed) {
  set.seed(seed)
  xs <- lapply(1:40, columns)
  beta <- numeric(ncol(xs[[1]]))
  beta[sample(200, 15)] <- rep_len(c(1, -1), 15)
  batches <- lapply(xs, function(x) {
    eta <- as.numeric(x %*% beta)
    list(x = x, y = switch(family,
      gaussian = eta + 2 * rnorm(500),
      binomial = rbinom(500, 1, plogis(eta - 1))
    ))
  })
  sapply(c(60, Inf), function(size) {
    control <- adiht::adiht_control(working_set = size)
    fit <- stream(batches, family, control = control)
    l2_error(coef(fit)[-1], list(beta = beta))
  })
}
