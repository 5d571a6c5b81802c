# The measurements of bench/speed.R, which defines `setup` and runs each in a
# fresh process.
source("bench/common.R")
source("bench/peers.R")
library(adiht)
dyn.load(setup$yardstick)
stopifnot(grepl("openblas", adiht_kernels()$blas) == (setup$blas == "OpenBLAS"))
control <- adiht_control(threads = setup$threads)
set.seed(1)

#' The name of OpenBLAS's kernel
openblas_core <- function() .Call("openblas_core", setup$openblas)

#' Median seconds of some functions, run in turn
#'
#' Each has a few runs on end, after a pause that lets the threads of the last
#' one fall asleep. A round gives their mean, as only some updates release rows.
#' @param functions Named list of functions with no arguments.
#' @param runs Number of runs on end.
interleaved <- function(functions, runs = 1) {
  times <- replicate(setup$rounds, simplify = FALSE, {
    vapply(functions, function(fun) {
      Sys.sleep(0.15)
      mean(replicate(runs, seconds(fun())))
    }, 0)
  })
  as.list(apply(do.call(rbind, times), 2, median))
}

#' A design with ten signals and autoregressive columns
#' @param family String.
#' @param n,p Numbers: the size of a batch.
#' @param batches Number.
timing_design <- function(family, n, p, batches) {
  adiht_design(family, p, 10, c(0.5, -0.5), rep(n, batches), "autoregressive")
}

#' A function that gives a fit, past its warm-up, one more batch
#'
#' The batches reuse a few matrices, with fresh responses.
#' @param matrices List of matrices.
#' @param design An `adiht_design`.
updater <- function(matrices, design) {
  signals <- lapply(matrices, function(x) as.numeric(x %*% design$beta))
  turn <- rep_len(seq_along(matrices), 200)
  responses <- lapply(signals[turn], function(eta) {
    switch(design$family,
      gaussian = eta + rnorm(length(eta)),
      binomial = rbinom(length(eta), 1, plogis(eta)),
      poisson = rpois(length(eta), exp(eta))
    )
  })
  fit <- adiht(matrices[[1]], responses[[1]], design$family, control = control)
  done <- 1
  step <- function() {
    done <<- done + 1
    partial_fit(fit, matrices[[turn[done]]], responses[[done]])
  }
  while (nobs(fit) < 12000) step()
  step
}

#' A steady-state update of each family, over the bare product
#' @param n,p Numbers: the size of a batch.
steady_update <- function(n, p) {
  families <- stats::setNames(nm = c("gaussian", "binomial", "poisson"))
  designs <- lapply(families, timing_design, n, p, 1)
  matrices <- replicate(3, adiht_draw(designs[[1]])$x, simplify = FALSE)
  hess <- matrix(0, p, p)
  dsyrk <- function() .Call("bare_dsyrk", setup$openblas, matrices[[1]], hess)
  time <- interleaved(
    c(dsyrk = dsyrk, lapply(designs, updater, matrices = matrices)),
    runs = 8000 / n
  )
  data.frame(
    batch = paste(n, "x", p), "dsyrk, ms" = 1000 * time$dsyrk,
    lapply(time[families], `/`, time$dsyrk),
    check.names = FALSE
  )
}

#' The mean time of a row, warm-up included, over a read and write of Hess
single_rows <- function() {
  rows <- as_batches(draw_all(timing_design("binomial", 1, 2000, 8000)), 1)
  hess <- matrix(0, 2000, 2000)
  time <- interleaved(list(
    rows = function() stream(rows, "binomial", control = control),
    hess = function() for (k in 1:100) .Call("read_and_write", hess)
  ))
  data.frame(
    "a row, ms" = time$rows / 8, "Hess, ms" = 10 * time$hess,
    ratio = time$rows / 8000 / (time$hess / 100), check.names = FALSE
  )
}

#' A sparse update against the same batch made dense
sparse_update <- function() {
  design <- timing_design("binomial", 1000, 5000, 1)
  design$beta <- 3 * design$beta
  matrices <- replicate(3, Matrix::rsparsematrix(1000, 5000, 0.01))
  time <- interleaved(runs = 8, list(
    sparse = updater(matrices, design),
    dense = updater(lapply(matrices, as.matrix), design)
  ))
  data.frame(
    "sparse, ms" = 1000 * time$sparse, "dense, ms" = 1000 * time$dense,
    "times faster" = time$dense / time$sparse, check.names = FALSE
  )
}

#' Time some fits in turn, and give each one's error over the oracle's
#' @param fits Named list of functions.
#' @param data List of `x` and `y`.
#' @param design An `adiht_design`.
#' @param finish Function from what a fit returns to its intercept and slopes.
race <- function(fits, data, design, finish = identity) {
  found <- list()
  time <- unlist(interleaved(Map(function(fit, name) {
    function() found[[name]] <<- fit()
  }, fits, names(fits))))
  error <- vapply(found, \(x) l2_error(as.numeric(finish(x))[-1], design), 0)
  data.frame(
    method = names(fits), seconds = time, "over the first" = time / time[1],
    "error over the oracle's" = error / l2_error(oracle(data, design), design),
    check.names = FALSE
  )
}

#' A whole stream: by default, tuned for prediction, and with a working set
logistic_stream <- function() {
  design <- timing_design("binomial", 500, 2000, 50)
  data <- draw_all(design)
  batches <- as_batches(data, 500)
  narrow <- adiht_control(threads = setup$threads, working_set = 100)
  fit <- function(...) function() coef(stream(batches, "binomial", ...))
  race(list(
    default = fit(control = control),
    prediction = fit(tune = "prediction", control = control),
    "working set of 100" = fit(control = narrow)
  ), data, design)
}

#' The same stream against offline fits, which all stop at 20 columns
logistic_peers <- function() {
  design <- timing_design("binomial", 500, 2000, 50)
  data <- draw_all(design)
  batches <- as_batches(data, 500)
  big <- bigmemory::as.big.matrix(data$x)
  own <- function(...) {
    control <- adiht_control(threads = setup$threads, ...)
    function() coef(stream(batches, "binomial", control = control))
  }
  # A lasso path's supports are refitted, off the clock, and it is credited with
  # the one that is closest to the truth.
  closest <- function(path) {
    supports <- unique(asplit(as.matrix(path[-1, ] != 0), 2))
    refits <- lapply(Filter(any, supports), function(support) {
      oracle(data, list(beta = support + 0, family = "binomial"))
    })
    c(0, refits[[which.min(vapply(refits, l2_error, 0, design))]])
  }
  fits <- list(
    "adiht, working set of 100" = own(working_set = 100), adiht = own(),
    glmnet = \() coef(glmnet::glmnet(data$x, data$y, "binomial", dfmax = 20)),
    abess = function() fit_abess(data, "binomial", threads = setup$threads),
    L0Learn = function() fit_l0learn(data, "binomial"),
    biglasso = function() {
      biglasso::biglasso(
        big, data$y,
        family = "binomial", ncores = setup$threads, dfmax = 20
      )$beta
    }
  )
  fits <- fits[!names(fits) %in% setup$without]
  lapply(names(fits)[-(1:2)], loadNamespace)
  race(fits, data, design, \(x) if (NCOL(x) > 1) closest(x) else x)
}

#' A gaussian stream against biglm, both from data frames
gaussian_stream <- function() {
  design <- timing_design("gaussian", 500, 500, 40)
  data <- draw_all(design)
  frames <- lapply(as_batches(data, 500), \(b) data.frame(b$x, y = b$y))
  formula <- reformulate(names(frames[[1]])[1:500], "y")
  race(list(
    adiht = function() {
      fit <- adiht(formula, frames[[1]], control = control)
      coef(Reduce(partial_fit, frames[-1], fit))
    },
    biglm = function() {
      coef(Reduce(update, frames[-1], biglm::biglm(formula, frames[[1]])))
    }
  ), data, design)
}

#' Copies of one fit, taken at batch 100 and at batch 10,000, timed in turn
late_batches <- function() {
  design <- timing_design("binomial", 100, 200, 1)
  batches <- replicate(20, adiht_draw(design), simplify = FALSE)
  eta <- lapply(batches, function(batch) drop(batch$x %*% design$beta))
  feed <- function(fit, count) {
    for (k in seq_len(count) %% 20 + 1) {
      partial_fit(fit, batches[[k]]$x, rbinom(100, 1, plogis(eta[[k]])))
    }
    fit
  }
  early <- feed(stream(batches[1], "binomial", control = control), 99)
  late <- feed(adiht_copy(early), 9900)
  time <- interleaved(runs = 9, lapply(
    list(early = early, late = late), \(fit) \() feed(adiht_copy(fit), 40)
  ))
  data.frame(
    "batch 100, ms" = 25 * time$early, ratio = time$late / time$early,
    check.names = FALSE
  )
}

#' The time and peak memory of a logistic stream in batches of 500
#'
#' Garbage is collected after each batch. Otherwise the peak would be set by
#' how long R lets the benchmark's own spent batches lie.
#' @param p,batches Numbers.
growth <- function(p, batches) {
  design <- adiht_design("binomial", p, 10, c(0.5, -0.5), 500, columns = "unif")
  gc()
  own <- memory("VmRSS")
  fit <- NULL
  time <- 0
  signals <- list()
  for (b in seq_len(batches)) {
    batch <- adiht_draw(design)
    signals[[b]] <- cbind(batch$y, batch$x[, 1:10])
    time <- time + seconds(if (b == 1) {
      fit <- adiht(batch$x, batch$y, "binomial", control = control)
    } else {
      partial_fit(fit, batch$x, batch$y)
    })
    rm(batch)
    gc()
  }
  peak <- memory("VmHWM") - own
  signals <- do.call(rbind, signals)
  best <- oracle(list(x = signals[, -1], y = signals[, 1]), design)
  list(
    p = p, rows = 500 * batches, seconds = time,
    "error over the oracle's" =
      l2_error(coef(fit)[-1], design) / l2_error(best, design),
    "Hess, MB" = 8e-6 * p^2,
    "raw rows, MB" = 8e-6 * p * max(adiht_history(fit)$held), "peak, MB" = peak
  )
}
