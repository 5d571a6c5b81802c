# Selection and intervals when the variance is not the model's. The results
# stand in docs/inference.md.
#
#   Rscript bench/noise.R [--replicates=200] [--ways=6]
#                         [--only=false,power,weights,quantiles]
source("bench/common.R")
install_once()
library(adiht)
replicates <- seq_len(option("replicates", 200))

#' Stream some rows in batches
#' @param data List of `x`, `y` and `family`, and perhaps the weights `w`.
#' @param size Number of rows in a batch.
#' @param rows Integer vector, the rows to use.
#' @param ... Passed to `adiht()`.
fit_rows <- function(data, size = 500, rows = seq_along(data$y), ...) {
  fit <- NULL
  suppressWarnings(for (i in split(rows, ceiling(seq_along(rows) / size))) {
    x <- data$x[i, , drop = FALSE]
    fit <- if (is.null(fit)) {
      adiht(x, data$y[i], data$family, data$w[i], ...)
    } else {
      partial_fit(fit, x, data$y[i], data$w[i])
    }
  })
  fit
}

#' A matrix of one function's results, with a column for each replicate
#' @param fun Function with no arguments.
replicated <- function(fun) {
  do.call(cbind, in_parallel(replicates, function(seed) {
    set.seed(seed)
    fun()
  }))
}

source("bench/noise/selection.R")
source("bench/noise/intervals.R")
