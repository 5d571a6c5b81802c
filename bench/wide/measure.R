# The measurements of bench/wide.R that need a process of their own.
source("bench/common.R")
source("bench/tables/data.R")
source("bench/wide/clicks.R")
library(adiht)

#' A steady-state update, with a working set and with all of Hess
wide_update <- function() {
  set.seed(1)
  design <- adiht_design(
    "binomial", 1e4, 20, c(0.3, -0.3), 500, columns = "unif"
  )
  fits <- list()
  times <- t(sapply(1:40, function(b) {
    batch <- adiht_draw(design)
    sapply(c(working = 200, full = Inf), function(size) {
      name <- format(size)
      seconds(fits[[name]] <<- if (b == 1) {
        control <- adiht_control(working_set = size)
        adiht(batch$x, batch$y, "binomial", control = control)
      } else {
        partial_fit(fits[[name]], batch$x, batch$y)
      })
    })
  }))
  # The mean, because only some updates release rows or revise the members.
  time <- colMeans(times[-(1:16), ])
  errors <- sapply(fits, function(fit) l2_error(coef(fit)[-1], design))
  list(
    "k = 200, ms" = 1000 * time[["working"]],
    "full, ms" = 1000 * time[["full"]],
    "times faster" = time[["full"]] / time[["working"]],
    "error over the full matrix's" = errors[[1]] / errors[[2]]
  )
}

#' A stream with 100,000 dense columns, on one thread
#' @param family String.
#' @param seed Number.
dense_stream <- function(family, seed) {
  set.seed(seed)
  design <- adiht_design(
    family, 1e5, 20, c(0.5, -0.5), 200, columns = "uniform"
  )
  signals <- list()
  time <- 0
  for (b in 1:100) {
    batch <- adiht_draw(design)
    signals[[b]] <- cbind(batch$y, batch$x[, 1:20])
    time <- time + seconds(if (b == 1) {
      fit <- adiht(
        batch$x, batch$y, family, control = adiht_control(threads = 1)
      )
    } else {
      partial_fit(fit, batch$x, batch$y)
    })
    rm(batch)
  }
  signals <- do.call(rbind, signals)
  best <- oracle(list(x = signals[, -1], y = signals[, 1]), design)
  c(
    seconds = time, peak = memory("VmHWM"), size = sum(coef(fit)[-1] != 0),
    error = l2_error(coef(fit)[-1], design), best = l2_error(best, design)
  )
}

#' Rows of a million columns, 100 of them one, with Zipf-like frequencies
#' @param n Number of rows.
#' @param truth List with `beta`.
sparse_batch <- function(n, truth) {
  x <- Matrix::sparseMatrix(
    rep(seq_len(n), 100), floor(50 * (1 + 1e6 / 50)^runif(100 * n)) - 49,
    dims = c(n, 1e6)
  ) * 1
  list(x = x, y = rbinom(n, 1, plogis(as.numeric(x %*% truth$beta))))
}

#' The time of an update with far fewer non-zeros than columns
#' @param p Number of columns.
#' @param batches Number.
thin_stream <- function(p, batches = 200) {
  set.seed(1)
  beta <- replace(numeric(p), sample(200, 20), c(1, -1))
  times <- numeric(batches)
  for (b in seq_len(batches)) {
    x <- Matrix::sparseMatrix(
      rep(1:500, 20), floor(p^runif(1e4)), x = 1, dims = c(500, p)
    )
    y <- rbinom(500, 1, plogis(as.numeric(x %*% beta)))
    times[b] <- seconds(if (b == 1) {
      fit <- suppressMessages(adiht(x, y, "binomial"))
    } else {
      partial_fit(fit, x, y)
    })
  }
  list(
    columns = p, "median update, ms" = 1000 * median(times),
    "all updates, s" = sum(times),
    error = l2_error(coef(fit)[-1], list(beta = beta))
  )
}

#' One method on a million rows, in batches of 20,000 where it streams
#' @param method String.
#' @param batches Number.
sparse_stream <- function(method, batches) {
  set.seed(1)
  truth <- list(beta = replace(numeric(1e6), sample(1000, 50), c(1, -1)))
  time <- 0
  timed <- function(code) time <<- time + seconds(code)
  kept <- list()
  ftrl <- if (method == "FTRL") {
    lapply(c(3, 10, 30), \(lambda) rsparse::FTRL$new(0.2, lambda = lambda))
  }
  for (b in seq_len(batches)) {
    batch <- sparse_batch(2e4, truth)
    if (method == "glmnet") {
      kept[[b]] <- batch
    } else if (method == "FTRL") {
      x <- methods::as(batch$x, "RsparseMatrix")
      timed(lapply(ftrl, function(model) model$partial_fit(x, batch$y)))
    } else if (b == 1) {
      timed(fit <- adiht(batch$x, batch$y, "binomial"))
    } else {
      timed(partial_fit(fit, batch$x, batch$y))
    }
  }
  # The peers are judged by their model that is closest to the truth.
  if (method == "glmnet") {
    y <- unlist(lapply(kept, `[[`, "y"))
    kept <- lapply(kept, `[[`, "x")
    while (length(kept) > 1) {
      kept <- lapply(
        split(kept, (seq_along(kept) + 1) %/% 2), Reduce, f = rbind
      )
    }
    timed(path <- glmnet::glmnet(kept[[1]], y, "binomial", dfmax = 5000)$beta)
    models <- lapply(seq_len(ncol(path)), function(k) path[, k])
  } else if (method == "FTRL") {
    models <- lapply(ftrl, function(model) model$coef())
    time <- time / length(ftrl)
  } else {
    timed(models <- list(coef(fit)[-1]))
  }
  errors <- vapply(models, l2_error, 0, truth)
  list(
    method = method, seconds = time, "peak, MB" = memory("VmHWM"),
    error = min(errors), size = sum(models[[which.min(errors)]] != 0)
  )
}
