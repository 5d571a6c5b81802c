# Groups, multinomial, Cox, negative binomial, bounds, and blends. The results
# stand in docs/models.md.
#
#   Rscript bench/models.R [--replicates=30] [--splits=5] [--peers=3]
#     [--only=groups,classes,cox,negbin,bounds,letters,growing]
#
# The offline peers are slow, so they get only the first few replicates.
source("bench/common.R")
source("bench/data.R")
install_once()
library(adiht)
stopifnot(length(provide(c(
  data_packages, "glmnet", "MASS", "nnet", "quadprog", "survival"
))) == 0)
replicates <- seq_len(option("replicates", 30))
splits <- seq_len(option("splits", 5))

#' Stream a matrix, with any kind of response
#' @param x Matrix.
#' @param y Vector or matrix.
#' @param size Number of rows in a batch.
#' @param ... Passed to `adiht()`.
stream_rows <- function(x, y, size, ...) {
  fit <- NULL
  for (rows in split(seq_len(nrow(x)), ceiling(seq_len(nrow(x)) / size))) {
    batch <- list(
      x[rows, , drop = FALSE], if (is.matrix(y)) y[rows, ] else y[rows]
    )
    fit <- if (is.null(fit)) {
      adiht(batch[[1]], batch[[2]], ...)
    } else {
      partial_fit(fit, batch[[1]], batch[[2]])
    }
  }
  fit
}

#' Normal columns at correlation 0.5^|i-j|
#' @param n,p Numbers.
chained <- function(n, p) {
  x <- matrix(rnorm(n * p), n)
  for (j in 2:p) x[, j] <- 0.5 * x[, j - 1] + sqrt(0.75) * x[, j]
  x
}

#' A column for each replicate
#' @param fun Function of the seed, which is set, returning a named vector.
#' @param seeds Integer vector.
replicated <- function(fun, seeds = replicates) {
  simplify2array(in_parallel(seeds, function(seed) {
    set.seed(seed)
    fun(seed)
  }))
}

distance <- function(a, b) sqrt(sum((a - b)^2))

source("bench/models/selection.R")
source("bench/models/prediction.R")
