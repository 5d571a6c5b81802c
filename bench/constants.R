# What each rule of the default fit is worth: it is switched off, and the work
# that needs it is done again. The results stand in docs/constants.md and
# in the method vignette.
#
#   Rscript bench/constants.R [--replicates=8] [--only=sampled,range,...]
source("bench/common.R")
install_once()
library(adiht)
source("tests/testthat/helper-any-table.R")
source("tests/testthat/helper-streams.R", sim <- new.env())
seeds <- seq_len(option("replicates", 8))

#' The value of some code while some constants have other values
#' @param changes Named list.
#' @param code Expression.
with_tuning <- function(changes, code) {
  old <- adiht:::tuning
  on.exit(utils::assignInNamespace("tuning", old, "adiht"))
  utils::assignInNamespace("tuning", utils::modifyList(old, changes), "adiht")
  code
}

#' The error of a simulated stream over the oracle's
#' @param data List from `simulate()`.
#' @param beta Numeric vector, the true slopes.
#' @param ... Passed to `stream()`.
oracle_ratio <- function(data, beta, ...) {
  truth <- c(beta, numeric(ncol(data$x) - length(beta)))
  best <- sim$oracle(data, seq_along(beta))$coefficients[-1]
  found <- coef(suppressWarnings(sim$stream(data, ...)))[-1]
  sqrt(sum((found - truth)^2) / sum((best - beta)^2))
}

no_rows <- adiht_control(hold = 0)
alternating <- function(size, count) rep(c(size, -size), count / 2)

# Each gives a figure for a seed. Less is better.
measures <- list(
  "largest gap in five random tables" = function(seed) {
    gaps <- vapply(5 * seed - 0:4, function(own) {
      judge_table(any_table(own, rows = 20000))$gap
    }, 0)
    max(gaps, na.rm = TRUE)
  },
  "gap after a shift" = function(seed) {
    data <- sim$simulate(20000, 4, "poisson")
    data$y <- rpois(20000, exp(0.8 * data$x[, 1] - (1:20000 > 10000)))
    fit <- suppressWarnings(sim$stream(data, 1000, keep = TRUE))
    sim$gap_of(fit, data$x, data$y, poisson)
  },
  "rows held in a calm stream" = function(seed) {
    fit <- sim$stream(sim$simulate(20000, 10, "binomial"), 1000)
    utils::tail(adiht_history(fit)$held, 1)
  },
  "error, no rows held" = function(seed) {
    beta <- alternating(0.6, 20)
    data <- sim$simulate(6000, 300, "binomial", beta, rho = 0)
    oracle_ratio(data, beta, 200, control = no_rows)
  },
  "error, no rows held, equicorrelated" = function(seed) {
    x <- (matrix(rnorm(6000 * 300), 6000) + rnorm(6000)) / sqrt(2)
    y <- sim$respond(rowSums(x[, 1:10]) / 2, "binomial")
    data <- list(x = x, y = y, family = "binomial")
    oracle_ratio(data, rep(0.5, 10), 200, control = no_rows)
  },
  "gap, rare levels, no rows held" = function(seed) {
    data <- sim$rare_levels("poisson", 15000)
    fit <- suppressWarnings(sim$stream(data, 500, control = no_rows))
    sim$gap_of(fit, data$x, data$y, poisson)
  },
  "error, columns that mask each other" = function(seed) {
    beta <- alternating(0.9, 10)
    oracle_ratio(sim$simulate(1500, 100, "binomial", beta, 0.9), beta, 500)
  },
  "error, a column near the sum of two" = function(seed) {
    data <- sim$simulate(300, 10, beta = c(1, 1), rho = 0)
    data$x[, 10] <- data$x[, 1] + data$x[, 2] + rnorm(300, sd = 0.2)
    oracle_ratio(data, c(1, 1), 300)
  },
  "error, one value of 999" = function(seed) {
    x <- cbind(c(999, rnorm(999)), rnorm(1000))
    y <- sim$respond(x[, 1], "binomial")
    abs(coef(adiht(x, y, binomial))[[2]] - 1)
  },
  "criterion on spam" = function(seed) {
    data(spam, package = "kernlab", envir = environment())
    rows <- spam[sample(nrow(spam), 2000), ]
    fit <- suppressWarnings(sim$stream_frame(type ~ ., rows, 500, binomial))
    deviance(fit) + 13.5 * length(sim$selected(fit))
  },
  "false columns, overdispersed" = function(seed) {
    data <- sim$simulate(2000, 100, "poisson")
    data$y <- rnbinom(2000, 0.5, mu = exp(data$x[, 1]))
    length(setdiff(sim$selected(sim$stream(data, 500)), "x1"))
  },
  "error, 60 strong effects, 500 rows held" = function(seed) {
    beta <- alternating(0.6, 60)
    data <- sim$simulate(2000, 150, "binomial", beta, rho = 0)
    oracle_ratio(data, beta, 200, control = adiht_control(hold = 500))
  }
)

# The value that switches a rule off, and the measure that needs the rule.
rules <- list(
  sampled = list(0, 2), range = list(0, 1),
  negligible = list(0, 3), widest = list(0, 4), jump_cost = list(0, 4),
  worth_joining = list(Inf, 4), lower_threshold = list(1, 5),
  settled = list(0, 5), rare_columns = list(0, 6), joint_share = list(Inf, 7),
  covered_share = list(Inf, 8), heavy = list(Inf, 9),
  single_moves = list(0, 10), narrow_miss = list(0, 10),
  plain_z = list(Inf, 11), trust_region = list(Inf, 12)
)
rules <- rules[vapply(names(rules), wanted, NA)]

#' The figure for each seed
#' @param measure Number, a position in `measures`.
figures <- function(measure) {
  unlist(in_parallel(seeds, function(seed) {
    set.seed(seed)
    measures[[measure]](seed)
  }))
}

used <- unique(vapply(rules, `[[`, 0, 2))
usual <- replace(list(), used, lapply(used, figures))
report("Each rule switched off", Map(function(name, rule) {
  off <- with_tuning(stats::setNames(rule[1], name), figures(rule[[2]]))
  row <- list(
    constant = paste0("`", name, " = ", rule[[1]], "`"),
    measure = names(measures)[rule[[2]]],
    default = averaged(usual[[rule[[2]]]]),
    "switched off" = averaged(off)
  )
  message(paste(row, collapse = "  "))
  row
}, names(rules), rules))
