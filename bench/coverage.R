# Coverage of intervals, and the error of robust fits. The results stand in the
# page docs/inference.md.
#
#   Rscript bench/coverage.R [--replicates=500] [--only=stream,wide,robust]
source("bench/common.R")
install_once()
library(adiht)
replicates <- seq_len(option("replicates", 500))
families <- c("gaussian", "binomial", "poisson")

# Five strong signals and a weak one. The zero lies next to the weak one.
signal <- c(0.6, -0.6, 0.6, -0.6, 0.6, 0.05)
watched <- c(strong = 1, weak = 6, zero = 7)

#' Whether each interval covers, and its width
#' @param fit A fit.
#' @param design An `adiht_design`.
intervals <- function(fit, design) {
  fit <- adiht:::released(fit) # as each confint() would, but only once
  limits <- confint(fit, watched + 1)
  miss <- abs(rowMeans(limits) - design$beta[watched])
  half <- (limits[, 2] - limits[, 1]) / 2
  sequential <- confint(fit, watched + 1, type = "sequential")
  wide <- (sequential[, 2] - sequential[, 1]) / 2
  cbind(
    covers = miss <= half, width = 2 * half, always = miss <= wide,
    wide = 2 * wide
  )
}

#' The intervals after each batch of one stream, for every family
#'
#' The families share their columns, which are the costly part to draw.
#' @param seed Number.
#' @param design An `adiht_design`.
#' @returns Array: coefficient, figure, family, batch.
follow <- function(seed, design) {
  set.seed(seed)
  fits <- list()
  sapply(seq_along(design$batch_sizes), simplify = "array", function(b) {
    x <- adiht_draw(design)$x
    eta <- drop(x[, seq_along(signal)] %*% signal)
    responses <- list(
      gaussian = eta + rnorm(nrow(x)),
      binomial = rbinom(nrow(x), 1, plogis(eta)),
      poisson = rpois(nrow(x), exp(eta))
    )
    sapply(families, simplify = "array", function(family) {
      y <- responses[[family]]
      fits[[family]] <<- if (b == 1) {
        adiht(x, y, family)
      } else {
        suppressWarnings(partial_fit(fits[[family]], x, y))
      }
      intervals(fits[[family]], design)
    })
  })
}

#' Follow many streams
#' @param batch_sizes Numeric vector.
#' @param p Number.
#' @returns Array: coefficient, figure, family, batch, replicate.
follow_all <- function(batch_sizes, p = 500) {
  design <- adiht_design(
    "gaussian", p, 6, signal, batch_sizes, "autoregressive",
    columns = "uniform"
  )
  simplify2array(in_parallel(replicates, \(seed) follow(seed, design)))
}

#' A row for each family, with a cell for each watched coefficient
#' @param label String.
#' @param cell Function of a family and a position in `watched`.
by_family <- function(label, cell) {
  lapply(families, function(family) {
    cells <- lapply(setNames(seq_along(watched), names(watched)), cell, family)
    c(list(family = family, when = label), cells)
  })
}

#' Coverage and mean width at one batch
#' @param runs Array from `follow_all()`.
#' @param batch Number.
#' @param label String.
at_batch <- function(runs, batch, label = paste("batch", batch)) {
  by_family(label, function(k, family) {
    own <- runs[k, , family, batch, ]
    sprintf("%.1f [%.3f]", 100 * mean(own["covers", ]), mean(own["width", ]))
  })
}

#' Print the coverage over all cells, with its standard error between streams
#' @param label String.
#' @param covers Array whose last dimension is the replicate.
pooled <- function(label, covers) {
  shares <- 100 * apply(covers, length(dim(covers)), mean)
  writeLines(paste0("\nAll cells ", label, ": ", averaged(shares, 1)))
}

#' Whether an interval covers at every batch
#' @param covers Array: coefficient, family, batch, replicate.
always <- function(covers) apply(covers, c(1, 2, 4), min)

if (wanted("stream")) {
  runs <- follow_all(rep(100, 200))
  report("Debiased 95% intervals: coverage, % [width]", c(
    at_batch(runs, 10), at_batch(runs, 200)
  ))
  pooled("at batches 10 and 200", runs[, "covers", , c(10, 200), ])
  pooled("throughout, sequential", always(runs[, "always", , , ]))
  pooled("throughout, debiased", always(runs[, "covers", , , ]))
  throughout <- function(label, covers, width) {
    by_family(label, function(k, family) {
      sprintf(
        "%.1f [%.3f]", 100 * mean(colSums(!runs[k, covers, family, , ]) == 0),
        mean(runs[k, width, family, 200, ])
      )
    })
  }
  report("Coverage at all 200 batches at once, % [last width]", c(
    throughout("sequential", "always", "wide"),
    throughout("debiased", "covers", "width")
  ))
}

if (wanted("wide")) {
  runs <- follow_all(rep(100, 8), p = 1000)
  report(
    "More columns than rows: coverage, % [width]",
    at_batch(runs, 8, "N = 800, p = 1,000")
  )
  pooled("at the end", runs[, "covers", , 8, ])
}

if (wanted("robust")) {
  stopifnot(length(provide(c("MASS", "quantreg"))) == 0)
  design <- adiht_design(
    "gaussian", 500, 10, c(0.5, -0.5), rep(200, 50), "autoregressive"
  )
  rq <- function(tau) {
    function(x, y) coef(quantreg::rq(y ~ x, tau, method = "fn"))
  }
  cases <- list(
    "Huber, t(2) noise" = list(
      huber_loss(), \(n) rt(n, 2), \(x, y) coef(MASS::rlm(y ~ x, maxit = 100))
    ),
    "median, t(2) noise" = list(quantile_loss(0.5), \(n) rt(n, 2), rq(0.5)),
    "0.9 quantile, normal noise" = list(quantile_loss(0.9), rnorm, rq(0.9))
  )
  report("Robust fits: error over the offline fit's", Map(function(name, case) {
    errors <- simplify2array(in_parallel(head(replicates, 30), function(seed) {
      set.seed(seed)
      data <- draw_all(design)
      data$y <- drop(data$x %*% design$beta) + case[[2]](nrow(data$x))
      fit <- stream(as_batches(data, 200), case[[1]])
      best <- case[[3]](data$x[, 1:10], data$y)
      c(
        l2_error(coef(fit)[-1], design),
        l2_error(replace(design$beta, 1:10, best[-1]), design),
        abs(coef(fit)[[1]] - best[[1]]), attr(fit, "warned")
      )
    }))
    list(
      case = name, slopes = ratio_of_means(errors[1, ], errors[2, ]),
      "mean gap in the intercept" = mean(errors[3, ]),
      warnings = sum(errors[4, ])
    )
  }, names(cases), cases))
}
