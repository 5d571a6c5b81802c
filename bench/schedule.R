# Algorithm 1 with every value taken from the data: see docs/schedule.md.
#   Rscript bench/schedule.R [--only=authors,units,real] [--replicates=40]
#     [--seed=1000] [--cores=2] [--installed=yes] [--splits=5]
#     [--columns=300] [--set=worst_condition:10]
source("bench/common.R")
source("bench/data.R")
install_once()
library(adiht)

set <- strsplit(option("set", ""), ":")[[1]]
if (length(set)) {
  changed <- replace(adiht:::tuning, set[1], as.numeric(set[2]))
  assignInNamespace("tuning", changed, "adiht")
}

tuned <- adiht_control(adiht_schedule(), threads = 1)
seeds <- option("seed", 1000) + seq_len(option("replicates", 40))
growing <- Reduce(\(n, b) round(n * sqrt(2)), 2:12, 100, accumulate = TRUE)
signals <- list(binomial = 0.5, poisson = c(-0.5, 0.5), gaussian = 0.5)

#' Print a table's row as soon as it is known
#' @param ... Its cells.
say <- \(...) writeLines(paste("|", paste(c(...), collapse = " | "), "|"))

#' Print a table's title and column names
#' @param title String.
#' @param ... The names.
heading <- function(title, ...) {
  writeLines(c("", paste("###", title), ""))
  say(...)
  say(rep("---", length(c(...))))
}

#' The cells that compare some runs with the oracle
#' @param runs Matrix with a column for each: the error, the oracle's, and the
#'   counts of false and missed columns; then any flags.
accuracy <- function(runs) {
  c(
    ratio_of_means(runs[1, ], runs[2, ]), sprintf("%.2f", rowMeans(runs)[3:4]),
    sprintf("%d of %d", rowSums(runs)[-(1:4)], ncol(runs))
  )
}

#' The numbers in one such column
#' @param slopes,best Numeric vectors: an estimate, and the oracle's.
#' @param design An `adiht_design`.
judged <- function(slopes, best, design) {
  c(
    l2_error(slopes, design), l2_error(best, design),
    sum(slopes != 0 & design$beta == 0), sum(slopes == 0 & design$beta != 0)
  )
}

#' A run on the authors' design, where the oracle too has no intercept
#' @param seed Number.
#' @param design An `adiht_design`.
authors_run <- function(seed, design) {
  set.seed(seed)
  data <- draw_all(design)
  batches <- as_batches(data, design$batch_sizes)
  fit <- stream(batches, design$family, intercept = FALSE, control = tuned)
  best <- glm.fit(data$x[, 1:10], data$y, family = get(design$family)())
  judged(coef(fit), replace(design$beta, 1:10, best$coefficients), design)
}

#' A run in other units; whether it has the plain ones' support, and warned
#'
#' Units span four decades, and means lie up to 100 standard deviations from
#' zero. A gaussian response is multiplied by 0.01 or 100, in turn.
#' @inheritParams authors_run
units_run <- function(seed, design) {
  set.seed(seed)
  data <- draw_all(design)
  learn <- function(data) {
    stream(as_batches(data, design$batch_sizes), design$family, control = tuned)
  }
  unit <- 10^runif(design$p, -2, 2)
  times <- if (design$family == "gaussian") c(0.01, 100)[1 + seed %% 2] else 1
  x <- t((t(data$x) + runif(design$p, -100, 100)) * unit)
  fit <- learn(list(x = x, y = times * data$y))
  found <- coef(fit)[-1] * unit / times
  same <- identical(found != 0, coef(learn(data))[-1] != 0)
  c(judged(found, oracle(data, design), design), same, attr(fit, "warned"))
}

#' The held-out deviance of the schedule, the intercept alone and the default
#' @param seed Number.
#' @param data List from `real_data()`.
real_run <- function(seed, data) {
  rows <- holdout(data, seed)
  batches <- as_batches(data, max(200, length(rows$train) %/% 50), rows$train)
  fit <- stream(batches, data$family, control = tuned)
  default <- stream(batches, data$family, control = adiht_control(threads = 1))
  alone <- glm(
    data$y[rows$train] ~ 1, data$family,
    offset = data$offset[rows$train]
  )
  betas <- list(coef(fit), c(coef(alone), numeric(ncol(data$x))), coef(default))
  c(vapply(betas, held_out_loss, 0, data, rows$test), sum(coef(fit)[-1] != 0))
}

#' A matrix with a column for each seed
#' @param seeds Numeric vector.
#' @param run Function of a seed.
#' @param ... Passed to it.
runs_of <- function(seeds, run, ...) {
  do.call(cbind, in_parallel(seeds, function(seed) run(seed, ...)))
}

compared <- c("error over the oracle's", "false columns", "missed columns")

if (wanted("authors")) {
  heading("The authors' design", "family", compared)
  for (family in c("binomial", "poisson")) {
    design <- adiht_design(
      family, 1000, 10, signals[[family]], growing, "autoregressive"
    )
    say(family, accuracy(runs_of(seeds, authors_run, design)))
  }
}

if (wanted("units")) {
  heading(
    "Other units", "family", "correlation", compared, "same support", "warned"
  )
  for (family in names(signals)) {
    for (covariance in c("identity", "autoregressive", "equicorrelated")) {
      design <- adiht_design(
        family, option("columns", 300), 10, signals[[family]], growing,
        covariance
      )
      say(family, covariance, accuracy(runs_of(seeds, units_run, design)))
    }
  }
}

if (wanted("real")) {
  provide(data_packages)
  heading(
    "Real data", "data", "schedule", "intercept alone", "default", "columns",
    "splits that beat the intercept"
  )
  for (name in c(
    "spam", "ticdata", "DNA", "ames", "Chicago", "grants", "hockey", "dataCar"
  )) {
    runs <- runs_of(head(seeds, option("splits", 5)), real_run, real_data(name))
    say(
      name, signif(rowMeans(runs)[1:3], 4), round(mean(runs[4, ])),
      paste(sum(runs[1, ] < runs[2, ]), "of", ncol(runs))
    )
  }
}
